package drawing

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot"
)

// Scale says how an axis is laid out.
type Scale int

const (
	// Linear leaves some room beyond the points.
	Linear Scale = iota
	// FromZero is linear, and runs from zero to the last point.
	FromZero
	// Counting is linear, with ticks at whole numbers only.
	Counting
	// Logarithmic falls back on Linear unless all points are positive.
	Logarithmic
	// Automatic is logarithmic if the points span two decades or more.
	Automatic
	// Categorical puts category i at i.
	Categorical
)

// Axis grows to hold what is drawn against it.
type Axis struct {
	Label      string
	Scale      Scale
	Categories []string
	// from and to are the limits that were asked for, or nil.
	from, to *float64
	// low is over high until something has been included.
	low, high float64
}

// Include widens the axis so that it reaches a value.
func (a *Axis) Include(x float64) {
	a.low = min(a.low, x)
	a.high = max(a.high, x)
}

func (a *Axis) empty() {
	a.low = math.Inf(1)
	a.high = math.Inf(-1)
}

// finished returns the axis with its final ends, and with a Scale that is not Automatic. A linear one spans at least least.
func (a Axis) finished(least float64) Axis {
	a.low = *cmp.Or(a.from, &a.low)
	a.high = *cmp.Or(a.to, &a.high)
	switch { // a limit may lie beyond all points
	case a.low <= a.high:
	case a.from != nil:
		a.high = a.low
	case a.to != nil:
		a.low = a.high
	}
	done := a.padded(least)
	if a.to != nil && *a.to <= done.low { // as below the zero of FromZero
		done.low = *a.to - 1
	}
	if a.from != nil && *a.from >= done.high {
		done.high = *a.from + max(1, math.Abs(*a.from))
	}
	done.low = *cmp.Or(a.from, &done.low)
	done.high = *cmp.Or(a.to, &done.high)
	return done
}

// padded chooses the scale, and leaves room around the points.
func (a Axis) padded(least float64) Axis {
	const huge = 1e300
	if a.low > a.high {
		a.low, a.high = 0, 0
	}
	positive := a.low > 1/huge && a.high < huge
	switch {
	case a.Scale == Categorical:
		a.low = -0.5
		a.high = float64(len(a.Categories)) - 0.5
	case a.Scale == FromZero:
		a.low = 0
		a.high = max(a.high, 1e-3)
	case positive && (a.Scale == Logarithmic || a.Scale == Automatic && a.high >= 100*a.low):
		room := max(math.Pow(10, 0.03*(math.Log10(a.high)-math.Log10(a.low))), 2*a.low/a.high)
		a.Scale = Logarithmic
		a.low = max(a.low/room, 1e-305)
		a.high = min(a.high*room, 1e305)
	default:
		if a.Scale != Counting {
			a.Scale = Linear
		}
		a.low = max(min(a.low, huge), -huge)
		a.high = min(max(a.high, -huge), huge)
		span := a.high - a.low
		room := max(0.05*span, (max(least, 1e-3*math.Abs(a.high), 1/huge)-span)/2)
		a.low -= room
		a.high += room
	}
	return a
}

// share returns how far along a finished axis a value lies, from 0 to 1.
func (a Axis) share(x float64) float64 {
	if a.Scale == Logarithmic {
		return (math.Log(x) - math.Log(a.low)) / (math.Log(a.high) - math.Log(a.low))
	}
	return (x - a.low) / (a.high - a.low)
}

// at is the inverse of share.
func (a Axis) at(share float64) float64 {
	if a.Scale == Logarithmic {
		return a.low * math.Pow(a.high/a.low, share)
	}
	return a.low + share*(a.high-a.low)
}

// mostCategories bounds those that get a label.
const mostCategories = 16

// ticks returns those of a finished axis. A minor one has no label.
func (a Axis) ticks() (ticks []plot.Tick) {
	switch a.Scale {
	case Categorical:
		for i := 0; i < len(a.Categories); i += 1 + (len(a.Categories)-1)/mostCategories {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: a.Categories[i]})
		}
	case Logarithmic:
		ticks = decadeTicks(a.low, a.high)
	case Counting:
		return slices.DeleteFunc(roundTicks(a.low, a.high), func(t plot.Tick) bool { return t.Value != math.Round(t.Value) })
	default:
		ticks = roundTicks(a.low, a.high)
	}
	if a.Scale == Logarithmic && len(ticks) < 2 {
		return roundTicks(a.low, a.high)
	}
	return ticks
}

// roundTicks puts five or so ticks at multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	rough := (high - low) / 6.5
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < rough {
			step *= factor
		}
	}
	// All labels of an axis have the same form.
	write, size := Number, max(math.Abs(low), math.Abs(high))
	if size >= 1e6 || step < 0.01 {
		write = PowerOfTen
	}
	for i := range 10 {
		if x := (math.Ceil(low/step)+float64(i))*step + 0; x <= high {
			ticks = append(ticks, plot.Tick{Value: x, Label: write(x, 6)})
		}
	}
	return ticks
}

// decadeTicks labels powers of ten, and 2 and 5 times them if there are few.
func decadeTicks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high) - math.Log10(low)
	every := math.Ceil(decades / 8)
	for exponent := math.Floor(math.Log10(low)); exponent <= math.Log10(high); exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			tick := plot.Tick{Value: digit * math.Pow(10, exponent)}
			if digit == 1 && math.Mod(exponent, every) == 0 || decades < 2 {
				tick.Label = PowerOfTen(tick.Value, 1)
			}
			if onAxis := tick.Value >= low && tick.Value <= high; onAxis && (tick.Label != "" || every == 1) {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Tangent is T, the derivative of an Advance, on the disturbances that leave what is conserved as it is.
// Its vectors are in units that make all numbers of a state alike in size. It is valid until the next Advance.
type Tangent struct {
	form *Form
	// Sizes holds those units.
	Sizes []float64
	// repairs holds the invariants that can be set right, each by its first addend and without upsetting those before it.
	repairs []invariant
}

// Tangent returns that of the last Advance.
func (f *Form) Tangent() *Tangent {
	d := &Tangent{form: f, Sizes: f.Sizes()}
	for _, v := range f.invariants() {
		pivot := slices.IndexFunc(v.addends, func(c addend) bool { return v.canRepair(c, d.repairs) })
		if pivot >= 0 {
			v.addends[0], v.addends[pivot] = v.addends[pivot], v.addends[0]
			d.repairs = append(d.repairs, v)
		}
	}
	return d
}

// canRepair reports whether changing an addend's name sets the invariant right, and leaves some others as they are.
func (v invariant) canRepair(c addend, others []invariant) bool {
	upset := func(u invariant) bool {
		apart := u.weights != nil && v.weights != nil && floats.Dot(u.weights, v.weights) == 0
		return !apart && slices.ContainsFunc(u.addends, func(other addend) bool { return other.name == c.name })
	}
	clashes := func(other addend) bool {
		return other.name == c.name && other.function != itself || other.vector && !c.vector
	}
	return c.function == itself && !slices.ContainsFunc(v.addends, clashes) && !slices.ContainsFunc(others, upset)
}

// conserves reports whether any conserved quantity is left out. Values on links may keep any flow around a cycle,
// as in ADMM. There are too many of those to repair, but no change that a round makes has any of them.
func (d *Tangent) conserves() bool { return d.repairs != nil || d.form.Program.KeepsLinkValues() }

// confinesAll reports whether it repairs a sum of each name beside w, in each part of the network.
func (d *Tangent) confinesAll() bool {
	memories := len(d.form.Program.Kept) - 1
	if memories == 0 {
		return true
	}
	parts, all := d.form.system.parts()
	return all && len(d.repairs) >= memories*len(parts)
}

// Confine takes out of a vector whatever would change a conserved quantity. Rounding puts that
// in, and an exact method would turn it into an error of that size over its step.
func (d *Tangent) Confine(x []float64) {
	floats.Mul(x, d.Sizes)
	d.confine(x)
	floats.Div(x, d.Sizes)
}

func (d *Tangent) confine(x []float64) {
	f := d.form
	for _, v := range d.repairs {
		var excess []float64
		for _, c := range v.addends {
			value := f.gather(f.valueOf(c, x), v.weights)
			if excess == nil {
				excess = value
			} else {
				floats.AddScaled(excess, c.coefficient/v.addends[0].coefficient, value)
			}
		}
		f.takeOut(v, x, excess)
	}
}

// RestoreSums gives a state the values that another has of the conserved sums with gradients in them.
// The last Advance must have been at rest. It reports whether that took more than rounding.
func (f *Form) RestoreSums(state, other []float64) (moved bool) {
	if f.setting.Costs[0].Quadratic() || len(f.Program.Kept) == 1 || !f.setting.LinearText() {
		return false
	}
	d := f.Tangent()
	for _, v := range d.repairs {
		if !slices.ContainsFunc(v.addends, func(c addend) bool { return c.function == gradientOf && c.name == 0 }) {
			continue
		}
		excess := f.gather(nil, v.weights)
		for _, c := range v.addends {
			change := f.valueIn(c, state)
			floats.Sub(change, f.valueIn(c, other))
			floats.AddScaled(excess, c.coefficient/v.addends[0].coefficient, f.gather(change, v.weights))
		}
		before := slices.Clone(state)
		f.takeOut(v, state, excess)
		moved = moved || floats.Distance(before, state, math.Inf(1)) > 1e-13*d.Sizes[f.Kept[v.addends[0].name]]
	}
	return moved
}

// valueIn is valueOf for a whole state.
func (f *Form) valueIn(c addend, state []float64) []float64 {
	if c.function != gradientOf || c.name != 0 {
		return f.valueOf(c, state)
	}
	gradients := make([]float64, f.N*f.M)
	for k, own := range f.costs.own {
		own.gradient(f.vector(gradients, k), f.vector(state, k))
	}
	return gradients
}

// takeOut lowers an invariant by an excess, through its first addend.
func (f *Form) takeOut(v invariant, x, excess []float64) {
	pivot, square := f.kept(x, v.addends[0].name), floats.Dot(v.weights, v.weights)
	rows := len(pivot) / f.N
	for i := range pivot {
		if k, j := i/rows, i%rows; v.weights == nil {
			pivot[i] -= excess[k*f.M+j]
		} else {
			pivot[i] -= float64(v.weights[k] / square * excess[j])
		}
	}
}

// Map returns T for that many periods. If then is not nil, it follows each application,
// and is given the disturbance of the estimates before it and that of the state after it.
func (d *Tangent) Map(periods int, then func(before, after []float64)) linear.Map {
	f := d.form
	start, before := f.Scatter(), make([]float64, f.N*f.M)
	d.Confine(start)
	t := linear.Map{Start: start, Work: float64(periods) * f.tangentWork, Power: func(x []float64, times int) {
		floats.Mul(x, d.Sizes)
		d.confine(x)
		for range times {
			if then != nil {
				copy(before, x)
			}
			for range periods {
				f.Disturb(x)
			}
			if then != nil {
				then(before, x)
			}
		}
		d.confine(x)
		floats.Div(x, d.Sizes)
	}}
	if f.Program.KeepsLinkValues() {
		next := slices.Clone(start)
		t.Power(next, 1)
		floats.Sub(start, next)
		t.ClearOfOne = true
	}
	return t
}

// Scatter returns a disturbance of size 1 that has some of every mode in it.
func (f *Form) Scatter() []float64 {
	x := make([]float64, f.Length)
	for i := range x {
		x[i] = random.Key(1).At(i%f.M).Normal() + random.Key(2).At(i).Normal()
	}
	return x
}

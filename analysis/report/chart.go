package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	chartHeight = 215
	biasAxis    = "square-norm of the bias (dB)"
)

// chart is a plot of levels in dB. Points that cannot be drawn are left out.
type chart struct {
	*plot.Plot
	empty bool
	// bounds are drawn last, by placeBounds.
	bounds []upperBound
}

func newChart(xLabel string, background ...plot.Plotter) *chart {
	p := plot.New()
	p.X.Label.Text = fit(xLabel, textStyle(9), 280)
	p.Y.Label.Text = biasAxis
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Padding = 0
		axis.Label.TextStyle.Font = textStyle(9).Font
		axis.Label.Padding = 4
		axis.Tick.Label.Font = textStyle(8.5).Font
		axis.Tick.Length = 4
		axis.Tick.Marker = roundTicks{}
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = faint, faint
	p.Add(append(background, grid)...)
	return &chart{Plot: p, empty: true}
}

func drawablePoints(points plotter.XYs) (kept plotter.XYs) {
	for _, p := range points {
		if drawable(p.Y) {
			kept = append(kept, p)
		}
	}
	return kept
}

func (c *chart) line(points plotter.XYs, style draw.LineStyle) {
	points = drawablePoints(points)
	if len(points) > 0 {
		c.empty = false
	}
	if len(points) > 1 {
		c.Add(&plotter.Line{XYs: points, LineStyle: style})
	}
}

func (c *chart) marks(points plotter.XYs, style draw.GlyphStyle) {
	points = drawablePoints(points)
	if len(points) > 0 {
		c.empty = false
		c.Add(&plotter.Scatter{XYs: points, GlyphStyle: style})
	}
}

// body returns the drawing of the finished chart. If nothing could be drawn, it says why.
func (c *chart) body(why string) func(draw.Canvas) {
	pad(&c.Y, 1)
	if c.empty {
		c.Y.Tick.Marker = plot.ConstantTicks(nil)
	}
	return func(canvas draw.Canvas) {
		c.Draw(canvas)
		if c.empty {
			style := textStyle(9)
			style.XAlign = draw.XCenter
			data := c.DataCanvas(canvas)
			canvas.FillText(style, data.Center(), why)
		}
	}
}

// roundTicks puts five or so ticks at multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct{}

func (roundTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	rough := (high - low) / 6.5
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < rough {
			step *= factor
		}
	}
	for i := range 10 {
		if x := (math.Ceil(low/step) + float64(i)) * step; x <= high {
			ticks = append(ticks, plot.Tick{Value: x, Label: tickLabel(x)})
		}
	}
	return ticks
}

// decadeTicks labels powers of ten, and 2 and 5 times them if there are few.
type decadeTicks struct{}

func (decadeTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high) - math.Log10(low)
	every := math.Ceil(decades / 8)
	for exponent := math.Floor(math.Log10(low)); exponent <= math.Log10(high); exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			tick := plot.Tick{Value: digit * math.Pow(10, exponent)}
			if digit == 1 && math.Mod(exponent, every) == 0 || decades < 2 {
				tick.Label = fmt.Sprintf("%ge%d", digit, int(exponent))
			}
			if tick.Value >= low && tick.Value <= high && (tick.Label != "" || every == 1) {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

// tickLabel writes a number briefly, with an exponent if it is very small or very large.
func tickLabel(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 0.00999 || size >= 1e7) {
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', 3, 64), "e")
		power, _ := strconv.Atoi(exponent)
		return strings.TrimRight(strings.TrimRight(mantissa, "0"), ".") + "e" + strconv.Itoa(power)
	}
	return strconv.FormatFloat(math.Round(x*1e6)/1e6+0, 'f', -1, 64)
}

// errorBar is a vertical range with caps.
type errorBar struct {
	x, low, high float64
	style        draw.LineStyle
}

func (b errorBar) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	x, low, high := toX(b.x), toY(max(b.low, p.Y.Min)), toY(min(b.high, p.Y.Max))
	c.StrokeLines(b.style, []vg.Point{{X: x, Y: low}, {X: x, Y: high}},
		[]vg.Point{{X: x - 2, Y: low}, {X: x + 2, Y: low}}, []vg.Point{{X: x - 2, Y: high}, {X: x + 2, Y: high}})
}

package drawing

import (
	"bytes"
	"image/color"
	"image/png"
	"slices"
	"testing"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

func TestNumbersAreWrittenWithPowersOfTen(t *testing.T) {
	for x, want := range map[float64]string{
		0: "0", 1e-3: "10⁻³", 3.16227766e-4: "3.16×10⁻⁴", 9.9999e-4: "10⁻³", 0.05: "0.05", -20: "−20", -1e-12: "−10⁻¹²", 2345192: "2.35×10⁶", 999999: "10⁶",
	} {
		if got := Number(x, 3); got != want {
			t.Errorf("%g is %s, want %s", x, got, want)
		}
	}
}

func TestTextStaysTextInTeX(t *testing.T) {
	for text, want := range map[string]string{
		`\input{x}`: `$\backslash$input$\{$x$\}$`, "50% & a_b #1": `50\% \& a\_b \#1`, "$^^5c": `{\char36}\^{}\^{}5c`,
		"μ₁ = 2×10⁻³": `$\mu$$_{1}$ = 2$\times$10$^{-3}$`, "Zu\u0308rich...": `Z{\"{u}}rich\ldots{}`, "東": `{\ifdefined\Uchar\Uchar26481 \else?\fi}`,
	} {
		if got := texText(text); got != want {
			t.Errorf("%q is %s, want %s", text, got, want)
		}
	}
}

// pixels counts those of one colour in a picture of a chart.
func pixels(t *testing.T, c *Chart, of color.RGBA) (count int) {
	data, _, err := Figure{Body: c}.Render(Layout{Width: 200, Type: 8, TitleType: 8}, "png")
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if color.RGBAModel.Convert(picture.At(x, y)) == of {
				count++
			}
		}
	}
	return count
}

func TestSeriesThatCoincideBothStayVisible(t *testing.T) {
	red, blue := color.RGBA{0xff, 0, 0, 0xff}, color.RGBA{0, 0, 0xff, 0xff}
	points := plotter.XYs{{X: 0, Y: -1}, {X: 1, Y: -5}, {X: 2, Y: -6}}
	for name, add := range map[string]func(*Chart, color.Color){
		"lines":   func(c *Chart, own color.Color) { c.Line(points, draw.LineStyle{Color: own, Width: 1}) },
		"markers": func(c *Chart, own color.Color) { c.Marks(points, Glyph{Shape: Ring, Color: own, Radius: 3}) },
	} {
		c := NewChart(Axis{}, "")
		add(c, red)
		alone := pixels(t, c, red)
		add(c, blue)
		if under, over := pixels(t, c, red), pixels(t, c, blue); alone == 0 || under < alone/3 || over < alone/3 {
			t.Errorf("%s: %d pixels alone, and %d under the %d of another", name, alone, under, over)
		}
	}
}

func TestThinningKeepsTheEndsAndASpike(t *testing.T) {
	points := make(plotter.XYs, 5000)
	for i := range points {
		points[i] = plotter.XY{X: float64(i), Y: float64(i % 7)}
	}
	points[1234].Y = 50
	c := NewChart(Axis{Scale: FromZero}, "")
	c.Line(points, draw.LineStyle{})
	kept := c.finished().thin(points)
	_, _, _, top := plotter.XYRange(kept)
	if len(kept) > 210 || kept[0] != points[0] || kept[len(kept)-1] != points[len(points)-1] || top != 50 {
		t.Errorf("%d points from %v to %v, up to %g", len(kept), kept[0], kept[len(kept)-1], top)
	}
}

func TestOnlyAOneWayLinkGetsAnArrowheadAndItPointsAtTheReceiver(t *testing.T) {
	for name, c := range map[string]struct {
		carries func(from, to int) bool
		// pointsRight holds, for each stroke of an arrowhead, whether its tip is its right end.
		pointsRight []bool
	}{
		"both ways": {func(_, _ int) bool { return true }, nil},
		"rightward": {func(from, _ int) bool { return from == 0 }, []bool{true, true}},
		"leftward":  {func(from, _ int) bool { return from == 1 }, []bool{false, false}},
	} {
		g := Graph{Nodes: []Node{{Place: [2]float64{0, 0}}, {Place: [2]float64{1, 0}}}, Links: []Links{{Ends: [][2]int{{0, 1}}}}, Carries: c.carries}
		var got []bool
		for _, stroke := range g.sketch(Layout{Width: 200, Type: 8}, 10).links[1].lines {
			got = append(got, stroke[0].X > stroke[1].X)
		}
		if !slices.Equal(got, c.pointsRight) {
			t.Errorf("%s: %v", name, got)
		}
	}
}

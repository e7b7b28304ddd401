package drawing

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// This file bounds what a figure asks of TeX, which is slow and has little memory.

const (
	// mostTeXPoints bounds the points of all of a chart's lines and bands.
	mostTeXPoints = 6000
	mostTeXMarks  = 1000
	mostTeXBars   = 600
	mostTeXDashes = 1500
	// mostTeXPlots is the most lines of a chart that may each be a plot.
	mostTeXPlots = 200
	mostTeXLinks = 4000
	mostTeXDiscs = 2500
)

// thin keeps the ends of a long line, and its lowest and highest point in each of some strips.
func (c *Chart) thin(points plotter.XYs) plotter.XYs {
	strips := min(100, max(1, mostTeXPoints/2/(len(c.lines)+2*len(c.bands))))
	if len(points) <= 2*strips {
		return points
	}
	strip := func(p plotter.XY) int { return int(float64(strips) * c.X.share(p.X)) }
	byLevel := func(a, b plotter.XY) int { return cmp.Compare(a.Y, b.Y) }
	kept := plotter.XYs{points[0], points[len(points)-1]}
	for len(points) > 0 {
		end := 1
		for end < len(points) && strip(points[end]) == strip(points[0]) {
			end++
		}
		kept = append(kept, slices.MinFunc(points[:end], byLevel), slices.MaxFunc(points[:end], byLevel))
		points = points[end:]
	}
	slices.SortStableFunc(kept, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	return slices.Compact(kept)
}

// spread returns at most so many items. It keeps the first in each cell of a grid over the unit square, which is as fine as that allows.
func spread[T any](items []T, most int, place func(T) (x, y float64)) []T {
	kept := items
	for cells := 1000.0; len(kept) > most && cells >= 1; cells /= 1.2 {
		taken := map[[2]int]bool{}
		kept = slices.DeleteFunc(slices.Clone(items), func(item T) bool {
			x, y := place(item)
			cell := [2]int{int(cells * x), int(cells * y)}
			again := taken[cell]
			taken[cell] = true
			return again
		})
	}
	return kept
}

// takeDashes removes the lines of two points from a finished chart that has many lines, and returns a few of each colour.
func (c *Chart) takeDashes() (dashes []line) {
	if len(c.lines) <= mostTeXPlots {
		return nil
	}
	isDash := func(l line) bool { return len(l.points) == 2 }
	all := slices.DeleteFunc(slices.Clone(c.lines), func(l line) bool { return !isDash(l) })
	c.lines = slices.DeleteFunc(c.lines, isDash)
	total := len(all)
	for len(all) > 0 {
		ink := all[0].style.Color
		alike := slices.DeleteFunc(slices.Clone(all), func(l line) bool { return l.style.Color != ink })
		all = slices.DeleteFunc(all, func(l line) bool { return l.style.Color == ink })
		dashes = append(dashes, spread(alike, max(mostTeXDashes*len(alike)/total, 4), func(l line) (x, y float64) { return c.place(l.points[0]) })...)
	}
	return dashes
}

// place returns a point's shares of the axes.
func (c *Chart) place(p plotter.XY) (x, y float64) { return c.X.share(p.X), c.Y.share(p.Y) }

// fewMarks returns a finished chart's, with one set for each glyph.
func (c *Chart) fewMarks() (sets []marks) {
	total := 0
	for _, m := range c.marks {
		total += len(m.points)
		m.glyph.Radius = vg.Length(math.Ceil(4*float64(m.glyph.Radius)) / 4) // each set is costly too
		i := slices.IndexFunc(sets, func(set marks) bool { return set.glyph == m.glyph })
		if i < 0 {
			i = len(sets)
			sets = append(sets, marks{glyph: m.glyph})
		}
		sets[i].points = append(sets[i].points, m.points...)
	}
	for i, set := range sets {
		sets[i].points = spread(set.points, max(mostTeXMarks*len(set.points)/total, 4), c.place)
	}
	return sets
}

func (c *Chart) fewBars() []errorBar {
	return spread(c.bars, mostTeXBars, func(b errorBar) (x, y float64) { return c.place(c.within(b.x, b.low)) })
}

// fewDiscs prefers the larger ones, and those of another shape.
func (s *sketch) fewDiscs() []disc {
	if len(s.discs) <= mostTeXDiscs {
		return s.discs
	}
	place := func(d disc) (x, y float64) { return float64(d.at.X / s.size.X), float64(d.at.Y / s.size.X) }
	plain := slices.DeleteFunc(slices.Clone(s.discs), func(d disc) bool { return d.glyph.Shape != Disc })
	others := spread(slices.DeleteFunc(slices.Clone(s.discs), func(d disc) bool { return d.glyph.Shape == Disc }), mostTeXDiscs/4, place)
	return append(spread(plain, mostTeXDiscs-len(others), place), others...)
}

package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
)

// This file decides which experiments' curves share a figure.

// maxGroups bounds the figures of each score. The tables hold all experiments.
const maxGroups = 6

// learning is the plan of the figures that go over the rounds.
type learning struct {
	*words
	groups    []group
	baselines *baselines
}

// group is the curves of one figure. They differ as the series of a bias figure do, and share the rest of their setting.
type group struct {
	setting string
	curves  []*curve
}

type curve struct {
	*analysis.Experiment
	// index is its place in the sweep. name is empty if it has no other curve to be told from.
	index  int
	name   string
	look   look
	levels []level
}

func planLearning(s *sweep) *learning {
	l := &learning{words: s.words}
	switch {
	case s.total == 1 || s.eachASeries:
		l.groupInOrder(!s.discrete())
	case s.fitsOneFigure():
		l.groups = []group{s.groupOfAll()}
	default:
		panels := s.panels[:min(len(s.panels), maxGroups)]
		for _, p := range panels {
			l.groups = append(l.groups, evenlyFrom(s.groupsOf(p), maxGroups/len(panels))...)
		}
	}
	curves := l.curves()
	parallel.For(len(curves), func(i int) { curves[i].levels = predictLevels(curves[i].Experiment) })
	return l
}

// evenlyFrom returns at most so many of a list, from its first to its last.
func evenlyFrom[T any](all []T, most int) (some []T) {
	taken := min(len(all), most)
	for i := range taken {
		some = append(some, all[i*(len(all)-1)/max(taken-1, 1)])
	}
	return some
}

// groupInOrder is for a sweep of one key, in which each experiment is a series. It makes as few figures as it can, of equal size.
// The values of a range are dealt out to them, so that each figure spans it.
func (l *learning) groupInOrder(isRange bool) {
	var curves []*curve
	for i, e := range l.experiments {
		curves = append(curves, &curve{Experiment: e, index: i})
	}
	curves = evenlyFrom(curves, maxGroups*maxSeries)
	l.groups = make([]group, (len(curves)+maxSeries-1)/maxSeries)
	for i, c := range curves {
		g := &l.groups[i*len(l.groups)/len(curves)]
		c.look = look(i)
		if isRange {
			g = &l.groups[i%len(l.groups)]
			c.look = look(len(g.curves))
		}
		if len(curves) > 1 {
			c.name = l.nameOf(c.Experiment)
		}
		g.curves = append(g.curves, c)
	}
}

// fitsOneFigure reports whether all curves should share one, although some are of the same series.
// A scenario that chooses the series, or speaks of a second figure, wants them apart.
func (s *sweep) fitsOneFigure() bool {
	wantedApart := s.style.Series != "" || s.style.Mentions(numbered(msdKind.figure, 1))
	return len(s.experiments) <= maxSeries && len(s.experiments) > s.total && !wantedApart
}

// groupOfAll is for such a sweep. The curves of a series have its colour, and each has a marker of its own.
func (s *sweep) groupOfAll() (g group) {
	seen, shape := map[look]bool{}, look(s.total)
	for i, e := range s.experiments {
		own := s.lookOf(e)
		if seen[own] {
			own += maxSeries * (shape - own)
			shape++
		}
		seen[own] = true
		g.curves = append(g.curves, &curve{Experiment: e, index: i, name: s.nameOf(e), look: own})
	}
	return g
}

// isUsual reports whether the main figures of the i-th group are drawn unasked. Those are the first and the last, between which the others lie.
func (l *learning) isUsual(i int) bool { return i == 0 || i == len(l.groups)-1 }

// groupsOf returns a group for each point of a panel's x axis, in the order of the sweep.
func (s *sweep) groupsOf(p panel) (groups []group) {
	// Where each series has one point, as when every algorithm has a step of its own, they belong together.
	onePointEach := !slices.ContainsFunc(p.series, func(line *series) bool { return len(line.experiments) > 1 })
	shared, own := append(slices.Clone(s.figureKeys), s.key), s.seriesKeys
	if onePointEach {
		shared = s.figureKeys
		own = append(slices.Clone(s.seriesKeys), s.key)
	}
	looks := map[*analysis.Experiment]look{}
	for _, line := range p.series {
		for _, e := range line.experiments {
			looks[e] = line.look
		}
	}
	places := map[string]int{}
	for i, e := range s.experiments {
		if _, inPanel := looks[e]; !inPanel {
			continue
		}
		setting := identity(e, shared)
		if _, seen := places[setting]; !seen {
			places[setting] = len(groups)
			groups = append(groups, group{setting: s.setting(e, shared)})
		}
		g := &groups[places[setting]]
		g.curves = append(g.curves, &curve{Experiment: e, index: i, name: cmp.Or(s.setting(e, own), s.seriesName(e)), look: looks[e]})
	}
	return groups
}

func (l *learning) curves() (all []*curve) {
	for _, g := range l.groups {
		all = append(all, g.curves...)
	}
	return all
}

// omission is for a caption, if the sweep has more experiments than one figure shows.
func (l *learning) omission(g group) string {
	if len(g.curves) < len(l.experiments) {
		return fmt.Sprintf(" It shows %d of the %d experiments; tables/learning.csv has all.", len(g.curves), len(l.experiments))
	}
	return ""
}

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
	groups []group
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
	if s.total == 1 || s.eachASeries {
		l.groupInOrder()
	} else {
		panels := s.panels[:min(len(s.panels), maxGroups)]
		for _, p := range panels {
			groups := s.groupsOf(p)
			l.groups = append(l.groups, groups[:min(len(groups), maxGroups/len(panels))]...)
		}
	}
	curves := l.curves()
	parallel.For(len(curves), func(i int) { curves[i].levels = predictLevels(curves[i].Experiment) })
	return l
}

// groupInOrder is for a sweep of one key, in which each experiment is a series. It makes as few figures as it can, of equal size.
func (l *learning) groupInOrder() {
	shown := min(len(l.experiments), maxGroups*maxSeries)
	l.groups = make([]group, (shown+maxSeries-1)/maxSeries)
	for i, e := range l.experiments[:shown] {
		name := l.setting(e, l.keys)
		if name == "" && shown > 1 {
			name = l.nameByOwnKeys(e, "")
		}
		g := &l.groups[i*len(l.groups)/shown]
		g.curves = append(g.curves, &curve{Experiment: e, index: i, name: name, look: look(i)})
	}
}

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

// omission is for a caption, if some experiments have no curve.
func (l *learning) omission() string {
	if shown := len(l.curves()); shown < len(l.experiments) {
		return fmt.Sprintf(" These figures show %d of the %d experiments; tables/learning.csv has all.", shown, len(l.experiments))
	}
	return ""
}

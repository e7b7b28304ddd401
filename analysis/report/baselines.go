package report

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/internal/record/sheet"
	"github.com/diffnet/diffnet/model/cost"
)

// This file has the centralised baseline of the figures of the MSD.

var baselineStyle = draw.LineStyle{Color: color.Gray{0x60}, Width: 1, Dashes: []vg.Length{6, 2, 1, 2}}

const baselineCaption = " The centralised line is the theory of one estimate that takes the mean of all nodes' gradients, with their mean step and no faults."

func (w *words) baselineEntry() drawing.Entry {
	return drawing.Entry{Text: w.replace("Centralised (theory)"), Line: baselineStyle}
}

// baseline is that of the experiments that have the same costs, steps and start.
type baseline struct {
	// model is one of them. rounds is that of their longest curve that may be drawn, or nil.
	model  *analysis.Experiment
	rounds []int
	theory *analysis.Centralised
}

// baselines holds that of each experiment that has one.
type baselines struct {
	of map[*analysis.Experiment]*baseline
}

// predictBaselines works them out for the experiments that have a place in a figure.
func predictBaselines(s *sweep, l *learning) *baselines {
	b, byRecipe := &baselines{map[*analysis.Experiment]*baseline{}}, map[string]*baseline{}
	var distinct []*baseline
	add := func(e *analysis.Experiment) {
		if !s.wantsBaseline(e) {
			return
		}
		recipe := s.recipeOf(e)
		if byRecipe[recipe] == nil {
			byRecipe[recipe] = &baseline{model: e}
			distinct = append(distinct, byRecipe[recipe])
		}
		b.of[e] = byRecipe[recipe]
	}
	for _, p := range s.panels {
		for _, line := range p.series {
			for _, e := range line.experiments {
				add(e)
			}
		}
	}
	for _, g := range l.groups {
		if shared := b.shared(g); shared != nil {
			shared.follow(g)
		}
	}
	parallel.For(len(distinct), func(i int) {
		distinct[i].theory = distinct[i].model.PredictCentralised(distinct[i].rounds, len(distinct))
	})
	return b
}

func (w *words) wantsBaseline(e *analysis.Experiment) bool {
	wanted := e.Plan.Costs.Specs[0].Kind == cost.LMS
	if w.style.Centralised != nil {
		wanted = *w.style.Centralised
	}
	return wanted && e.HasCentralised()
}

// recipeOf is the same for two experiments if their baselines are. Random costs follow from the seed and the nodes' names.
func (w *words) recipeOf(e *analysis.Experiment) string {
	keys := slices.DeleteFunc(slices.Clone(w.keys), func(key string) bool {
		section, _, _ := strings.Cut(key, ".")
		return !slices.Contains([]string{"cost", "seed", "initial", "step"}, section)
	})
	return fmt.Sprintf("%s%q %v", identity(e, keys), e.Plan.Graph.Names(), floats.Sum(e.Plan.Steps))
}

// follow makes sure that the baseline has the rounds of a group's longest curve.
func (b *baseline) follow(g group) {
	for _, c := range g.curves {
		if len(c.Points) == 0 || b.rounds != nil && b.rounds[len(b.rounds)-1] >= c.Rounds {
			continue
		}
		b.rounds = nil
		for _, point := range c.Points {
			b.rounds = append(b.rounds, point.Round)
		}
	}
}

// shared returns the baseline of a group, or nil unless all its curves that have one have the same.
func (b *baselines) shared(g group) (shared *baseline) {
	for _, c := range g.curves {
		own := b.of[c.Experiment]
		if own != nil && shared != nil && own != shared {
			return nil
		}
		shared = cmp.Or(own, shared)
	}
	return shared
}

// level returns the steady MSD of an experiment's baseline, or NaN. sharedLevel returns that of a group's.
func (b *baselines) level(e *analysis.Experiment) float64 { return b.of[e].level() }

func (b *baselines) sharedLevel(g group) float64 { return b.shared(g).level() }

func (b *baseline) level() float64 {
	if b == nil {
		return math.NaN()
	}
	return b.theory.MSDDB
}

// curveOf returns a score of a group's baseline over the group's rounds. It is empty where there is none.
func (b *baselines) curveOf(g group, kind scoreKind) (points plotter.XYs) {
	shared, last := b.shared(g), 0
	if shared == nil || kind.figure != msdKind.figure && kind.figure != emseKind.figure {
		return nil
	}
	for _, c := range g.curves {
		last = max(last, c.Rounds)
	}
	for _, point := range shared.theory.Points {
		if point.Round <= last {
			points = append(points, plotter.XY{X: float64(point.Round), Y: decibels(kind.of(point).Predicted)})
		}
	}
	return points
}

// table has the steady MSD of each experiment's baseline, in a row with no round, and any curve under the first experiment that has it.
func (b *baselines) table(r *analysis.Result) []File {
	if len(b.of) == 0 {
		return nil
	}
	t := newTable("centralised", "experiment", "round", "msd_db", "emse_db")
	for i, e := range r.Experiments {
		own := b.of[e]
		if own == nil {
			continue
		}
		t.Add(whole(i), "", sheet.Number(own.theory.MSDDB), sheet.Number(own.theory.EMSEDB))
		for j := 0; own.model == e && j < len(own.theory.Points); j++ {
			point := own.theory.Points[j]
			t.Add(whole(i), whole(point.Round), sheet.Number(decibels(point.MSD.Predicted)), sheet.Number(decibels(point.EMSE.Predicted)))
		}
	}
	return []File{t.file()}
}

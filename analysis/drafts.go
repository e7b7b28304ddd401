package analysis

import (
	"reflect"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record/verbatim"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/internal/theory/moments"
	"github.com/diffnet/diffnet/scenarios"
)

// This file lets a shard hand its predictions to a merge. All of it is for diffnet's own packages.

// Draft is the costly part of one experiment's prediction, before advice and warnings.
// What is missing from it, or comes from another build, is worked out again.
type Draft struct {
	// Alone is as predictAlone returns it. InSeries is that after completeSeries, for a series of SeriesSize experiments.
	Alone, InSeries []byte
	SeriesSize      int
	// Path is that through the rounds which a run then took, if they were not known.
	Path []byte
}

type followedPath struct {
	path   moments.Path
	rounds []int
}

func codecOf[T Prediction | followedPath](e *scenarios.Experiment) verbatim.Codec[T] {
	return verbatim.Codec[T]{Shared: e.Graph, Dynamic: reflect.TypeFor[theory.Reason]()}
}

// PredictFrom is Predict with a draft for each experiment. It fills in those that it cannot use.
func PredictFrom(plan *scenarios.Plan, drafts []Draft) *Result {
	r := predictWith(plan, func(all []*Experiment) {
		draftOf := map[*Experiment]*Draft{}
		for i, e := range all {
			draftOf[e] = &drafts[i]
		}
		parallel.For(len(all), func(i int) {
			if !all[i].adopt(drafts[i].Alone) {
				all[i].Prediction = predictAlone(plan, i)
				drafts[i] = Draft{Alone: all[i].encoded()}
			}
		})
		_, groups := Series(all, "step.max")
		parallel.For(len(groups), func(i int) { completeDrafted(groups[i], draftOf) })
	})
	parallel.For(len(drafts), func(i int) {
		if followed, err := codecOf[followedPath](plan.Experiments[i]).Decode(drafts[i].Path); err == nil {
			r.Experiments[i].Prediction.adoptPath(followed.path, followed.rounds)
		}
	})
	return r
}

// completeDrafted is completeSeries for one series. A shard has done that only if it had the whole of it.
func completeDrafted(series []*Experiment, draftOf map[*Experiment]*Draft) {
	isDone := !slices.ContainsFunc(series, func(e *Experiment) bool { return draftOf[e].SeriesSize != len(series) })
	if isDone && !slices.ContainsFunc(series, func(e *Experiment) bool { return !e.adopt(draftOf[e].InSeries) }) {
		return
	}
	for _, e := range series { // some may have adopted theirs before one could not
		e.adopt(draftOf[e].Alone)
	}
	completeSeries(series)
	for _, e := range series {
		draftOf[e].InSeries = e.encoded()
		draftOf[e].SeriesSize = len(series)
	}
}

// encoded returns the experiment's prediction, or nil if that cannot be copied.
func (e *Experiment) encoded() []byte {
	data, _ := codecOf[Prediction](e.Plan).Encode(e.Prediction)
	return data
}

// adopt is the inverse of encoded, and reports whether it could use the data.
func (e *Experiment) adopt(data []byte) bool {
	p, err := codecOf[Prediction](e.Plan).Decode(data)
	if err == nil {
		e.Prediction = p
	}
	return err == nil
}

// AddPaths gives the drafts of a result the paths that comparing it with a finished run has followed.
func (r *Result) AddPaths(drafts []Draft) {
	for i, e := range r.Experiments {
		if p := e.Prediction; e.Outcome != nil && p.pathRounds != nil && !e.Plan.Stop.Exact {
			drafts[i].Path, _ = codecOf[followedPath](e.Plan).Encode(&followedPath{p.path, p.pathRounds})
		}
	}
}

package scenarios

import (
	"fmt"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
)

// This file shares out the room for curves and kept estimates among the experiments of a sweep.
// A shard goes by the whole sweep, so that it records the rounds that an unsharded run would.

// demand is what some experiments ask to have recorded.
type demand struct {
	// curvePoints counts those in the first thousand rounds, and keptNumbers those of one kept round.
	curvePoints, keptNumbers int
}

func (d *demand) add(rounds, keptNumbers int) {
	d.curvePoints += min(rounds, record.DenseRounds)
	d.keptNumbers += keptNumbers
}

func (e *Experiment) keptNumbers() int {
	if e.Keep.Every == 0 {
		return 0
	}
	return e.Graph.Len() * e.Costs.Dimension()
}

// shareRecording thins all curves alike, and lets all experiments that keep their estimates do so for equally many rounds.
func (r *reader) shareRecording(experiments []*Experiment, points [][]Parameter) {
	const leastRounds = 10
	var all demand
	var keepers []*Experiment
	for _, e := range experiments {
		all.add(e.Stop.Rounds, e.keptNumbers())
		if e.Keep.Every > 0 {
			keepers = append(keepers, e)
		}
	}
	if all.keptNumbers > maxKept/leastRounds && r.scope.Merged == 0 {
		r.top(keepers[0].root).get("keep").fail("one round has %s numbers, and the limit of %s leaves no room for %d rounds; "+
			"use fewer experiments, nodes or dimensions, or %s",
			input.Grouped(float64(all.keptNumbers)), input.Grouped(maxKept), leastRounds, r.scope.shardAdvice())
	}
	if len(experiments) > 0 && len(experiments) < len(points) {
		r.addDemandOfOtherShards(&all, points, keepers != nil)
	}
	for _, e := range experiments {
		e.CurveStride = 1 + (all.curvePoints-1)/maxCurvePoints
	}
	for _, e := range keepers {
		e.Keep.MostRounds = max(maxKept/all.keptNumbers, leastRounds)
	}
}

// addDemandOfOtherShards goes by their keys. Only kept estimates and the period of a schedule need more,
// and for those it builds one experiment of each network and cost, which it drops at once.
func (r *reader) addDemandOfOtherShards(all *demand, points [][]Parameter, countKept bool) {
	type size struct{ period, keptNumbers int }
	sizes, keys := map[string]size{}, newReader(r.document)
	mayThin := len(points)*record.DenseRounds > maxCurvePoints
	for position, point := range points {
		if r.scope.Shard.Holds(position) || r.err != nil {
			continue
		}
		v := keys.scenarioAt(point)
		rounds := v.at("stop.rounds").integerOr(record.DenseRounds)
		keeps := countKept && v.get("keep").choice() == keepEstimates
		r.report(keys.err)
		if mayRoundUp := mayThin && rounds < record.DenseRounds && v.get("schedule").given(); !keeps && !mayRoundUp {
			all.add(rounds, 0)
			continue
		}
		id := fmt.Sprint(keeps, readSeed(v.get("seed")), v.get("topology").identity(), v.get("schedule").identity(), v.get("cost").identity())
		if _, known := sizes[id]; !known {
			builder := newReader(r.document)
			builder.scope.Purpose = ToPredict
			e := builder.experiment(point)
			if builder.err != nil {
				r.report(builder.err)
				return
			}
			sizes[id] = size{e.Setup.Rota.Period(), e.keptNumbers()}
		}
		all.add(wholePeriods(rounds, sizes[id].period), sizes[id].keptNumbers)
	}
}

package coordinator

import (
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// pacer cuts an experiment's rounds into stretches, and says how fast errors decay in each.
type pacer struct {
	plan     *scenarios.Experiment
	measured *record.Measurement
	study    *converge.Study
	// cachedStretches holds those of the measured faults, and stretch the one last asked for. Each is nil until then.
	cachedStretches *converge.Stretches
	stretch         *converge.Stretch
}

// forget drops what was derived from faults that have since been changed.
func (p *pacer) forget() { p.cachedStretches, p.stretch = nil, nil }

func (p *pacer) stretches() *converge.Stretches {
	if p.cachedStretches == nil {
		p.cachedStretches = converge.NewStretches(p.plan.Dynamics(p.measured.Faults), p.plan.Changes(p.measured.Faults))
		if p.measured.LateFrom > 0 {
			p.cachedStretches.ExpectLateMessages(p.measured.LateFrom)
		}
	}
	return p.cachedStretches
}

// at selects the stretch that holds a round, and describes it.
func (p *pacer) at(round int) converge.Pace {
	if last, _ := p.stretches().Around(round); p.stretch == nil || p.stretch.Since() != p.stretches().Since(last) {
		p.stretch = p.stretches().Stretch(last, p.allowedAcceleration(last))
	}
	return p.stretch.Pace(*p.study)
}

// allowedAcceleration says how the stretch that begins in a round may be accelerated. It may not
// be if a step is over its bound: a plain run may then diverge even though its fixed point
// is stable, and acceleration would hide that.
func (p *pacer) allowedAcceleration(round int) converge.Request {
	e := p.plan
	request := converge.Request{Trials: e.Trials, RandomFaults: p.stretches().Random, Unstudied: sparesTheRate(e)}
	byTheClock := e.Periods != nil || e.Setup.Deadline > 0
	if !e.Accelerate || byTheClock || e.Dynamics(e.Faults).WhyPlain() != "" {
		return request
	}
	faults := p.stretches().Faults().During(round)
	if faults.Schedule().Lying(round) != nil {
		return request
	}
	quantized := slices.ContainsFunc(faults.Schedule(), func(f fault.Fault) bool { return f.Kind == fault.Quantize })
	request.Extrapolate = len(e.OverBound(faults.Means(e.Network, round).C)) == 0
	request.Jump = request.Extrapolate && !e.PlainWhenRandom && !quantized
	return request
}

// sparesTheRate reports whether a run does without working out how fast its errors decay. A plain run of a fixed
// length needs that only to choose the rounds of its mean, and with large Hessians it takes far longer than the rounds.
func sparesTheRate(e *scenarios.Experiment) bool {
	const costlyHessian = 1e8
	m, rows := float64(e.Costs.Dimension()), 0
	for _, spec := range e.Costs.Specs {
		rows += len(spec.Targets)
	}
	costly := !e.Costs.Quadratic() && (float64(rows)+m)*m*m > costlyHessian
	return e.Setup.NoTheory && e.Stop.Exact && !e.Accelerate && costly
}

package moments

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
)

// A noise builds up a covariance, on which the next noise depends. This file sums those echoes.

// injected returns the covariance that a period's noises leave at its end. Q holds those of one round after another.
func (s *direct) injected(q []float64) []float64 {
	p := make([]float64, s.Length*s.Length)
	for phase, rounds := range s.rounds {
		if phase > 0 {
			s.transform(rounds[0], p)
		}
		rounds[0].addNoise(p, q)
		linear.MirrorLower(p, s.Length)
		q = q[rounds[0].blockNumbers:]
	}
	return p
}

func (s *direct) transform(r *round, p []float64) {
	s.space.square = resized(s.space.square, len(p))
	r.transform(p, s.space.square)
}

// noise returns the Q of a period that begins with some moments.
func (s *direct) noise(mean, p []float64) (all []float64) {
	mean = slices.Clone(mean)
	p = slices.Clone(p)
	for phase, rounds := range s.rounds {
		r := rounds[0]
		q := make([]float64, r.blockNumbers)
		r.noise(q, mean, p)
		all = append(all, q...)
		if phase+1 == len(s.rounds) {
			break
		}
		s.transform(r, p)
		r.addNoise(p, q)
		linear.MirrorLower(p, s.Length)
		if mean != nil {
			r.advanceMean(mean, slices.Clone(mean))
		}
	}
	return all
}

func (s *direct) echoWork() float64 { return linear.SteinWork(s.Length) + 2*s.periodWork() }

// noises returns the number of those in a period, or 1 if there are none.
func (s *direct) noises() float64 {
	var count int
	for _, rounds := range s.rounds {
		count += len(rounds[0].sourceOf)
	}
	return float64(max(count, 1))
}

// echo returns the noise that a lasting noise Q brings about, through the covariance that it builds up.
func (s *direct) echo(q []float64) []float64 { return s.noise(nil, s.stein.Solve(s.injected(q))) }

// eachBlock calls visit with each source's block of some Q.
func (s *direct) eachBlock(q []float64, visit func(block []float64, size int)) {
	for _, rounds := range s.rounds {
		for _, source := range rounds[0].sources {
			visit(q[source.at:][:source.size*source.size], source.size)
		}
		q = q[rounds[0].blockNumbers:]
	}
}

// setScales gives each noise a size, since they may differ by many powers of ten. It returns the Q that has those variances.
func (s *direct) setScales(direct []float64) []float64 {
	// A noise that goes with a difference of equal values is only their rounding, which must stay far below its scale.
	const widest, aboveRounding = 1e-30, 1e-6
	p := s.stein.Solve(s.injected(direct))
	typical := s.noise(nil, p)
	floats.Add(typical, direct)
	floats.Mul(p, s.identity())
	floats.AddScaled(typical, aboveRounding, s.noise(nil, p))
	least := max(widest*floats.Norm(typical, math.Inf(1)), 1e-290)
	s.scales = nil
	var diagonal []float64
	s.eachBlock(typical, func(block []float64, size int) {
		floor := max(least, 1e-12*floats.Norm(block, math.Inf(1)))
		for at := range block {
			i, j := at/size, at%size
			s.scales = append(s.scales, math.Sqrt(max(block[i*size+i], floor))*math.Sqrt(max(block[j*size+j], floor)))
			diagonal = append(diagonal, 0)
			if i == j {
				diagonal[len(diagonal)-1] = s.scales[len(diagonal)-1]
			}
		}
	})
	return diagonal
}

// worstResidual is the most that rounding may leave of an equation, as it does for an exact method at a tiny step. It is 0.004 dB.
const worstResidual = 1e-3

// mostProducts is about the most that GMRES keeps.
const mostProducts = 200

// withEchoes solves Q = direct + echo(Q), until the residual is a share of direct.
func (s *direct) withEchoes(direct []float64, accuracy float64) ([]float64, error) {
	target := floats.DivTo(make([]float64, len(direct)), direct, s.scales)
	goal := accuracy * floats.Norm(target, 2)
	if goal == 0 {
		return direct, nil
	}
	apply := func(dst, x []float64) {
		floats.DivTo(dst, s.echo(floats.MulTo(dst, x, s.scales)), s.scales)
		floats.SubTo(dst, x, dst)
	}
	x := linear.System{Apply: apply, Target: target, Work: s.echoWork()}.LeastResidual(goal, s.budget)
	check := make([]float64, len(x))
	apply(check, x)
	if !(floats.Distance(check, target, 2) <= max(2*goal, worstResidual*floats.Norm(target, 2))) {
		if float64(*s.budget) < 2*(s.echoWork()+float64(4*len(x)*mostProducts)) {
			return nil, theory.TooLarge
		}
		return nil, Unresolved
	}
	return floats.MulTo(x, x, s.scales), nil
}

// feedback is +Inf if the covariance is unstable. Echoes keep a Q positive semidefinite. So they
// die away if, and only if, a positive definite noise with all its echoes is positive definite.
func (s *direct) feedback() (float64, error) {
	probe := s.setScales(s.noise(nil, s.stein.Solve(s.identity())))
	total, err := s.withEchoes(probe, 0.2/math.Sqrt(s.noises()))
	if err != nil {
		return 0, err
	}
	floats.Div(total, s.scales)
	stable, trace := true, 0.0
	s.eachBlock(total, func(block []float64, size int) {
		matrix := mat.NewSymDense(size, block)
		lowest, _ := cost.Spectrum(matrix)
		stable = stable && lowest > 0
		trace += mat.Trace(matrix)
	})
	if !stable {
		return math.Inf(1), nil
	}
	return max(1, trace/s.noises()), nil
}

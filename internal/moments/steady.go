package moments

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/linear"
	"github.com/diffnet/diffnet/model/cost"
)

// MostSteadyStates is the longest state whose steady covariance is worked out.
const MostSteadyStates = 640

// Steady is where the moments end up.
type Steady struct {
	// Stable says that every disturbance of the covariance dies away, apart from those of what the round conserves.
	Stable bool
	// Unbounded says that noise keeps adding to a quantity that nothing restores, so that the MSD grows for ever.
	Unbounded bool
	// Scores and NodeMSD are given if it is stable and bounded.
	Scores
	NodeMSD []float64
	// Feedback is about how many times its own echoes enlarge a noise. It grows without bound as stability is lost.
	Feedback float64
}

var (
	errSteadyTooLong = fmt.Errorf("the state has over %d numbers, which is too many for its steady covariance", MostSteadyStates)
	errUnresolved    = errors.New("its equations could not be solved to working precision")
)

// Settle returns the steady state under the faults that hold in a round, if they last. No fault may change after that round. decay is roughly the
// e-folds of the slowest error that a round removes, by which that mode is told from a conserved one.
func Settle(p Problem, round int, decay float64, effort Effort) (Steady, error) {
	lasting := p
	lasting.Faults = nil
	for _, f := range p.Faults {
		if f.Holds(round) {
			f.From, f.Until = 1, 0
			lasting.Faults = append(lasting.Faults, f)
		}
	}
	if p.Batch == 0 && !lasting.Faults.Random() {
		lasting = p
	}
	s, err := newSettling(lasting, decay, effort)
	// What a round conserves, or takes for a constant, depends on all that went before.
	if err == nil && !lasting.Faults.Equal(p.Faults) && (s.assumed != nil || s.remembers()) {
		s, err = newSettling(p, decay, effort)
	}
	if err != nil {
		return Steady{}, err
	}
	return s.solve()
}

// settling is a walk whose round will not change again.
type settling struct {
	*walk
	stein  *linear.Stein
	scorer scorer
	budget *linear.Budget
	// scales holds the size of each entry of Q, once that is known.
	scales []float64
}

func newSettling(p Problem, decay float64, effort Effort) (*settling, error) {
	m, err := newModel(p)
	switch {
	case err != nil:
		return nil, err
	case m.timeVarying:
		return nil, errors.New("the rounds never stop changing")
	case m.size > MostSteadyStates:
		return nil, errSteadyTooLong
	case linear.SteinWork(m.size)*typicalSolves > float64(effort.Early):
		return nil, errTooLarge
	}
	w, err := m.newWalk(p.Faults)
	if err != nil {
		return nil, err
	}
	if err := w.walkToLastChange(effort.Early); err != nil {
		return nil, err
	}
	t := make([]float64, m.size*m.size)
	for i, a := range w.round.next {
		for _, term := range a.terms {
			t[i*m.size+term.index] = term.weight
		}
	}
	stein := linear.NewStein(t, m.size, min(1e-2*decay, 1e-8))
	if stein == nil {
		return nil, errUnresolved
	}
	return &settling{walk: w, stein: stein, scorer: m.newScorer(), budget: new(4 * effort.Early)}, nil
}

// walkToLastChange goes on until the round in hand will be that of all later ones.
func (w *walk) walkToLastChange(budget linear.Budget) error {
	effort := Effort{Late: budget}
	for w.links.quietThrough < math.MaxInt {
		if err := w.advanceTo(max(w.number+1, w.links.quietThrough), &effort); err != nil {
			return err
		}
	}
	if w.covariance == nil {
		return errors.New("no round is random")
	}
	for first := true; first || !w.reused; first = false {
		if err := w.advanceTo(w.number+1, &effort); err != nil {
			return err
		}
	}
	return nil
}

// typicalSolves is about how many solutions of Stein's equation a steady state costs, with the factorisation.
const typicalSolves = 30

// remembers reports whether the running nodes' errors depend on anything that the round conserves.
func (s *settling) remembers() bool {
	return s.stein.Conserves() && s.stein.Stable() && s.varianceOf(s.stein.ConservedCovariance(s.identity())) > 1e-12
}

func (s *settling) identity() []float64 {
	identity := make([]float64, s.size*s.size)
	for i := range s.size {
		identity[i*s.size+i] = 1
	}
	return identity
}

func (s *settling) varianceOf(p []float64) float64 {
	scores, _ := s.scorer.score(make([]float64, s.size), p, s.links.down)
	return scores.Variance
}

// injected returns K Q K'.
func (s *settling) injected(q []float64) []float64 {
	p := make([]float64, s.size*s.size)
	s.round.addNoise(p, q)
	linear.MirrorLower(p, s.size)
	return p
}

func (s *settling) noise(mean, p []float64) []float64 {
	q := make([]float64, s.round.blockNumbers)
	s.round.noise(q, mean, p)
	return q
}

// echo returns the noise that a lasting noise Q brings about, through the covariance that it builds up.
func (s *settling) echo(q []float64) []float64 { return s.noise(nil, s.stein.Solve(s.injected(q))) }

// eachBlock calls visit with each source's block of some Q.
func (s *settling) eachBlock(q []float64, visit func(block []float64, size int)) {
	for _, source := range s.round.sources {
		visit(q[source.at:][:source.size*source.size], source.size)
	}
}

// setScales gives each noise a size, since they may differ by many powers of ten. It returns the Q that has those variances.
func (s *settling) setScales(direct []float64) []float64 {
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

// withEchoes solves Q = direct + echo(Q), until the residual is a share of direct.
func (s *settling) withEchoes(direct []float64, accuracy float64) ([]float64, error) {
	target := floats.DivTo(make([]float64, len(direct)), direct, s.scales)
	goal := accuracy * floats.Norm(target, 2)
	if goal == 0 {
		return direct, nil
	}
	apply := func(dst, x []float64) {
		floats.DivTo(dst, s.echo(floats.MulTo(dst, x, s.scales)), s.scales)
		floats.SubTo(dst, x, dst)
	}
	x := linear.System{Apply: apply, Target: target, Work: linear.SteinWork(s.size) + s.round.covarianceWork}.LeastResidual(goal, s.budget)
	check := make([]float64, len(x))
	apply(check, x)
	if !(floats.Distance(check, target, 2) <= max(2*goal, worstResidual*floats.Norm(target, 2))) {
		return nil, errUnresolved
	}
	return floats.MulTo(x, x, s.scales), nil
}

// feedback is +Inf if the covariance is unstable. Echoes keep a Q positive semidefinite. So they
// die away if, and only if, a positive definite noise with all its echoes is positive definite.
func (s *settling) feedback() (float64, error) {
	probe := s.setScales(s.noise(nil, s.stein.Solve(s.identity())))
	total, err := s.withEchoes(probe, 0.2/math.Sqrt(float64(max(len(s.round.sourceOf), 1))))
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
	return max(1, trace/float64(max(len(s.round.sourceOf), 1))), nil
}

// lasting returns the steady noise and the covariance that it builds up, about a mean and a covariance of what is conserved.
func (s *settling) lasting(mean, conserved []float64) (q, p []float64, err error) {
	direct := s.noise(mean, conserved)
	trace := func(p []float64) float64 { return mat.Trace(mat.NewDense(s.size, s.size, p)) }
	// Where all nodes of an exact method agree, a loss changes nothing but for rounding.
	if s.remembers() && trace(s.injected(direct)) <= 1e-24*dot(mean, mean)+1e-13*trace(conserved) {
		return make([]float64, len(direct)), make([]float64, len(conserved)), nil
	}
	s.setScales(direct)
	if q, err = s.withEchoes(direct, 1e-9); err != nil {
		return nil, nil, err
	}
	return q, s.stein.Solve(s.injected(q)), nil
}

// gained returns the covariance that all later noise adds to what is conserved, if the steady noise adds none.
// The sum Z of the second moments of the transient solves Z = T Z T' + K Q(Z) K' + their value now.
func (s *settling) gained(mean, lasting []float64) ([]float64, error) {
	gap, now := floats.SubTo(make([]float64, s.size), s.mean, mean), floats.SubTo(make([]float64, len(lasting)), s.covariance, lasting)
	for i, x := range gap {
		floats.AddScaled(now[i*s.size:][:s.size], x, gap)
	}
	direct := s.noise(nil, s.stein.Solve(now))
	s.setScales(direct)
	total, err := s.withEchoes(direct, 1e-9)
	if err != nil {
		return nil, err
	}
	return s.stein.ConservedCovariance(s.injected(total)), nil
}

func (s *settling) solve() (steady Steady, err error) {
	if !s.stein.Stable() {
		return Steady{Feedback: math.Inf(1)}, nil
	}
	if steady.Feedback, err = s.feedback(); err != nil || math.IsInf(steady.Feedback, 1) {
		return steady, err
	}
	steady.Stable = true
	mean, rests := s.stein.Limit(s.mean, s.round.next.constants())
	if !rests {
		return steady, errUnresolved
	}
	conserved := s.stein.ConservedCovariance(s.covariance)
	q, p, err := s.lasting(mean, conserved)
	if err != nil {
		return steady, err
	}
	if s.remembers() {
		if s.varianceOf(s.stein.ConservedCovariance(s.injected(q))) > 1e-14*s.varianceOf(p) {
			steady.Unbounded = true
			return steady, nil
		}
		gain, err := s.gained(mean, p)
		if err != nil {
			return steady, err
		}
		floats.Add(conserved, gain)
		if _, p, err = s.lasting(mean, conserved); err != nil {
			return steady, err
		}
	}
	floats.Add(p, conserved)
	steady.Scores, steady.NodeMSD = s.scorer.score(mean, p, s.links.down)
	return steady, nil
}

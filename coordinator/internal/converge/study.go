package converge

import (
	"math"

	"github.com/diffnet/diffnet/internal/numeric/batchmeans"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
)

const (
	// A study may spend leastBudget operations, or as many as the stretch's rounds have cost if
	// that is more. A round is taken to cost budgetPerValue for each coordinate of each estimate.
	leastBudget    = 2e9
	budgetPerValue = 100
	// fewestBlocks and mostBlocks bound the jump interval.
	fewestBlocks = 2
	mostBlocks   = 1 << 12
	// A jump removes the share gain of the slow error. Where the costs are not quadratic,
	// the spread that this causes biases the mean, so the gain falls to leastGain.
	gain      = 0.5
	leastGain = 0.125
	// knownStartFolds is the length of the transient, in e-folds, for a linear recursion that starts from zero.
	knownStartFolds = 10
	// leastSpeedup is the least factor by which jumps must shorten a run.
	leastSpeedup = 1.3
)

// Study says how fast errors decay in a stretch, going by its round linearised at
// the measured estimates. Checkpoints store it under its field names.
type Study struct {
	// Since is the stretch's first round, and Round that of the study.
	Since, Round int
	Decay        linear.Decay
	// Factor is the decay over the rate that the curvature alone suggests.
	Factor float64
	// EverUnstable says that some study of this stretch found it unstable.
	EverUnstable bool
	Jumps        Jumps
	// Strayed says that the round keeps some sum, and that the estimates were far beyond the costs' minimum.
	Strayed bool `cbor:",omitempty"`
}

// Jumps says when a stretch of random rounds jumps. The zero value never does.
type Jumps struct {
	// Period is the jump interval. The first begins after round Begin, which is a multiple of it.
	Period, Begin int
	// Rate is the decay of the mean, for each round, with the jumps.
	Rate float64
	// Folds is the length of the transient, in e-folds.
	Folds float64
}

// Stretch is a run of rounds in which the network does not change.
type Stretch struct {
	// pace holds what is known without a study.
	pace      Pace
	system    *theory.System
	curvature Curvature
	quadratic bool
	// mayJump says that acceleration was asked for and that the rounds are random.
	mayJump bool
	// undisturbed says that the stretch is the run's first, and that its nodes begin in agreement.
	undisturbed bool
	// contracts says that the round is known to be stable without a study.
	contracts bool
	// unstudied is that of the Request.
	unstudied bool
	// jump is kept only for quadratic costs, for which it never changes.
	jump *theory.Jump
}

// Request holds what a scenario asks of a stretch.
type Request struct {
	Trials int
	// Extrapolate allows Anderson mixing where rounds are not random, and Jump allows jumps where they are.
	Extrapolate, Jump bool
	// RandomFaults says that some fault of the run, in this stretch or another, is random.
	RandomFaults bool
	// Unstudied has the rate guessed from bounds on the curvature, and never worked out.
	Unstudied bool
}

// Stretch returns the stretch whose faults begin in round changed.
func (all *Stretches) Stretch(changed int, request Request) *Stretch {
	system := all.paced.At(changed)
	setting := system.Setting
	curvature := Curvature{slowdown: system.Regime.Slowdown}
	if !setting.Irregular { // a Hessian of such costs gives no rate, and may take a user's program thousands of gradients
		curvature = NewCurvature(system.Regime, setting.Costs, setting.Steps)
	}
	s := &Stretch{
		system: system, curvature: curvature, quadratic: setting.Quadratic(),
		mayJump: request.Jump && system.Regime.Random, undisturbed: changed == 1 && setting.Initial == nil, contracts: system.Contracts(),
		unstudied: request.Unstudied,
	}
	s.pace = Pace{
		Regime: system.Regime, Since: all.Since(changed), FreeClock: setting.FreeClock, Trials: request.Trials,
		Accelerate: request.Extrapolate && !system.Regime.Random, Size: setting.Size(), Silence: system.LongestSilence(),
		Quadratic: s.quadratic, Sampled: setting.NodesDraw(), Proven: system.Proven(), Cycle: setting.Period(),
	}
	s.pace.HidesMemory = setting.Exact() || setting.Derived() && !s.pace.Accelerate
	s.pace.TrialsDrift = request.RandomFaults && setting.Exact() || setting.Drifts()
	s.pace.RateUnknown = setting.RateUnknown() || s.unstudied
	s.pace.StartsAway = setting.Initial != nil || setting.Algorithm.Start != ""
	if s.unstudied {
		s.pace.Rate = leastRate(system.Regime, setting.Costs, setting.Steps)
	}
	s.UpdateCurvature(make([]float64, len(setting.Steps)*setting.Dimension()))
	return s
}

// Since returns the first round in which no value from before the change is in use.
func (s *Stretch) Since() int { return s.pace.Since }

// UpdateCurvature takes the curvature anew at the measured estimates. Quadratic costs have no need of that.
func (s *Stretch) UpdateCurvature(estimates []float64) {
	if !s.unstudied {
		s.pace.Rate = s.curvature.Rate(estimates, s.system.Dimension())
	}
}

// Studied reports whether the stretch is ever studied.
func (s *Stretch) Studied() bool { return !s.unstudied }

// Pace returns the stretch's pace, corrected by a study if that is of this stretch.
func (s *Stretch) Pace(study Study) Pace {
	pace := s.pace
	if study.Since != pace.Since {
		return pace
	}
	pace.Rate = truncateRate(pace.Rate * study.Factor)
	pace.Decay, pace.Jumps = study.Decay, study.Jumps
	if s.system.Derived() && !s.system.Exact() {
		pace.TrialsDrift = study.Decay.Conserves || !study.Decay.Decided || s.system.Drifts()
	}
	// Extrapolation converges even to an unstable fixed point, which a plain run would never reach.
	pace.Accelerate = pace.Accelerate && s.knownStable(study)
	return pace
}

// knownStable reports whether plain rounds are known to converge to the fixed point.
func (s *Stretch) knownStable(study Study) bool {
	// Mixing keeps only those conserved quantities that are linear.
	keepsConserved := s.quadratic || !study.Decay.Conserves
	return s.contracts || study.Decay.Stable() && !study.EverUnstable && keepsConserved
}

// Outdated reports whether a check in a round should study the stretch again.
func (s *Stretch) Outdated(study Study, round int) bool {
	switch {
	case s.unstudied || round < s.pace.Since+s.pace.block()-1:
		return false
	case study.Since != s.pace.Since:
		return true
	case !s.quadratic:
		return round-study.Since >= 2*(study.Round-study.Since)
	}
	return !study.Decay.Decided && s.budget(round) >= 2*s.budget(study.Round)
}

func (s *Stretch) budget(round int) linear.Budget {
	values := float64(len(s.system.Steps) * s.system.Dimension() * s.pace.Trials)
	return linear.Budget(max(leastBudget, budgetPerValue*values*float64(round-s.pace.Since)))
}

// Study linearises the round at the point that was measured in a round: the estimates, and
// then each node's memory.
func (s *Stretch) Study(previous Study, round int, point []float64) Study {
	estimates := point[:len(s.system.Steps)*s.system.Dimension()]
	if previous.Since != s.pace.Since {
		previous = Study{}
	}
	budget := s.budget(round)
	study := Study{Since: s.pace.Since, Round: round, Factor: 1, Jumps: previous.Jumps}
	study.Decay = s.system.DecayByIteration(point, &budget)
	// T takes compress for the identity, and a coarser one slows a run by about its quality.
	study.Decay.Rate *= s.system.Options.Compression.Quality(s.system.Dimension())
	study.EverUnstable = previous.EverUnstable || study.Decay.Unstable()
	study.Strayed = study.Decay.Conserves && s.strayed(estimates)
	if study.Decay.Rate > 0 && s.pace.Rate > 0 {
		study.Factor = study.Decay.Rate / s.pace.Rate
	}
	if !study.Decay.Decided || s.pace.FreeClock {
		// The rate is only a guess. It may make the run longer, but must not end it sooner.
		study.Factor = min(study.Factor, 1)
	}
	budget = s.budget(round)
	switch {
	case study.Jumps.Period > 0:
		if decay := s.system.Jump(estimates, study.Jumps.Period, gain).Decay(&budget); decay.Stable() {
			study.Jumps.Rate = truncateRate(decay.Rate)
		}
	case s.mayJump && s.knownStable(study) && !study.Decay.Conserves:
		study.Jumps = s.planJumps(round, estimates, s.pace.Rate*study.Factor, &budget)
	}
	return study
}

// strayed reports whether the first node is far from the data and the start, and the costs rise the further it goes.
func (s *Stretch) strayed(estimates []float64) bool {
	const far = 1e3
	if !(Norm(estimates) > far*max(s.pace.Size.Natural, Norm(s.system.Initial))) {
		return false
	}
	first := estimates[:s.system.Dimension()]
	gradient, _ := cost.Sum(s.system.Costs).Gradient(first)
	return dot(gradient, first) > 0
}

// planJumps chooses the jump interval, or no jumps if they would not beat the plain rate.
func (s *Stretch) planJumps(round int, estimates []float64, plain float64, budget *linear.Budget) (best Jumps) {
	fewest, most := fewestBlocks*s.pace.block(), mostBlocks*s.pace.block()
	shortest := s.system.Jump(estimates, fewest, gain).ShortestInterval()
	amplification := 0.0
	for interval := fewest; interval <= most; interval *= 2 {
		if float64(interval) < shortest {
			continue
		}
		// A jump's own e-fold is an interval and a half. Where slow mixing makes the whole
		// slower than that, a longer interval costs nothing and amplifies less noise.
		if 1/(1.4*float64(interval)) < max(0.8*best.Rate, leastSpeedup*plain) {
			break
		}
		jump := s.system.Jump(estimates, interval, gain)
		decay := jump.Decay(budget)
		if decay.Stable() && decay.Rate >= max(0.8*best.Rate, leastSpeedup*plain) {
			best = Jumps{Period: interval, Rate: truncateRate(decay.Rate)}
			amplification = jump.Amplification()
		}
	}
	if best.Period == 0 {
		return best
	}
	// After a change the nodes may be far apart, and a jump would amplify their coming together.
	begin := float64(round)
	best.Folds = batchmeans.TransientLength
	if s.undisturbed && s.quadratic {
		best.Folds = knownStartFolds
	}
	if !s.undisturbed {
		begin = max(begin, float64(s.pace.Since)+math.Log1p(amplification)/best.Rate)
	}
	best.Begin = best.Period * int(math.Ceil(min(begin, 1e15)/float64(best.Period)))
	return best
}

// Jump returns the jump for a round, with the Hessians at the measured estimates.
func (s *Stretch) Jump(pace Pace, round int, estimates []float64) *theory.Jump {
	if !s.quadratic || s.jump == nil {
		s.jump = s.system.Jump(estimates, pace.Jumps.Period, pace.gainAt(round))
	}
	return s.jump
}

// gainAt returns the gain in a round. It falls as 1 / t once the transient is over.
func (p Pace) gainAt(round int) float64 {
	if p.Quadratic || !p.Fluctuating {
		return gain
	}
	transient := p.Jumps.Folds / p.Jumps.Rate
	return max(leastGain, gain*min(1, transient/float64(round-p.Jumps.Begin)))
}

// truncateRate keeps ten bits of a rate, since an eigenvalue's last bits vary from machine to machine.
func truncateRate(rate float64) float64 {
	fraction, exponent := math.Frexp(rate)
	return math.Ldexp(math.Floor(fraction*1024)/1024, exponent)
}

package algorithm

import (
	"fmt"

	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// Theorem is what has been published of a recursion. What it does not say is derived from the program,
// so an algorithm needs none. Each function may be nil.
type Theorem struct {
	// Biased says that the algorithm keeps only its estimate, and ends at the fixed point of (2)-(4), which is (8).
	// Its limit for small steps is (24), and it can be accelerated.
	Biased bool
	// InPaper says that the paper proves that, and its bound (7).
	InPaper bool
	// GradientFirst says that (3) takes the gradient at w, before any combining.
	GradientFirst bool
	// CombinesLastByA1 says that the A1 of the scenario is the A2 of (4), as in ATC when that is a text.
	CombinesLastByA1 bool
	// Survives is given for an exact method, which ends at the optimum on a connected network in lockstep.
	// It reports whether that is still so under a fault, which has an Until only if it is over by the end of the run.
	Survives func(f fault.Fault, onMissing fault.Policy) bool
	// ProvenLimit returns the step times curvature below which a node with that weight on itself enlarges no error.
	ProvenLimit func(ownWeight float64) float64
	// StepLimit is a rule of thumb for the largest stable step times curvature, given the Margin of A1.
	// Without one, the bound is that of (7).
	StepLimit func(margin float64) float64
	// Proximal says that prox may hold coordinates, so that the modes are not known although there is a StepLimit.
	Proximal bool
	// OnlyStep says that the StepLimit is there for the default step, and that nothing is known of the modes.
	OnlyStep bool
	// DefaultStep, unless it is 0, is that of an algorithm whose step does not go by the curvature.
	DefaultStep float64
	// CheckWeights and CheckParameter say why the theorem does not apply, or return nil.
	CheckWeights   func(a weights.Matrix, steps []float64) error
	CheckParameter func(p Parameter) error
}

// Exact reports whether the algorithm is proven to have no bias.
func (t Theorem) Exact() bool { return t.Survives != nil }

// KnowsModes reports whether the theorem covers the algorithm's dynamics as well as its end: its slowest modes are
// those of gradient descent or of mixing, it has one fixed point, and it conserves only sums over the nodes.
func (t Theorem) KnowsModes() bool {
	return t.Biased || t.StepLimit != nil && !t.Proximal && !t.OnlyStep
}

var theorems = map[string]Theorem{
	Default: diffusion,
	"cta":   diffusion,
	General: diffusion,
	"dgd": {
		Biased: true, GradientFirst: true, StepLimit: margin,
		ProvenLimit: func(ownWeight float64) float64 { return 2 * ownWeight }, // that weight then absorbs the step
	},
	"exact-diffusion":   {Survives: keepsSum, CheckWeights: checkBalanced, StepLimit: two},
	"extra":             {Survives: keepsSum, CheckWeights: checkBalanced, StepLimit: margin},
	"pg-extra":          {Survives: keepsSum, CheckWeights: checkBalanced, StepLimit: margin, Proximal: true},
	"nids":              {Survives: keepsSum, CheckWeights: checkBalanced},
	"gradient-tracking": {Survives: keepsSum, CheckWeights: checkDoublyStochastic, StepLimit: trackingLimit},
	// No sharp bound is known for it. A plan scales this one by the least share.
	"push-diging": {Survives: keepsPushedSum, StepLimit: trackingLimit},
	"push-pull":   {Survives: keepsPushedSum},
	"admm":        {Survives: keepsHearing, CheckParameter: checkRelaxation},

	"nlms":              {DefaultStep: 0.5},
	"partial-diffusion": mostlyAlone,
	"proxskip":          mostlyAlone,
	"clipped-gossip":    mostlyAlone,
	"gt-svrg":           mostlyAlone,
}

// mostlyAlone halves the default step where mixing does little to average a node's noise. Alone, LMS needs
// mu power (M + 2) < 2, which diffusion's default step misses from M = 8 on, and this one from 18.
var mostlyAlone = Theorem{StepLimit: func(float64) float64 { return 1 }, OnlyStep: true}

var diffusion = Theorem{Biased: true, InPaper: true, ProvenLimit: two}

func two(float64) float64                  { return 2 }
func margin(margin float64) float64        { return margin }
func trackingLimit(margin float64) float64 { return margin * margin / 2 }

// keepsSum is for an algorithm whose memories sum to zero over the nodes.
// Only whole exchanges keep that sum, or ones that both ends of a link skip.
func keepsSum(f fault.Fault, onMissing fault.Policy) bool {
	bothEndsSkip := f.Profile().Delivery == 0 && f.TwoWay() || f.Kind == fault.Sleep
	return bothEndsSkip && onMissing == fault.Self && (!f.Forgets() || f.Until == 0)
}

// keepsPushedSum is for one that pushes its memory. It survives no
// fault, since a node that misses a message cannot give the sender its share back.
func keepsPushedSum(fault.Fault, fault.Policy) bool { return false }

// keepsHearing holds for as long as true values keep coming over every link, however rarely or late.
func keepsHearing(f fault.Fault, _ fault.Policy) bool {
	link := f.Profile()
	return link.Distortion == 0 && link.Delivery > 0 && !link.Lies || f.Until > 0
}

func checkRelaxation(p Parameter) error {
	if p.Value <= 0 || p.Name == "alpha" && p.Value > 1 {
		return fmt.Errorf("admm needs rho above 0, and alpha above 0 and at most 1; found %g", p.Value)
	}
	return nil
}

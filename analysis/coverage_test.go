package analysis

import (
	"cmp"
	"math"
	"strings"
	"testing"
	"unicode"

	"github.com/diffnet/diffnet/internal/testkit/manual"
	"github.com/diffnet/diffnet/scenarios"
)

// situations holds the rows of the manual's table: a name, and then settings.
var situations = [][]string{
	{"No fault"},
	{"A cut that ends", "faults=[{kind: cut, links: [[0, 1]], from: 20, until: 40}]"},
	{"A crash", "faults=[{kind: crash, nodes: [0], from: 20}]"},
	{"A delay on one link", "faults=[{kind: delay, rounds: 1, links: [[0, 1]]}]"},
	{"Loss", "faults=[{kind: loss, probability: 0.2}]"},
	{"Loss, renormalized", "faults=[{kind: loss, probability: 0.2}]", "on_missing=renormalize"},
	{"Loss, with values held", "faults=[{kind: loss, probability: 0.2}]", "on_missing=hold"},
	{"Loss, with held values that expire", "faults=[{kind: loss, probability: 0.2}]", "on_missing=hold", "hold_rounds=2"},
	{"Loss in bursts", "faults=[{kind: loss, probability: 0.2, burst: 4}]"},
	{"Noise", "faults=[{kind: noise, sigma: 0.001}]"},
	{"Quantization", "faults=[{kind: quantize, resolution: 0.001}]"},
	{"A crash that forgets", "faults=[{kind: crash, nodes: [1], from: 5, until: 9, forgets: true}]"},
	{"An affine lie", "faults=[{kind: lie, nodes: [1], sends: '1 + x / 2'}]"},
	{"An affine lie that draws", "faults=[{kind: lie, nodes: [1], sends: 'normal(0.1)'}]"},
	{"Another lie", "faults=[{kind: lie, nodes: [1], sends: 'tanh(x)'}]"},
	{"Sleep", "faults=[{kind: sleep, probability: 0.2}]"},
	{"Gossip", "schedule.kind=gossip"},
	{"A cycle of links", "schedule.kind=matchings"},
	{"A cycle, with loss", "schedule.kind=matchings", "faults=[{kind: loss, probability: 0.2}]"},
	{"Free clocks", "clock=free"},
	{"Mini-batches", "cost.batch=2"},
	{"LMS", "cost.kind=lms"},
	{"A logistic cost", "cost.kind=logistic", "cost.ridge=0.1"},
	{"A logistic cost, with loss", "cost.kind=logistic", "cost.ridge=0.1", "faults=[{kind: loss, probability: 0.2}]"},
	{"A step that decays", "step.decay={power: 1, after: 100}"},
}

// subjects holds the table's columns: a heading, and the keys that choose the strategy.
var subjects = [][2]string{
	{"`atc`", "weights: {a: averaging}"},
	{"`gradient-tracking`", "strategy: gradient-tracking"},
	{"`admm`", "strategy: admm"},
	{"a linear text", "strategy: mine\n" + `strategies: {mine: {round: "v = 0.5 * v + grad(w)\nw = mix(w - mu * v)"}}`},
	{"`partial-diffusion`", "strategy: partial-diffusion"},
	{"`choco` with `top`", "strategy: choco\ncompression: {kind: top, keep: 1}"},
}

// answer says whether a figure is predicted, and why it is missing or approximate.
type answer struct {
	given bool
	why   string
}

// cell has a letter for each figure: a capital if it is exact, a small one if it is approximate, and a dot if it is missing.
func cell(t *testing.T, answers []answer) string {
	letters := []rune("ESCM")
	for i, a := range answers {
		switch {
		case !a.given && a.why == "":
			t.Errorf("figure %c is missing without a reason", letters[i])
		case !a.given:
			letters[i] = '·'
		case a.why != "":
			letters[i] = unicode.ToLower(letters[i])
		}
	}
	return "`" + string(letters) + "`"
}

func answersFor(e *scenarios.Experiment) []answer {
	q := ask(e, e.Faults, e.Costs.Optimum())
	p := q.predictAll(effortAmong(1))
	q.follow(p, []int{0, 60})
	var whyNoEnd, whyNoCurve string
	if p.Notes != nil {
		whyNoEnd = strings.TrimPrefix(p.Notes[0], "no prediction: ")
	}
	if p.path.Short != nil {
		whyNoCurve = p.path.Short.Error()
	}
	hasSteady := !math.IsNaN(float64(p.MSDDB))
	_, whyNoSteady, _ := strings.Cut(p.MSDNote, ", since ")
	whyNoSteady, _, _ = strings.Cut(whyNoSteady, "; ")
	if !hasSteady {
		whyNoSteady = cmp.Or(whyNoSteady, whyNoEnd)
	}
	if p.end.sharp { // only its limit is approximate
		p.Approximate = ""
	}
	return []answer{
		{p.Exact != nil && !p.end.failedCheck, cmp.Or(whyNoEnd, p.Approximate)},
		{p.Stable != nil, p.StableNote},
		{whyNoCurve == "", whyNoCurve},
		{hasSteady, whyNoSteady},
	}
}

func TestTheManualSaysWhatIsPredictedWhen(t *testing.T) {
	const network = "topology: {edges: [[0, 1], [1, 2], [2, 3], [3, 0], [0, 2]]}\ncost: {dimension: 2}\n"
	headings := []string{"under"}
	for _, subject := range subjects {
		headings = append(headings, subject[0])
	}
	table := manual.Head(headings...)
	for _, situation := range situations {
		cells := []string{situation[0]}
		for _, subject := range subjects {
			own := ""
			plan, err := scenarios.Parse("", []byte(network+subject[1]), situation[1:]...)
			if err == nil && plan.Warnings == nil { // not every key applies to every strategy
				own = cell(t, answersFor(plan.Experiments[0]))
			}
			cells = append(cells, own)
		}
		if strings.Join(cells[1:], "") != "" {
			table += manual.Row(cells...)
		}
	}
	manual.Generated(t, "predicted.md", table)
}

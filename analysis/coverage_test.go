package analysis

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/scenarios"
)

var update = flag.Bool("update", false, "write the generated tables anew")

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

// subjects holds the table's sections: a heading, and the keys that choose the strategy.
var subjects = [][2]string{
	{"Diffusion: `atc`", "weights: {a: averaging}"},
	{"An exact method: `gradient-tracking`", "strategy: gradient-tracking"},
	{"Values on links: `admm`", "strategy: admm"},
	{"A linear text: diffusion with momentum",
		"strategy: mine\n" + `strategies: {mine: {round: "v = 0.5 * v + grad(w)\nw = mix(w - mu * v)"}}`},
	{"A text that draws what it sends: `partial-diffusion`", "strategy: partial-diffusion"},
	{"Compression: `choco` with `top`", "strategy: choco\ncompression: {kind: top, keep: 1}"},
}

// reasons numbers those that the predictors give, in the order in which they first come.
type reasons []string

// cell says how a figure is predicted, given whether it is, and why it is missing or approximate.
func (r *reasons) cell(given bool, why string) string {
	if given && why == "" {
		return "yes"
	}
	if !slices.Contains(*r, why) {
		*r = append(*r, why)
	}
	number := 1 + slices.Index(*r, why)
	if given {
		return fmt.Sprintf("roughly (%d)", number)
	}
	return fmt.Sprintf("no (%d)", number)
}

func (r *reasons) row(e *scenarios.Experiment) []string {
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
	return []string{
		r.cell(p.Exact != nil && !p.end.failedCheck, cmp.Or(whyNoEnd, p.Approximate)),
		r.cell(p.Stable != nil, p.StableNote),
		r.cell(whyNoCurve == "", whyNoCurve), r.cell(hasSteady, whyNoSteady),
	}
}

func TestTheManualSaysWhatIsPredictedWhen(t *testing.T) {
	const path, marker = "../docs/predicted.md", "<!-- The rest is generated: go generate ./analysis -->\n"
	const network = "topology: {edges: [[0, 1], [1, 2], [2, 3], [3, 0], [0, 2]]}\ncost: {dimension: 2}\n"
	var text strings.Builder
	var why reasons
	for _, subject := range subjects {
		fmt.Fprintf(&text, "\n## %s\n\n| under | the end | stability | the curve | the steady MSD |\n", subject[0])
		text.WriteString("| --- | --- | --- | --- | --- |\n")
		for _, situation := range situations {
			plan, err := scenarios.Parse("", []byte(network+subject[1]), situation[1:]...)
			if err == nil && plan.Warnings == nil { // not every key applies to every strategy
				fmt.Fprintf(&text, "| %s | %s |\n", situation[0], strings.Join(why.row(plan.Experiments[0]), " | "))
			}
		}
	}
	text.WriteString("\n## The reasons\n\n")
	for i, reason := range why {
		if reason == "" {
			t.Fatal("a figure is missing without a reason in\n", &text)
		}
		fmt.Fprintf(&text, "%d. %s%s.\n", i+1, strings.ToUpper(reason[:1]), reason[1:])
	}
	page, err := os.ReadFile(path)
	opening, table, _ := strings.Cut(strings.ReplaceAll(string(page), "\r", ""), marker)
	if err == nil && *update {
		err = os.WriteFile(path, []byte(opening+marker+text.String()), 0o644)
	} else if table != text.String() {
		t.Error(path, "is out of date; run go generate ./analysis")
	}
	if err != nil {
		t.Fatal(err)
	}
}

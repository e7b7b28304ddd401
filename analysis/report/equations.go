package report

import (
	"cmp"
	"fmt"
	"html/template"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/model/cost"
)

// This file says in equations what was run.

var (
	script = regexp.MustCompile(`([_^])\{([^}]*)\}`)
	// A letter on its own is a variable, and so is each letter of a subscript.
	variable = regexp.MustCompile(`\b[A-Za-z]\b|[μφψδ]|\b(?:lk)\b`)
)

// formulas sets some lines of mathematics, in which x_{k} and x^{2} have their usual meaning. They hold nothing of a user's but numbers.
func formulas(lines ...string) template.HTML {
	for i, line := range lines {
		line = script.ReplaceAllStringFunc(line, func(s string) string {
			return fmt.Sprintf("<%[1]s>%[2]s</%[1]s>", map[byte]string{'_': "sub", '^': "sup"}[s[0]], s[2:len(s)-1])
		})
		lines[i] = variable.ReplaceAllString(line, "<var>$0</var>")
	}
	return template.HTML(strings.Join(lines, "<br>"))
}

// costs gives each built-in kind's name in a sentence, and node k's cost.
var costs = map[string]struct{ name, formula string }{
	cost.LeastSquares: {"a least-squares cost", "∑_{i} (x_{i}^{⊤}w − y_{i})^{2}"},
	cost.PseudoHuber:  {"a pseudo-Huber cost", "∑_{i} δ^{2} (√(1 + (x_{i}^{⊤}w − y_{i})^{2} / δ^{2}) − 1)"},
	cost.Logistic:     {"a logistic cost", "∑_{i} log(1 + exp(−y_{i} x_{i}^{⊤}w))"},
	cost.Softmax:      {"a softmax cost", "∑_{i} (log ∑_{c} exp(x_{i}^{⊤}w_{c}) − x_{i}^{⊤}w_{y(i)})"},
	cost.LMS:          {"the mean squared error of a stream of regressors u and noisy measurements d", "½ 𝔼 (d_{k} − u_{k}^{⊤}w)^{2}"},
	cost.Quadratic:    {"a quadratic cost", "½ w^{⊤}H_{k} w + b_{k}^{⊤}w"},
}

func baseName(file string) string { return path.Base(strings.ReplaceAll(file, `\`, "/")) }

func describeProblem(e *analysis.Experiment) statement {
	spec, penalty := e.Plan.Costs.Specs[0], e.Plan.Setup.Options.Penalty
	kind, known := costs[spec.Kind]
	text := fmt.Sprintf("The nodes seek the w of dimension %d that minimises the sum of their costs. Node k has %s", spec.Dimension, cmp.Or(kind.name, "a cost of your own"))
	if strings.Contains(kind.formula, "x_{i}") {
		text += describeRows(e)
	}
	text += "."
	if e.Plan.Batch > 0 && spec.Kind != cost.LMS {
		text += fmt.Sprintf(" Each gradient is estimated from %d of them, drawn at random.", e.Plan.Batch)
	}
	if e.Plan.Dynamics(e.Plan.Faults).Drifts() {
		text += " The best w drifts at random."
	}
	lines := []string{"w° = argmin ∑_{k} J_{k}(w)"}
	if penalty.Bounded {
		lines[0] += fmt.Sprintf(", with each coordinate from %g to %g", penalty.Box[0], penalty.Box[1])
	}
	if known {
		lines = append(lines, "J_{k}(w) = "+kind.formula)
	}
	if known && spec.Ridge > 0 {
		lines[1] += " + " + drawing.Number(spec.Ridge, 4) + " ‖w‖^{2}"
	}
	if known && penalty.L1 > 0 {
		lines[1] += " + " + drawing.Number(penalty.L1, 4) + " ‖w‖_{1}"
	}
	if spec.FreeIntercept && (spec.Ridge > 0 || penalty.L1 > 0) {
		text += " The norms of w leave out its last coordinate, which is the intercept."
	}
	if spec.Kind == cost.PseudoHuber {
		lines[1] += ", with δ = " + drawing.Number(spec.Delta, 4)
	}
	return statement{Text: text, Formulas: formulas(lines...)}
}

func describeRows(e *analysis.Experiment) string {
	var counts []int
	for _, spec := range e.Plan.Costs.Specs {
		counts = append(counts, len(spec.Targets))
	}
	rows := fmt.Sprint(slices.Min(counts))
	if slices.Max(counts) > slices.Min(counts) {
		rows += fmt.Sprint(" to ", slices.Max(counts))
	}
	origin := ", which are drawn at random"
	if file := givenText(e, "cost.file"); file != "" {
		origin = ", which come from " + baseName(file)
	} else if isGiven(e, "cost.data") {
		origin = ", which the scenario gives"
	}
	return " on its own " + rows + " rows of features x and targets y" + origin
}

func describeAlgorithm(e *analysis.Experiment) statement {
	s := describeRecursion(e)
	if e.Plan.Setup.Guest == nil {
		return s
	}
	s.Text = strings.TrimSpace(describeGuest(e) + " " + strings.TrimPrefix(s.Text, ownAlgorithm(e)))
	return s
}

func ownAlgorithm(e *analysis.Experiment) string {
	return "Your own algorithm " + strategyName(e).text + "."
}

func describeParameter(p algorithm.Parameter) string {
	switch {
	case p.Each:
		return "a value of " + p.Name + " for each node"
	case p.Vector:
		return "a vector " + p.Name
	}
	return p.Name + " = " + drawing.Number(p.Value, 4)
}

func describeRecursion(e *analysis.Experiment) statement {
	description := e.Plan.Algorithm()
	if description.IsDiffusion() {
		return statement{Text: description.Summary + " In each round, node k computes:", Formulas: diffusionFormulas(e)}
	}
	s := statement{Text: cmp.Or(description.Summary, ownAlgorithm(e))}
	var values []string
	for _, p := range e.Plan.Setup.Options.Parameters {
		if _, swept := e.Parameters.Get("parameters." + p.Name); !swept {
			values = append(values, describeParameter(p))
		}
	}
	if values != nil {
		s.Text += " It has " + listed(values, "and") + "."
	}
	s.Code = strings.TrimSpace(description.Round)
	if start := strings.TrimSpace(description.Start); start != "" {
		s.Code = "# At the start:\n" + start + "\n# In each round:\n" + s.Code
	}
	return s
}

// diffusionFormulas gives (2) to (4), without a step that the strategy does not have.
func diffusionFormulas(e *analysis.Experiment) template.HTML {
	keys := e.Plan.Algorithm().Weights()
	first, second := "a_{lk}", "a_{lk}"
	if keys.A1 != "" && keys.A2 != "" {
		first, second = "a_{1,lk}", "a_{2,lk}"
	}
	var lines []string
	combined, adapted := "w_{k}", "w_{k}"
	if keys.A1 != "" {
		combined = "φ_{k}"
		lines = append(lines, "φ_{k} = ∑_{l} "+first+" w_{l}")
	}
	if keys.A2 != "" {
		adapted = "ψ_{k}"
	}
	gradient := "∇J_{k}(" + combined + ")"
	if !e.Plan.C.Diagonal() {
		gradient = "∑_{l} c_{lk} ∇J_{l}(" + combined + ")"
	}
	lines = append(lines, adapted+" = "+combined+" − μ_{k} "+gradient)
	if keys.A2 != "" {
		lines = append(lines, "w_{k} = ∑_{l} "+second+" ψ_{l}")
	}
	return formulas(lines...)
}

// calls explains those of the language of texts.
var calls = []struct{ call, meaning string }{
	{"grad(", "grad is the gradient of the node's own cost"},
	{"mix(", "mix is the weighted mean over the node and its neighbours"},
	{"push(", "push is the sum of the shares that they send it"},
	{"prox(", "prox is the proximal step of the l1 term and the bounds"},
	{"solve(", "solve is the proximal step of the node's own cost"},
	{"compress(", "compress is a vector as compression leaves it"},
}

func (w *words) describeNotation() string {
	var inPaper bool
	codes := map[string]bool{}
	for _, e := range w.experiments {
		s := describeAlgorithm(e)
		inPaper = inPaper || s.Formulas != ""
		codes[s.Code] = true
	}
	meanings := []string{"w is the node's estimate", "mu is its step-size"}
	for _, c := range calls {
		for code := range codes {
			if strings.Contains(code, c.call) {
				meanings = append(meanings, c.meaning)
			}
		}
	}
	var sentences []string
	if inPaper {
		sentences = append(sentences, "The sums go over node k and its neighbours l. Its estimate is w, its step-size is μ, and a and c are the weights that it gives to estimates and gradients.")
	}
	if len(meanings) > 2 {
		sentences = append(sentences, "In the lines that each node runs, "+listed(meanings, "and")+".")
	}
	bias := "The bias is the optimum w° minus an estimate."
	if !w.allFromOptimum() {
		bias = "The bias is the reference minus an estimate."
	}
	return strings.Join(append(sentences, bias), " ")
}

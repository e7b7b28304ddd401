package report

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/model/fault"
)

// This file says in words what was run.

// topic is one side of what was run. It has a statement for each way that the experiments have it.
type topic struct {
	Name       string
	Statements []statement
	// More counts the ways that are left out.
	More int
}

// statement is some sentences, with any formulas, or any lines of an algorithm's text.
type statement struct {
	Text     string
	Formulas template.HTML
	Code     string
	// Scope says in how many experiments it holds, unless that is all.
	Scope string
}

const algorithmTopic = "Algorithm"

func (w *words) overview() (topics []topic) {
	const mostWays, mostAlgorithms = 4, 16
	each := func(name string, most int, describe func(*analysis.Experiment) statement) {
		t, holding := topic{Name: name}, map[statement]int{}
		for _, e := range w.experiments {
			s := describe(e)
			isNew := holding[s] == 0 && s.Text != ""
			if isNew && len(t.Statements) < most {
				t.Statements = append(t.Statements, s)
			} else if isNew {
				t.More++
			}
			holding[s]++
		}
		for i, s := range t.Statements {
			if holding[s] < len(w.experiments) && name != algorithmTopic {
				t.Statements[i].Scope = fmt.Sprintf("In %d of the %d experiments", holding[s], len(w.experiments))
			}
		}
		if t.Statements != nil {
			topics = append(topics, t)
		}
	}
	all := func(name, text string) {
		if text != "" {
			topics = append(topics, topic{Name: name, Statements: []statement{{Text: text}}})
		}
	}
	each("Network", mostWays, w.describeNetwork)
	each("Problem", mostWays, describeProblem)
	each("Reference", mostWays, w.describeReference)
	each(algorithmTopic, mostAlgorithms, describeAlgorithm)
	all("Notation", w.describeNotation())
	all("Weights", w.describeWeights())
	all("Steps", w.describeSteps())
	each("Faults", mostWays, describeFaults)
	each("Length", mostWays, describeLength)
	all("Sweep", w.describeSweep())
	return topics
}

// listed joins words as "a, b or c", with another last word if asked. It leaves out repeats.
func listed(words []string, last string) string {
	const most = 10
	var distinct []string
	for _, word := range words {
		if len(distinct) <= most && !slices.Contains(distinct, word) {
			distinct = append(distinct, word)
		}
	}
	switch count := len(distinct); {
	case count > most:
		return strings.Join(distinct[:most], ", ") + " " + last + " others"
	case count > 1:
		return strings.Join(distinct[:count-1], ", ") + " " + last + " " + distinct[count-1]
	}
	return strings.Join(distinct, "")
}

func (w *words) describeNetwork(e *analysis.Experiment) statement {
	g, setting := e.Plan.Graph, e.Plan.Setup
	link := "link"
	if g.Directed() {
		link = "directed link"
	}
	text := fmt.Sprintf("The network has %s and %s", input.Count(g.Len(), "node"), input.Count(len(g.Links()), link))
	if file := givenText(e, "topology.file"); file != "" {
		text += ", read from " + baseName(file)
	} else if kind := strings.ToLower(givenText(e, "topology.kind")); kind != "" && kind != "edges" {
		shape := cmp.Or(w.terms["topology.kind"].words[kind], kind)
		text += map[bool]string{false: ", and is a ", true: ", and is an "}[strings.HasPrefix(shape, "e")] + shape
	}
	text += "."
	switch {
	case setting.Rota != nil && setting.Rota.Drawn:
		text += " Each round uses one link, drawn at random."
	case setting.Rota != nil:
		text += fmt.Sprintf(" The links take turns, in a cycle of %s.", input.Count(setting.Rota.Period(), "round"))
	case e.Plan.Periods != nil:
		text += " Each node steps by its own clock, and waits for no other."
	}
	return statement{Text: text}
}

func (w *words) describeWeights() string {
	var estimates, gradients []string
	for _, e := range w.experiments {
		keys := e.Plan.Algorithm().Weights()
		for _, key := range []string{keys.A1, keys.A2} {
			if key != "" {
				estimates = append(estimates, ruleName(e, key))
			}
		}
		if !e.Plan.C.Diagonal() {
			gradients = append(gradients, ruleName(e, "c"))
		}
	}
	if estimates == nil {
		return ""
	}
	text := "Estimates are combined by " + listed(estimates, "or") + "."
	if gradients != nil {
		text += " Where gradients are shared, it is by " + listed(gradients, "or") + "."
	}
	return text
}

// ruleName says where the matrix at a key of the scenario's weights came from.
func ruleName(e *analysis.Experiment, key string) string {
	if key != "c" && !isGiven(e, "weights."+key) {
		key = "a"
	}
	rule := strings.ToLower(strings.TrimSpace(givenText(e, "weights."+key)))
	switch {
	case !isGiven(e, "weights."+key) && e.Plan.Graph.Directed():
		rule = "averaging"
	case !isGiven(e, "weights."+key):
		rule = "metropolis"
	case rule == "":
		return "a given matrix"
	case rule == "identity":
		return "the identity (no cooperation)"
	}
	return "the " + strings.ReplaceAll(cmp.Or(weightRules[rule], rule), " ", "-") + " rule"
}

func (w *words) describeSteps() string {
	least, most := math.Inf(1), 0.0
	var equal, unequal, decays bool
	for _, e := range w.experiments {
		if e.Plan.Algorithm().HasStep() {
			largest := slices.Max(e.Plan.Steps)
			least = min(least, largest)
			most = max(most, largest)
			equal = equal || slices.Min(e.Plan.Steps) == largest
			unequal = unequal || slices.Min(e.Plan.Steps) < largest
			decays = decays || e.Plan.Setup.Options.Decay.Power != 0
		}
	}
	size := "is " + drawing.Number(most, 3)
	if least < most {
		size = fmt.Sprintf("ranges from %s to %s over the experiments", drawing.Number(least, 3), drawing.Number(most, 3))
	}
	var text string
	switch {
	case equal && unequal:
		text = "The nodes' step-sizes are equal in some experiments and unequal in others. The largest " + size + "."
	case unequal:
		text = "The nodes' step-sizes are unequal. The largest " + size + "."
	case equal:
		text = "All nodes have the same step-size, which " + size + "."
	}
	if decays {
		text += " Where steps decay, that is in the first round."
	}
	return text
}

var missingValues = map[fault.Policy]string{
	fault.Self:        "uses its own in its place",
	fault.Renormalize: "scales up the weights of the others",
	fault.Hold:        "uses the last one that it heard",
}

func describeFaults(e *analysis.Experiment) statement {
	const mostFaults = 4
	var faults []string
	for _, f := range e.Faults[:min(len(e.Faults), mostFaults)] {
		text := f.Describe(e.Plan.Graph)
		if f.Until > 0 {
			text += fmt.Sprintf(" in rounds %d to %d", f.From, f.Until-1)
		} else if f.From > 1 {
			text += fmt.Sprintf(" from round %d on", f.From)
		}
		faults = append(faults, text)
	}
	if more := len(e.Faults) - mostFaults; more > 0 {
		faults = append(faults, fmt.Sprintf("and %d more", more))
	}
	var sentences []string
	if faults != nil {
		sentences = append(sentences, "The run has these faults: "+strings.Join(faults, "; ")+".")
	}
	deadline := e.Plan.Setup.Deadline
	if deadline > 0 {
		sentences = append(sentences, fmt.Sprintf("No node waits longer than %s for its neighbours.", deadline))
	}
	if deadline > 0 || e.Messages.Dropped > 0 {
		sentences = append(sentences, "A node that misses a value "+missingValues[e.Plan.OnMissing]+".")
	}
	return statement{Text: strings.Join(sentences, " ")}
}

func describeLength(e *analysis.Experiment) statement {
	text := fmt.Sprintf("It runs until the estimates are within a relative %s of where they settle", drawing.Number(e.Plan.Stop.Tolerance, 3))
	if e.Plan.Stop.Exact {
		text = "It runs for " + input.Count(e.Plan.Stop.Rounds, "round")
	} else if e.StandardErrors.Values != nil {
		text = "The estimates never settle, so it runs until their mean can be tested"
	}
	if e.Trials > 1 {
		text += fmt.Sprintf(", in %d independent trials", e.Trials)
	}
	if e.Accelerated {
		text += ", and extrapolates from them to save rounds"
	}
	return statement{Text: text + "."}
}

func (w *words) describeSweep() string {
	var parts []string
	for _, key := range w.keys {
		var values []string
		for _, v := range w.values[key] {
			values = append(values, v.bare.text)
		}
		if _, err := strconv.ParseFloat(w.values[key][0].json, 64); err == nil && len(values) > 4 {
			values = []string{fmt.Sprintf("%d values from %s to %s", len(values), values[0], values[len(values)-1])}
		}
		parts = append(parts, fmt.Sprintf("%s (%s)", w.keyName(key).text, listed(values, "and")))
	}
	if len(w.experiments) == 1 {
		return ""
	}
	return fmt.Sprintf("The %d experiments differ in these settings: %s.", len(w.experiments), strings.Join(parts, "; "))
}

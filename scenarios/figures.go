package scenarios

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record/presentation"
)

// This file reads the key figures, and tells the report how a scenario spells its settings.

const maxReplacements = 1000

func figureKeys() *declaration {
	return aMapping(
		key("preset", aChoice(string(presentation.Screen), presentation.Presets()...), "The size of the figures and of their type."),
		key("width", aText("a width with its unit, such as 84mm, 3.5in or 240pt"), "Their width, in place of the preset's."),
		key("font_size", aNumber(5, 14), "The size of their type in points, in place of the preset's."),
		key("series", aText("a swept key, such as strategy"), "The swept key whose values are the curves of one figure."),
		key("against", aText("a swept key, such as cost.drift"), "The swept key on the x axis of the bias and of the steady MSD."),
		key("draw", either(aFigureName(), aList("a list of figures' names", aFigureName())), "Figures to draw beside those that the run chooses, or all."),
		key("centralised", aFlag(), "Whether to draw the theory of one filter that gets all nodes' data. By default only an lms cost has it."),
		key("axes", byName(aMapping(
			key("x", anAxis(), "The horizontal axis."), key("y", anAxis(), "The vertical axis."),
		)), "Limits and scales by the figure's name. A name without a number covers all of its kind."),
		key("titles", byName(aText("a title")), "Titles by the figure's name, such as bias or msd-2. The title none leaves it out."),
		key("labels", byName(aText("a label")), "Words for a swept key, for a setting such as strategy=atc, or in place of any that a figure has."),
	).called("a mapping such as {preset: column}")
}

func aFigureName() *declaration { return aText("a figure's name, such as bytes") }

func anAxis() *declaration {
	const largest = 1e100
	return aMapping(
		key("from", aNumber(-largest, largest), "The lower limit."),
		key("to", aNumber(-largest, largest), "The upper limit."),
		key("log", aFlag(), "Whether the scale is logarithmic."),
	).called("a mapping such as {from: 1, to: 500, log: true}")
}

// Wishes returns what the scenario says of its figures. It is for diffnet's own packages.
func (e *Experiment) Wishes() presentation.Style { return e.wishes }

// Given returns the single value that the experiment's scenario has at a dotted key, or "". It also reports
// whether there is anything at that key, such as a list. It is for diffnet's own packages.
func (e *Experiment) Given(key string) (text string, found bool) {
	node := e.root
	for name := range strings.SplitSeq(key, ".") {
		node = childOf(node, name)
	}
	if node == nil || isNull(node) {
		return "", false
	}
	return node.Value, true
}

// childOf returns an entry of a mapping or a list, or nil.
func childOf(node *yaml.Node, name string) *yaml.Node {
	if node == nil {
		return nil
	}
	if i, err := strconv.Atoi(name); node.Kind == yaml.SequenceNode && err == nil && i >= 0 && i < len(node.Content) {
		return node.Content[i]
	}
	if node.Kind != yaml.MappingNode {
		return nil
	}
	if i := findKey(node, name); i >= 0 {
		return node.Content[i+1]
	}
	return nil
}

// readWishes reads them once, since they cannot be swept.
func readWishes(v value, experiments []*Experiment, points [][]Parameter) {
	wishes := presentation.Style{
		Preset: presentation.Preset(v.get("preset").choice()),
		Titles: readReplacements(v.get("titles")), Labels: readReplacements(v.get("labels")),
	}
	if width := v.get("width"); width.given() {
		wishes.Width = width.points()
	}
	if size := v.get("font_size"); size.given() {
		wishes.FontSize = size.number()
	}
	wishes.Series = readSweptKey(v, "series", points)
	wishes.Against = readSweptKey(v, "against", points)
	if wishes.Against != "" && wishes.Against == wishes.Series {
		v.get("against").fail("%s is figures.series too, and a key cannot both tell the curves apart and be their x axis", wishes.Against)
	}
	if draw := v.get("draw"); draw.given() {
		for _, name := range draw.oneOrMore() {
			wishes.Draw = append(wishes.Draw, name.figureName(presentation.All))
		}
	}
	if centralised := v.get("centralised"); centralised.given() {
		wishes.Centralised = new(centralised.flag())
	}
	for name, axes := range v.get("axes").entries {
		wishes.Axes = append(wishes.Axes, presentation.Axes{Figure: name.figureName(), X: axes.get("x").axisRange(), Y: axes.get("y").axisRange()})
	}
	for _, e := range experiments {
		e.wishes = wishes
	}
}

// readSweptKey returns the one that a key under figures names, or "".
func readSweptKey(figures value, under string, points [][]Parameter) string {
	v := figures.get(under)
	if !v.given() {
		return ""
	}
	named := v.text()
	sweeps := func(point []Parameter) bool {
		return slices.ContainsFunc(point, func(p Parameter) bool { return p.Key == named })
	}
	if !slices.ContainsFunc(points, sweeps) { // no error, since --set may have taken it out of the sweep
		v.note("figures.%s: %s is not swept, so it has no effect", under, named)
		return ""
	}
	return named
}

// figureName also takes some other words.
func (v value) figureName(others ...string) string {
	name := v.node.Value
	if !presentation.IsFigure(name) && !slices.Contains(others, name) {
		v.fail("there is no figure %q; %s", input.Shorten(name), input.Suggest(name, append(others, presentation.Kinds()...)))
	}
	return name
}

func (v value) axisRange() (r presentation.Range) {
	if log := v.get("log"); log.given() {
		r.Log = new(log.flag())
	}
	limit := func(key string) *float64 {
		own := v.get(key)
		if !own.given() {
			return nil
		}
		if r.Log != nil && *r.Log && own.number() < 1e-100 {
			own.expectInstead("a number above 0, since the axis is logarithmic")
		}
		return new(own.number())
	}
	r.From = limit("from")
	r.To = limit("to")
	if r.From != nil && r.To != nil && !(*r.To-*r.From > 1e-9*math.Abs(*r.From)) {
		v.get("to").expectInstead("a number above that of from")
	}
	return r
}

func readReplacements(v value) (all []presentation.Replacement) {
	for of, text := range v.entries {
		if len(all) == maxReplacements {
			v.fail("there may be %d at most", maxReplacements)
		}
		if text.given() {
			all = append(all, presentation.Replacement{Of: of.node.Value, Text: text.text()})
		}
	}
	return all
}

var lengthWithUnit = regexp.MustCompile(`^([0-9.]+) *(mm|cm|in|pt)$`)

// points returns a figure's width.
func (v value) points() float64 {
	const narrowest, widest = 140, 1200
	parts := lengthWithUnit.FindStringSubmatch(v.text())
	if parts == nil {
		v.expect()
		return 0
	}
	length, err := strconv.ParseFloat(parts[1], 64)
	length *= map[string]float64{"mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72, "pt": 1}[parts[2]]
	if err != nil || length < narrowest || length > widest {
		v.expectInstead("a width between 50mm and 420mm")
	}
	return length
}

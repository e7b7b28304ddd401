package report

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/scenarios"
)

// words names the settings of a sweep as a reader would.
type words struct {
	*replacements
	experiments []*analysis.Experiment
	terms       map[string]term
	// keys lists the swept ones in order, and values has each one's different values.
	keys   []string
	values map[string][]value
	// telling remembers the results of tellingKeys, by the joined keys that it was given.
	telling map[string][]string
}

// phrase begins with a capital only if it always does. One that is verbatim is the user's, and never gets a capital.
type phrase struct {
	text     string
	verbatim bool
}

// value is one that a swept key takes. Its bare phrase is for an axis, which already names the key.
type value struct {
	json        string
	whole, bare phrase
}

func newWords(experiments []*analysis.Experiment) *words {
	w := &words{
		replacements: newReplacements(experiments[0].Plan.Wishes()), experiments: experiments,
		terms: vocabulary(), values: map[string][]value{}, telling: map[string][]string{},
	}
	w.keys, _ = analysis.Series(experiments, "")
	for _, key := range w.keys {
		w.values[key] = w.nameValues(key)
	}
	return w
}

// tellingKeys leaves out of some keys those that never vary, or whose value follows from those of the ones before them.
func (w *words) tellingKeys(keys []string) []string {
	id := strings.Join(keys, "\n")
	if kept, known := w.telling[id]; known {
		return kept
	}
	var kept []string
	settings := 1
	for _, key := range keys {
		longer, seen := append(slices.Clone(kept), key), map[string]bool{}
		for _, e := range w.experiments {
			seen[identity(e, longer)] = true
		}
		if len(seen) > settings {
			kept = longer
			settings = len(seen)
		}
	}
	w.telling[id] = kept
	return kept
}

// nameValues gives each value of a key a phrase that no other has.
func (w *words) nameValues(key string) (values []value) {
	var takers []*analysis.Experiment
	seen, style := map[string]bool{}, numberStyle{}
	for _, e := range w.experiments {
		if p, swept := e.Parameters.Get(key); swept && !seen[string(p.Value)] {
			seen[string(p.Value)] = true
			takers = append(takers, e)
			x, _ := p.Number()
			style.powers = style.powers || key == stepKey && x < 0.01
		}
	}
	distinct := false
	for style.digits = 3; !distinct && style.digits <= 15; style.digits += 3 {
		values = nil
		seen = map[string]bool{}
		for i, e := range takers {
			p, _ := e.Parameters.Get(key)
			values = append(values, w.nameValue(e, p, style, i))
			seen[values[i].whole.text] = true
		}
		distinct = len(seen) == len(values)
	}
	for i := 0; !distinct && i < len(values); i++ {
		values[i].whole.text += fmt.Sprintf(" (%d)", i+1)
		values[i].bare.text += fmt.Sprintf(" (%d)", i+1)
	}
	for i := 0; key == "step.spread" && len(values) == 2 && seen[equalSteps] && i < 2; i++ {
		if values[i].whole.text != equalSteps {
			values[i].whole.text = "unequal steps"
		}
		values[i].bare = values[i].whole
	}
	for i, e := range takers {
		p, _ := e.Parameters.Get(key)
		if own, given := w.labelOfSetting(p); given {
			values[i].whole = phrase{own, true}
			values[i].bare = phrase{own, true}
		}
	}
	return values
}

// nameValue spells out a mapping that is short. It numbers what is too long for that, such as a matrix.
func (w *words) nameValue(e *analysis.Experiment, p scenarios.Parameter, style numberStyle, position int) value {
	const longestJSON, longestPhrase = 300, 60
	v, name := value{json: string(p.Value)}, w.keyName(p.Key)
	var parsed yaml.Node
	if len(p.Value) <= longestJSON && yaml.Unmarshal(p.Value, &parsed) == nil {
		node := parsed.Content[0]
		if node.Kind == yaml.ScalarNode {
			v.whole, v.bare = w.nameScalar(e, p.Key, node.Value, style)
			return v
		}
		v.whole = join(w.nameParts(e, p.Key, node, style))
	}
	if strings.HasPrefix(p.Key, "weights.") && p.Value[0] == '[' {
		v.whole = phrase{text: fmt.Sprint("matrix ", position+1)}
	}
	if v.whole.text == "" || utf8.RuneCountInString(v.whole.text) > longestPhrase {
		v.whole = phrase{fmt.Sprint(name.text, " ", position+1), name.verbatim}
	}
	v.bare = v.whole
	return v
}

func (w *words) nameParts(e *analysis.Experiment, key string, node *yaml.Node, style numberStyle) (parts []phrase) {
	switch {
	case node.Kind == yaml.ScalarNode:
		whole, _ := w.nameScalar(e, key, node.Value, style)
		return []phrase{whole}
	case len(node.Content) == 0:
		return []phrase{{text: w.term(e, key).absent}}
	case node.Kind == yaml.MappingNode:
		for entry := range slices.Chunk(node.Content, 2) {
			// A fault's amount names its kind too.
			if inner := key + "." + entry[0].Value; !faultKind.MatchString(inner) || !w.hasAmount(entry[1].Value) {
				parts = append(parts, w.nameParts(e, inner, entry[1], style)...)
			}
		}
	case key == "faults":
		for i, fault := range node.Content {
			parts = append(parts, w.nameParts(e, fmt.Sprint("faults.", i), fault, style)...)
		}
	default:
		return []phrase{{text: w.term(e, key).name + " " + spellList(node)}}
	}
	return parts
}

var (
	faultKind = regexp.MustCompile(`^faults\.\d+\.kind$`)
	faultKey  = regexp.MustCompile(`^(faults\.(\d+))\.(.+)$`)
	// unitAfterNumber finds the place for a blank in 20ms.
	unitAfterNumber = regexp.MustCompile(`^([0-9.]+)([a-zA-Zµ/]+)$`)
)

func (w *words) hasAmount(kind string) bool {
	for key := range w.terms {
		if strings.HasPrefix(key, kind+".") {
			return true
		}
	}
	return false
}

func spellList(node *yaml.Node) string {
	if node.Kind == yaml.ScalarNode {
		return node.Value
	}
	items := make([]string, len(node.Content))
	for i, item := range node.Content {
		items[i] = spellList(item)
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// term returns that of a key in an experiment. It makes one up for a key that the vocabulary lacks.
func (w *words) term(e *analysis.Experiment, key string) term {
	parts := strings.Split(key, ".")
	last := strings.ReplaceAll(parts[len(parts)-1], "_", " ")
	if fault := faultKey.FindStringSubmatch(key); fault != nil {
		kind := strings.ToLower(givenText(e, fault[1]+".kind"))
		if t, known := w.terms[kind+"."+fault[3]]; known {
			return t
		}
		if fault[3] == "kind" {
			return term{name: "fault", pattern: "%s"}
		}
		if fault[3] == "from" || fault[3] == "until" {
			return term{name: kind + " " + last + " round", pattern: last + " round %s"}
		}
		return term{name: last}
	}
	if t, known := w.terms[key]; known {
		return t
	}
	if len(parts) > 1 && parts[len(parts)-2] == "parameters" {
		symbol := drawing.AsGreek(parts[len(parts)-1])
		return term{name: "parameter " + symbol, pattern: strings.ReplaceAll(symbol, "%", "%%") + " = %s"}
	}
	return term{name: last}
}

// keyName is for an axis or a heading.
func (w *words) keyName(key string) phrase {
	if own, given := w.label(key); given {
		return phrase{own, true}
	}
	sweeps := func(e *analysis.Experiment) bool {
		_, swept := e.Parameters.Get(key)
		return swept
	}
	return phrase{text: w.term(w.experiments[max(0, slices.IndexFunc(w.experiments, sweeps))], key).name + w.faultNumber(key)}
}

// faultNumber tells two faults apart that have the same key swept.
func (w *words) faultNumber(key string) string {
	own := faultKey.FindStringSubmatch(key)
	for _, other := range w.keys {
		if twin := faultKey.FindStringSubmatch(other); own != nil && twin != nil && other != key && twin[3] == own[3] {
			position, _ := strconv.Atoi(own[2])
			return fmt.Sprintf(" (fault %d)", position+1)
		}
	}
	return ""
}

// numberStyle is the same for all values of a key.
type numberStyle struct {
	digits int
	powers bool
}

func (s numberStyle) write(x float64) string {
	switch {
	case x == math.Trunc(x) && math.Abs(x) < 1e6:
		return drawing.Number(x, 6)
	case s.powers:
		return drawing.PowerOfTen(x, s.digits)
	}
	return drawing.Number(x, s.digits)
}

func (w *words) nameScalar(e *analysis.Experiment, key, text string, style numberStyle) (whole, bare phrase) {
	t := w.term(e, key)
	x, err := strconv.ParseFloat(text, 64)
	isNumber := err == nil && key != "seed"
	word, hasWord := t.words[strings.ToLower(text)]
	switch {
	case key == "strategy":
		return strategyName(e), strategyName(e)
	case text == "null":
		whole = phrase{text: cmp.Or(t.absent, "default "+t.name)}
		return whole, whole
	case isNumber:
		word, hasWord = t.words[strconv.FormatFloat(x, 'g', -1, 64)]
		bare = phrase{text: style.write(x)}
	case hasWord:
		return phrase{text: word}, phrase{text: word}
	case strings.HasSuffix(key, ".file"):
		whole = phrase{baseName(text), true}
		return whole, whole
	default:
		bare = phrase{text: cmp.Or(t.bare[strings.ToLower(text)], unitAfterNumber.ReplaceAllString(text, "$1 $2"))}
	}
	amount := bare.text
	if isNumber && t.percent {
		amount = style.write(100*x) + "%"
	}
	own, renamed := w.label(key)
	switch {
	case renamed:
		return phrase{own + " = " + bare.text, true}, bare
	case hasWord:
		whole.text = word
	case t.pattern != "":
		whole.text = fmt.Sprintf(t.pattern, amount)
		whole.verbatim = strings.HasSuffix(t.pattern, " = %s") && !strings.Contains(strings.TrimSuffix(t.pattern, " = %s"), " ")
	default:
		whole.text = t.name + " " + amount
	}
	whole.text += w.faultNumber(key)
	return whole, bare
}

func strategyName(e *analysis.Experiment) phrase {
	if title := e.Plan.Algorithm().Title; title != "" && e.Plan.Setup.Guest == nil {
		return phrase{text: title}
	}
	return phrase{cmp.Or(e.Plan.Setup.WrittenName, e.Plan.Strategy), true}
}

// valueIn returns the value of a swept key in an experiment. If that does not set it, the phrases are empty unless the absence has a name.
func (w *words) valueIn(e *analysis.Experiment, key string) value {
	p, swept := e.Parameters.Get(key)
	if !swept && !isGiven(e, key) {
		absent := phrase{text: w.term(e, key).absent}
		return value{whole: absent, bare: absent}
	}
	if i := slices.IndexFunc(w.values[key], func(v value) bool { return v.json == string(p.Value) }); i >= 0 {
		return w.values[key][i]
	}
	return value{}
}

// setting names an experiment by some of the swept keys. It may be empty.
func (w *words) setting(e *analysis.Experiment, keys []string) string {
	var parts []phrase
	for _, key := range w.tellingKeys(keys) {
		parts = append(parts, w.valueIn(e, key).whole)
	}
	return w.say(join(parts))
}

// nameOf tells an experiment from all others of a sweep.
func (w *words) nameOf(e *analysis.Experiment) string {
	if name := w.setting(e, w.keys); name != "" {
		return name
	}
	return w.nameByOwnKeys(e, "")
}

// nameByOwnKeys is for an experiment of a list of grids that sets none of the keys which tell the others apart. It leaves one key out.
func (w *words) nameByOwnKeys(e *analysis.Experiment, without string) string {
	var own []phrase
	for _, p := range e.Parameters {
		if p.Key != without {
			own = append(own, w.valueIn(e, p.Key).whole)
		}
	}
	return cmp.Or(w.say(join(own)), w.replace("Default"))
}

// say returns a phrase as it stands on its own in a figure.
func (w *words) say(p phrase) string {
	if first, size := utf8.DecodeRuneInString(p.text); !p.verbatim && first < utf8.RuneSelf {
		p.text = string(unicode.ToUpper(first)) + p.text[size:]
	}
	return w.replace(p.text)
}

func join(parts []phrase) phrase {
	parts = slices.DeleteFunc(slices.Clone(parts), func(p phrase) bool { return p.text == "" })
	texts := make([]string, len(parts))
	for i, p := range parts {
		texts[i] = p.text
	}
	return phrase{strings.Join(texts, ", "), len(parts) > 0 && parts[0].verbatim}
}

// spelling writes parameters as the scenario has them: "key=value, key=value".
func spelling(parameters []scenarios.Parameter) string {
	words := make([]string, len(parameters))
	for i := range parameters {
		words[i] = scenarios.Label(parameters[i : i+1])
	}
	return strings.Join(words, ", ")
}

func givenText(e *analysis.Experiment, key string) string {
	text, _ := e.Plan.Given(key)
	return text
}

func isGiven(e *analysis.Experiment, key string) bool {
	_, found := e.Plan.Given(key)
	return found
}

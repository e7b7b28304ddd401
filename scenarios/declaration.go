package scenarios

import (
	"math"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
)

// form is what a value is written as.
type form int

const (
	numberForm form = iota
	integerForm
	flagForm
	choiceForm
	// textForm is any scalar, taken as it was written.
	textForm
	timeForm
	listForm
	// mappingForm has declared keys, and namedForm any keys, such as the names of nodes.
	mappingForm
	namedForm
	eitherForm
)

// declaration says what a key may hold. The loader takes its checks and defaults
// from it, and schema.json is generated from it.
type declaration struct {
	name, meaning string
	form          form
	// what names the value in an error, such as "a list of nodes".
	what string
	// required says that the key must be given.
	required bool

	// low and high bound a number, a time in nanoseconds, or the length of a list. If above is true, low itself is excluded.
	low, high float64
	above     bool
	// fallback is the default of a number or a time, and word that of a choice.
	fallback float64
	word     string
	choices  []string
	// pointers holds advice for words that are no choice. open says that a scenario may add choices.
	pointers map[string]string
	open     bool

	// keys holds the keys of a mapping, and variants those that depend on its key "kind".
	keys     []*declaration
	variants []variant
	// item declares the entries of a list or of a mapping by name.
	item *declaration
	// alternatives differ in whether they are a scalar, a list or a mapping.
	alternatives []*declaration
}

// variant holds the further keys of a mapping of one kind.
type variant struct {
	kind string
	keys []*declaration
}

const unbounded = math.MaxFloat64

func aNumber(low, high float64) *declaration {
	return &declaration{form: numberForm, what: "a number", low: low, high: high}
}

func aPositiveNumber() *declaration {
	return &declaration{form: numberForm, what: "a number above 0", high: unbounded, above: true}
}

func anInteger(low, high float64) *declaration {
	return &declaration{form: integerForm, what: "a whole number", low: low, high: high}
}

func aFlag() *declaration { return &declaration{form: flagForm, what: "true or false"} }

// aChoice declares one of some words. The default is word, and there is none if word is "".
func aChoice(word string, choices ...string) *declaration {
	return &declaration{form: choiceForm, word: word, choices: choices}
}

func aText(what string) *declaration { return &declaration{form: textForm, what: what} }

func aTime(shortest, fallback time.Duration) *declaration {
	return &declaration{form: timeForm, what: "a time such as 20ms", low: float64(shortest), high: float64(time.Minute), fallback: float64(fallback)}
}

func aList(what string, item *declaration) *declaration {
	return &declaration{form: listForm, what: what, item: item, high: unbounded}
}

func aMapping(keys ...*declaration) *declaration {
	return &declaration{form: mappingForm, what: "a mapping of keys to values", keys: keys}
}

func byName(item *declaration) *declaration {
	return &declaration{form: namedForm, what: "a mapping of keys to values", item: item}
}

func either(alternatives ...*declaration) *declaration {
	return &declaration{form: eitherForm, what: alternatives[0].what, alternatives: alternatives}
}

// key gives a declaration its name, and its meaning for editors to show.
func key(name string, holds *declaration, meaning string) *declaration {
	holds.name, holds.meaning = name, meaning
	return holds
}

func (d *declaration) byDefault(x float64) *declaration {
	d.fallback = x
	return d
}

func (d *declaration) called(what string) *declaration {
	d.what = what
	return d
}

func (d *declaration) needed() *declaration {
	d.required = true
	return d
}

func (d *declaration) ofLength(least, most float64) *declaration {
	d.low, d.high = least, most
	return d
}

func (d *declaration) pointing(pointers map[string]string) *declaration {
	d.pointers = pointers
	return d
}

func (d *declaration) withKinds(variants []variant) *declaration {
	d.variants = variants
	return d
}

// allKeys returns a mapping's own keys, and then those of each kind.
func (d *declaration) allKeys() []*declaration {
	keys := slices.Clone(d.keys)
	for _, v := range d.variants {
		keys = append(keys, v.keys...)
	}
	return keys
}

func findDeclared(keys []*declaration, name string) *declaration {
	for _, k := range keys {
		if k.name == name {
			return k
		}
	}
	return nil
}

// child returns the declaration of an entry, or nil if there is none.
func (d *declaration) child(name string) *declaration {
	switch {
	case d == nil:
		return nil
	case d.item != nil:
		return d.item
	}
	if own := findDeclared(d.keys, name); own != nil {
		return own
	}
	return findDeclared(d.allKeys(), name)
}

// ofKind returns the declaration of a mapping whose kind is known.
func (d *declaration) ofKind(kind string) *declaration {
	narrowed := aMapping(d.keys...)
	for _, v := range d.variants {
		if v.kind == kind {
			narrowed.keys = slices.Concat(d.keys, v.keys)
		}
	}
	return narrowed
}

// writtenAs returns the alternative that has a node's shape, or else the first.
func (d *declaration) writtenAs(node *yaml.Node) *declaration {
	if d == nil || d.form != eitherForm {
		return d
	}
	for _, alternative := range d.alternatives {
		// A lone word, such as all, is no likely meaning of any other.
		otherWord := node != nil && len(alternative.choices) == 1 && !strings.EqualFold(strings.TrimSpace(node.Value), alternative.choices[0])
		if node != nil && node.Kind == alternative.nodeKind() && !otherWord {
			return alternative
		}
	}
	return d.alternatives[0]
}

func (d *declaration) nodeKind() yaml.Kind {
	switch d.form {
	case listForm:
		return yaml.SequenceNode
	case mappingForm, namedForm:
		return yaml.MappingNode
	}
	return yaml.ScalarNode
}

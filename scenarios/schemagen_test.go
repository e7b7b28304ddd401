package scenarios

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/testkit/manual"
	"github.com/diffnet/diffnet/model/fault"
)

// This file turns the declarations of the keys into schema.json. It is a test so that the program need not carry it.

func TestSchemaJSONIsGeneratedFromTheKeys(t *testing.T) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(scenarioSchema()); err != nil {
		t.Fatal(err)
	}
	generated := layOut(text.Bytes(), "") + "\n"
	if *manual.Update {
		if err := os.WriteFile("schema.json", []byte(generated), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if generated != Schema {
		t.Error("schema.json is out of date; run go generate ./scenarios")
	}
}

// layOut gives a line of its own to each entry of an object or list that is too long for one.
func layOut(compact json.RawMessage, indent string) string {
	compact = bytes.TrimSpace(compact)
	if len(compact) < 220 || compact[0] == '"' {
		return string(compact)
	}
	decoder := json.NewDecoder(bytes.NewReader(compact))
	_, _ = decoder.Token() // it was just encoded
	var lines []string
	for decoder.More() {
		line := indent + "  "
		if compact[0] == '{' {
			name, _ := decoder.Token()
			quoted, _ := json.Marshal(name)
			line += string(quoted) + ": "
		}
		var entry json.RawMessage
		_ = decoder.Decode(&entry)
		lines = append(lines, line+layOut(entry, indent+"  "))
	}
	return string(compact[0]) + "\n" + strings.Join(lines, ",\n") + "\n" + indent + string(compact[len(compact)-1])
}

type schema struct {
	Dialect          string             `json:"$schema,omitempty"`
	Title            string             `json:"title,omitempty"`
	Description      string             `json:"description,omitempty"`
	Ref              string             `json:"$ref,omitempty"`
	Type             []string           `json:"type,omitempty"`
	Enum             []string           `json:"enum,omitempty"`
	Pattern          string             `json:"pattern,omitempty"`
	MinLength        int                `json:"minLength,omitempty"`
	Minimum          *float64           `json:"minimum,omitempty"`
	ExclusiveMinimum *float64           `json:"exclusiveMinimum,omitempty"`
	Maximum          *float64           `json:"maximum,omitempty"`
	MinItems         float64            `json:"minItems,omitempty"`
	MaxItems         float64            `json:"maxItems,omitempty"`
	Items            *schema            `json:"items,omitempty"`
	Contains         *schema            `json:"contains,omitempty"`
	Required         []string           `json:"required,omitempty"`
	Properties       map[string]*schema `json:"properties,omitempty"`
	Patterns         map[string]*schema `json:"patternProperties,omitempty"`
	Others           json.RawMessage    `json:"additionalProperties,omitempty"`
	Names            *schema            `json:"propertyNames,omitempty"`
	AnyOf            []*schema          `json:"anyOf,omitempty"`
	OneOf            []*schema          `json:"oneOf,omitempty"`
	AllOf            []*schema          `json:"allOf,omitempty"`
	Not              *schema            `json:"not,omitempty"`
	If               *schema            `json:"if,omitempty"`
	Then             *schema            `json:"then,omitempty"`
	Else             *schema            `json:"else,omitempty"`
	Definitions      map[string]*schema `json:"$defs,omitempty"`
}

var none = json.RawMessage("false")

func ofType(names ...string) *schema { return &schema{Type: names} }

func scenarioSchema() *schema {
	keys := scenarioKeys()
	root := schemaOf(keys, false)
	root.Dialect, root.Title = "https://json-schema.org/draft/2020-12/schema", "diffnet scenario"
	root.Description = "A network, its costs, and the experiments to run on it."
	grid := &schema{Type: []string{"object", "null"}, Patterns: map[string]*schema{}, Others: none}
	for _, k := range keys.keys {
		if !slices.Contains(unsweepable, k.name) {
			addSweepable(grid.Patterns, k, k.name, "#/properties/"+k.name)
		}
	}
	gridRef := &schema{Ref: "#/$defs/grid"}
	root.Properties["sweep"].AnyOf = []*schema{gridRef, {Type: []string{"array"}, Items: gridRef}}
	root.Definitions = map[string]*schema{"grid": grid, "range": {AllOf: append(dependencies(aRange()), schemaOf(aRange(), false))}}

	// A sweep may supply what is missing, or change what a key depends on.
	for _, k := range keys.keys {
		if rules := dependencies(k); rules != nil || k.required {
			section := &schema{Properties: map[string]*schema{k.name: {AllOf: rules}}}
			if k.required {
				section.AllOf = []*schema{given(k.name)}
			}
			root.AllOf = append(root.AllOf, unlessChanged(section, k.name))
		}
	}
	builtIn := schemaOf(aChoice("", algorithm.Names()...), true)
	root.AllOf = append(root.AllOf, unlessChanged(&schema{If: given("strategies"), Else: &schema{Properties: map[string]*schema{"strategy": builtIn}}}, "strategies"))
	for _, rule := range exclusions() {
		root.AllOf = append(root.AllOf, exclusionSchema(rule))
	}
	return root
}

// schemaOf gives the forms and ranges of a value. Like the loader, it takes numbers in quotes and words in any case.
func schemaOf(d *declaration, nullable bool) *schema {
	if d == nil {
		return &schema{}
	}
	s := &schema{Description: d.meaning}
	switch d.form {
	case numberForm, integerForm:
		s.Type, s.Pattern = []string{"number", "string"}, `^\s*[-+]?[\d_]*\.?\d[\d_]*\.?([eE][-+]?\d+)?\s*$`
		if d.form == integerForm {
			s.Type[0] = "integer"
		}
		if d.above {
			s.ExclusiveMinimum = &d.low
		} else if d.low > -unbounded {
			s.Minimum = &d.low
		}
		if d.high < unbounded {
			s.Maximum = &d.high
		}
	case flagForm:
		s.Type, s.Pattern = []string{"boolean", "string"}, inAnyCase(slices.Concat(trueWords, falseWords)...)
	case choiceForm:
		s.AnyOf = []*schema{{Enum: d.choices}, {Type: []string{"string"}, Pattern: inAnyCase(d.choices...)}}
		if d.open {
			s.AnyOf[1].Pattern = ""
		}
		if slices.Contains(d.choices, "false") {
			s.AnyOf[1].Type = []string{"string", "boolean"}
		}
	case textForm:
		// A node may be called null.
		s.Type, s.MinLength, nullable = []string{"string", "number", "boolean"}, 1, true
	case timeForm:
		s.Type, s.Pattern = []string{"string"}, `^ *\+?((\d+\.?\d*|\.\d+) *(ns|us|µs|μs|ms|s|m|h) *)+$`
		if d.low == 0 {
			s.Type, s.Pattern, s.Minimum, s.Maximum = []string{"string", "integer"}, s.Pattern+"|^0$", new(0.0), new(0.0)
		}
	case listForm:
		s.Type, s.MinItems, s.Items = []string{"array"}, d.low, schemaOf(d.item, false)
		if d.high < unbounded {
			s.MaxItems = d.high
		}
	case namedForm:
		s.Type = []string{"object"}
		s.Others, _ = json.Marshal(schemaOf(d.item, false))
	case mappingForm:
		s.Type, s.Others, s.Properties = []string{"object"}, none, propertiesOf(d.allKeys())
	case eitherForm:
		for _, alternative := range d.alternatives {
			s.AnyOf = append(s.AnyOf, schemaOf(alternative, false))
		}
	}
	if nullable && s.AnyOf != nil {
		s.AnyOf = append(s.AnyOf, ofType("null"))
	} else if nullable {
		s.Type = append(s.Type, "null")
	}
	return s
}

// propertiesOf allows each form of a key that several kinds declare.
func propertiesOf(keys []*declaration) map[string]*schema {
	forms := map[string][]*schema{}
	for _, k := range keys {
		s := schemaOf(k, true)
		if !slices.ContainsFunc(forms[k.name], func(other *schema) bool { return reflect.DeepEqual(other, s) }) {
			forms[k.name] = append(forms[k.name], s)
		}
	}
	properties := map[string]*schema{}
	for name, list := range forms {
		properties[name] = list[0]
		if len(list) > 1 {
			properties[name] = &schema{Description: list[len(list)-1].Description, AnyOf: list}
		}
	}
	return properties
}

func inAnyCase(words ...string) string {
	letter := regexp.MustCompile(`[a-z]`)
	either := letter.ReplaceAllStringFunc(strings.Join(words, "|"), func(c string) string { return "[" + c + strings.ToUpper(c) + "]" })
	return `^\s*(` + either + `)\s*$`
}

// addSweepable adds the pattern of a dotted key, and those of the keys below it.
func addSweepable(patterns map[string]*schema, d *declaration, path, ref string) {
	list := &schema{Type: []string{"array"}, MinItems: 1, Items: &schema{Ref: ref}}
	patterns["^"+path+"$"] = list
	if mayBeANumber(d) {
		patterns["^"+path+"$"] = orARange(list)
	}
	switch {
	case d.form == mappingForm:
		for _, k := range d.allKeys() {
			addSweepable(patterns, k, path+`\.`+k.name, ref+"/properties/"+k.name)
		}
	case d.form == listForm && d.item.form == mappingForm:
		addSweepable(patterns, d.item, path+`\.\d+`, ref+"/items")
	case d.form == listForm || d.form == namedForm || d.form == eitherForm:
		patterns["^"+path+`\.`] = orARange(&schema{Type: []string{"array"}, MinItems: 1})
	}
}

func mayBeANumber(d *declaration) bool {
	return d.form == numberForm || d.form == integerForm || d.form == textForm || slices.ContainsFunc(d.alternatives, mayBeANumber)
}

func orARange(list *schema) *schema { return &schema{AnyOf: []*schema{list, {Ref: "#/$defs/range"}}} }

// at requires a dotted key, and holds it to a schema.
func at(path string, s *schema) *schema {
	for _, name := range slices.Backward(strings.Split(path, ".")) {
		s = &schema{Type: []string{"object"}, Required: []string{name}, Properties: map[string]*schema{name: s}}
	}
	return s
}

func given(path string) *schema { return at(path, &schema{Not: ofType("null")}) }

func says(path string, words ...string) *schema {
	return at(path, &schema{Type: []string{"string"}, Pattern: inAnyCase(words...)})
}

// dependencies returns what a value needs beyond its forms: its required keys, and the keys of its kind alone.
func dependencies(d *declaration) (rules []*schema) {
	switch d.form {
	case listForm:
		if d.item != nil && dependencies(d.item) != nil {
			return []*schema{{Items: &schema{AllOf: dependencies(d.item)}}}
		}
	case eitherForm:
		for _, alternative := range d.alternatives {
			rules = append(rules, dependencies(alternative)...)
		}
	case mappingForm:
		for _, k := range d.keys {
			if k.required {
				rules = append(rules, &schema{If: ofType("object"), Then: given(k.name)})
			}
			if inner := dependencies(k); inner != nil {
				rules = append(rules, &schema{Properties: map[string]*schema{k.name: {AllOf: inner}}})
			}
		}
		rules = append(rules, kindRules(d)...)
	}
	return rules
}

func kindRules(d *declaration) (rules []*schema) {
	if d.variants == nil {
		return nil
	}
	anyKind := &schema{AnyOf: []*schema{given("kind")}}
	for _, v := range d.variants {
		chosen := says("kind", v.kind)
		if slices.Contains(impliedKinds, v.kind) {
			chosen = &schema{AnyOf: []*schema{chosen, {Not: given("kind"), AllOf: []*schema{given(v.kind)}}}}
			anyKind.AnyOf = append(anyKind.AnyOf, given(v.kind))
		}
		then := &schema{Properties: map[string]*schema{}, Others: json.RawMessage(`{"type":"null"}`)}
		all := propertiesOf(d.allKeys())
		for name, own := range propertiesOf(d.ofKind(v.kind).keys) {
			then.Properties[name] = &schema{}
			if !reflect.DeepEqual(own, all[name]) {
				then.Properties[name] = own
			}
		}
		for _, k := range v.keys {
			if k.required {
				then.AllOf = append(then.AllOf, given(k.name))
			}
		}
		then.AllOf = append(then.AllOf, measurementRules(v.kind)...)
		rules = append(rules, &schema{If: chosen, Then: then})
	}
	return append(rules, &schema{If: ofType("object"), Then: anyKind})
}

func anyGiven(keys []string) *schema {
	s := &schema{}
	for _, name := range keys {
		s.AnyOf = append(s.AnyOf, given(name))
	}
	return s
}

// measurementRules says which keys for measured links go together, in a kind of fault or topology.
func measurementRules(kind string) (rules []*schema) {
	var companions []companion
	if kind == "file" {
		companions = thresholdCompanions
	}
	if q := quantities[fault.Kind(kind)]; q != nil {
		companions = q.companions()
		rules = append(rules, &schema{OneOf: anyGiven(q.sources()).AnyOf})
	}
	for _, c := range companions {
		rules = append(rules, &schema{If: anyGiven(c.keys), Then: anyGiven(c.needOneOf)})
	}
	return rules
}

func exclusionSchema(rule exclusion) *schema {
	condition := given(rule.by)
	if rule.word != "" {
		condition = says(rule.by, rule.words()...)
	}
	if rule.unless {
		condition = &schema{Not: condition}
	}
	excluded := &schema{}
	sections := map[string]bool{strings.Split(rule.by, ".")[0]: true}
	for _, path := range rule.keys {
		excluded.AnyOf = append(excluded.AnyOf, given(path))
		sections[strings.Split(path, ".")[0]] = true
	}
	s := &schema{If: condition, Then: &schema{Description: rule.why, Not: excluded}}
	if rule.needed != "" {
		s.Else = given(rule.needed)
	}
	return unlessChanged(s, slices.Sorted(maps.Keys(sections))...)
}

// unlessChanged applies a rule only if no key in some sections is swept or overridden.
func unlessChanged(rule *schema, sections ...string) *schema {
	below := &schema{Pattern: `^(` + strings.Join(sections, "|") + `)(\.|$)`}
	grid := &schema{Type: []string{"object"}, Not: &schema{Names: &schema{Not: below}}}
	return &schema{If: &schema{AnyOf: []*schema{
		at("sweep", &schema{AnyOf: []*schema{grid, {Type: []string{"array"}, Contains: grid}}}),
		at("overrides", &schema{Type: []string{"array"}, Contains: below}),
	}}, Else: rule}
}

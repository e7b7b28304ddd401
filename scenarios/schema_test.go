package scenarios

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
)

// validator returns a function that holds a scenario to schema.json.
func validator(t *testing.T) func(root *yaml.Node) error {
	t.Helper()
	compiler := jsonschema.NewCompiler()
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(Schema))
	if err == nil {
		err = compiler.AddResource("schema.json", document)
	}
	if err != nil {
		t.Fatal(err)
	}
	compiled := compiler.MustCompile("schema.json")
	return func(root *yaml.Node) error {
		instance, _ := jsonschema.UnmarshalJSON(strings.NewReader(string(appendJSON(nil, root))))
		return compiled.Validate(instance)
	}
}

func tree(t *testing.T, text string) *yaml.Node {
	t.Helper()
	root, err := parseYAML("s.yaml", text)
	if err != nil {
		t.Fatal(err)
	}
	if root == nil {
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null", Value: "null"}
	}
	return root
}

func TestTheSchemaAndTheLoaderGiveTheSameAnswer(t *testing.T) {
	validate := validator(t)
	cases := map[string]bool{
		"{}":                              false,
		linked + "trials: 20000":          false,
		linked + "step: {maks: 1}":        false,
		linked + "faults: [{kind: loss}]": false,
		linked + "faults: [{kind: loss}]\nsweep: {seed: [1]}":                      false,
		linked + "faults: [{kind: loss}]\nsweep: {faults.0.probability: [0.1]}":    true,
		linked + "faults: [{kind: loss}]\nsweep: [{faults.0.probability: [2]}]":    false,
		linked + "faults: [{kind: cut, until: null}]":                              true,
		linked + "strategy: CTA\naccelerate: yes\nstep: {max: '1e-3'}":             true,
		linked + "sweep: {step.mx: [1]}":                                           false,
		linked + "sweep: {edition: [1]}":                                           false,
		linked + "weights: {a1: identity}":                                         false,
		linked + "weights: {a1: identity}\nsweep: {strategy: [atc, general]}":      true,
		"sweep: {topology: [{kind: ring, nodes: 3}]}":                              true,
		"topology: {kind: ring, nodes: 3, degree: 2}":                              false,
		"topology: {kind: ring, nodes: 3, degree: 2}\noverrides: [topology.kind]":  true,
		"topology: {nodes: 3, degree: 2}\nsweep: {topology.kind: [ring, regular]}": true,
	}
	for _, name := range Builtins() {
		text, _ := Builtin(name)
		cases[text] = true
	}
	for text, want := range cases {
		_, refusal := Parse("s.yaml", []byte(text))
		if invalid := validate(tree(t, text)); (refusal == nil) != want || (invalid == nil) != want {
			t.Errorf("%s\nloader: %v\nschema: %v", text, refusal, invalid)
		}
	}
}

// beyondTheSchema holds the causes that depend on the network, the strategy, a file or the size of a time, which a schema cannot see.
var beyondTheSchema = []string{
	"unknown node", "nothing is given for", "no such file", "/g:", "there is no column", "columns are numbered", "feature columns", "is the target",
	"singular", "the matrix is", "mean degree", "a degree of", "must be even", "a time between", "has no node", "needs links", "rows and columns, or nodes",
	"do not make", "applies only to a .mat", "two classes", "a sum over rows", "disconnected", "/d:", "and the dimension is", "together with initial", "only to initial.file", "has no prox", "has no parameters",
	"changes no softmax", "or a fraction above 0", "only to an .xlsx file", "not strongly connected",
}

// Each key of some scenarios is given each of many values in turn.
func TestTheSchemaAndTheLoaderAgreeOnEveryKey(t *testing.T) {
	folder, validate := t.TempDir(), validator(t)
	for name, text := range map[string]string{"g": "a b\nb c\n", "d": "x,z,y\n1,2,3\n2,1,1\n4,4,5\n0,1,7\n"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	bases := map[string][]string{
		"": {linked}, "stop": {linked}, "initial": {linked}, "step": {linked}, "period": {linked + "clock: free"},
		"weights":  {linked, linked + "strategy: general"},
		"cost":     {linked, linked + "cost: {file: d}", linked + "cost: {kind: pseudo-huber}", linked + "cost: {kind: quadratic}"},
		"topology": {linked, "topology: {file: g}"},
	}
	for kind := range graphKinds {
		if !slices.Contains(impliedKinds, kind) {
			bases["topology"] = append(bases["topology"], "topology: {nodes: 6, kind: "+kind+"}")
		}
	}
	for _, fault := range []string{"cut", "crash, nodes: [a]", "loss, probability: 0.1", "delay, rounds: 1", "latency, time: 1ms", "noise, sigma: 1", "quantize, resolution: 1"} {
		bases["faults.0"] = append(bases["faults.0"], linked+"faults: [{kind: "+fault+"}]")
	}
	values := []string{"null", "-1", "0", "0.25", "2", "2.5", "1e12", "1e250", "true", "word", `""`, "5ms", "[]", "[a]", "[[a, b]]", "{}", "{word: 1}"}
	accepted, refused := 0, 0
	for section, texts := range bases {
		declared := scenarioKeys()
		for name := range strings.FieldsFuncSeq(section, func(c rune) bool { return c == '.' }) {
			declared = declared.child(name)
		}
		for _, text := range texts {
			for name := range propertiesOf(declared.allKeys()) {
				tried := slices.Concat(values, declared.child(name).choices)
				if kind := regexp.MustCompile(`kind: ([a-z-]+)`).FindStringSubmatch(text); declared.variants != nil && kind != nil && declared.ofKind(kind[1]).child(name) == nil {
					tried = []string{"null", "2"} // another kind's key
				}
				for _, value := range tried {
					path := strings.TrimPrefix(section+"."+name, ".")
					entry := tree(t, value)
					root, _ := (&document{}).with(tree(t, text), path, entry, entry)
					_, refusal := Parse(filepath.Join(folder, "s.yaml"), appendJSON(nil, root))
					invalid := validate(root)
					unseen := slices.ContainsFunc(beyondTheSchema, func(cause string) bool { return strings.Contains(fmt.Sprint(refusal), cause) })
					if refusal == nil && invalid != nil || refusal != nil && invalid == nil && !unseen {
						t.Errorf("%s\nloader: %v\nschema: %v", appendJSON(nil, root), refusal, invalid)
					}
					if invalid == nil {
						accepted++
					} else {
						refused++
					}
				}
			}
		}
	}
	if t.Logf("%d accepted, %d refused", accepted, refused); accepted < 500 || refused < 500 {
		t.Error("too few cases on one side")
	}
}

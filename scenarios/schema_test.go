package scenarios

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

type schemaNode struct {
	Properties map[string]schemaNode `json:"properties"`
	Items      *schemaNode           `json:"items"`
	Enum       []json.RawMessage     `json:"enum"`
}

// accepted returns the choices that Load offers in place of nonsense.
func accepted(t *testing.T, setting string) []string {
	t.Helper()
	_, err := Parse("s.yaml", []byte("topology: {kind: ring, nodes: 3}\nclock: free"), setting)
	_, list, found := strings.Cut(err.Error(), "the choices are ")
	if !found {
		t.Fatalf("%s: %v", setting, err)
	}
	return slices.Compact(slices.Sorted(strings.SplitSeq(list, ", ")))
}

func TestTheSchemaHasExactlyTheKeysAndKindsThatLoadAccepts(t *testing.T) {
	const nonsense = "qqqqqqqqqqqq"
	var root schemaNode
	if err := json.Unmarshal([]byte(Schema), &root); err != nil {
		t.Fatal(err)
	}
	objects := map[string]schemaNode{nonsense + "=1": root, "faults=[{" + nonsense + ": 1}]": *root.Properties["faults"].Items}
	enums := map[string]schemaNode{"strategy=" + nonsense: root.Properties["strategy"], "faults=[{kind: " + nonsense + "}]": root.Properties["faults"].Items.Properties["kind"]}
	for key, node := range root.Properties {
		if node.Properties != nil {
			objects[key+"."+nonsense+"=1"] = node
		}
		if kind, ok := node.Properties["kind"]; ok {
			enums[key+".kind="+nonsense] = kind
		}
	}
	for setting, node := range objects {
		if got, want := slices.Sorted(maps.Keys(node.Properties)), accepted(t, setting); !slices.Equal(got, want) {
			t.Errorf("%s: the schema has %v, and Load %v", setting, got, want)
		}
	}
	for setting, node := range enums {
		var got []string
		for _, value := range node.Enum {
			got = append(got, strings.Trim(string(value), `"`))
		}
		if slices.Sort(got); !slices.Equal(got, accepted(t, setting)) {
			t.Errorf("%s: the schema has %v, and Load %v", setting, got, accepted(t, setting))
		}
	}
}

func TestTheSchemaPassesTheBuiltinsAndFailsATypo(t *testing.T) {
	compiler := jsonschema.NewCompiler()
	document, _ := jsonschema.UnmarshalJSON(strings.NewReader(Schema))
	_ = compiler.AddResource("schema.json", document)
	schema := compiler.MustCompile("schema.json")
	validate := func(text string) error {
		root, _ := parseYAML("", text)
		instance, _ := jsonschema.UnmarshalJSON(strings.NewReader(string(appendJSON(nil, root))))
		return schema.Validate(instance)
	}
	for _, name := range Builtins() {
		if text, _ := Builtin(name); validate(text) != nil {
			t.Error(name, validate(text))
		}
	}
	if validate("step: {maks: 1}") == nil {
		t.Error("a typo passed")
	}
}

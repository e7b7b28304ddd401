package scenarios

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/diffnet/diffnet/model/cost"
)

func TestEveryCostTakesItsOwnKeysAndNoOtherKindDoes(t *testing.T) {
	for _, kind := range slices.DeleteFunc(cost.Kinds(), func(kind string) bool { return !cost.Builtin(kind) }) {
		declared := cost.Declared(kind)
		scenario := linked + "cost:\n  ridge: 0.1\n  kind: " + kind
		if kind == cost.LMS { // its drift does not go with a ridge
			scenario = linked + "cost:\n  kind: " + kind
		}
		for _, key := range declared.Keys {
			scenario += fmt.Sprintf("\n  %s: %s", key.Name, spellOwn(key, usableValue(key)).Value)
		}
		spec := parsed(t, scenario).Experiments[0].Costs.Specs[0]
		if back := throughCBOR(t, spec); !reflect.DeepEqual(back, spec) {
			t.Errorf("a seed makes %+v of %+v", back, spec)
		}
		for _, key := range keysOfCostKinds() {
			setting := fmt.Sprintf("%s: %s", key.Name, spellOwn(key.Key, usableValue(key.Key)).Value)
			switch {
			case !slices.Contains(key.kinds, kind):
				refused(t, map[string]string{scenario + "\n  " + setting: "cost." + key.Name + ": applies only to kind: " + key.kinds[0]})
			case key.Required:
				if _, err := Parse("s.yaml", []byte(scenario), "cost."+key.Name+"=null"); err == nil {
					t.Errorf("%s is accepted without %s", kind, key.Name)
				}
			case reflect.DeepEqual(parsed(t, scenario, "cost."+key.Name+"=null").Experiments[0].Costs.Specs[0], spec):
				t.Errorf("%s does not reach the spec of %s", setting, kind)
			}
		}
	}
}

func TestNoKindDeclaresAKeyThatIsTaken(t *testing.T) {
	mappings := []*declaration{costKeys()}
	for _, kind := range faultKeys().variants {
		mappings = append(mappings, faultKeys().ofKind(kind.kind))
	}
	for _, mapping := range mappings {
		for _, key := range mapping.keys {
			if mapping.child(key.name) != key {
				t.Errorf("%s is declared twice", key.name)
			}
		}
	}
}

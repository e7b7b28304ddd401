package scenarios

import (
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/model/cost"
)

// This file derives keys and exclusions from what each kind of cost declares in model/cost.

// costKey is a key that applies only to some kinds of cost.
type costKey struct {
	*declare.Key
	kinds []string
}

// keysOfCostKinds returns each key that any kind of cost declares, once.
func keysOfCostKinds() (keys []costKey) {
	for _, kind := range cost.Kinds() {
		for _, own := range cost.Declared(kind).Keys {
			if i := slices.IndexFunc(keys, func(k costKey) bool { return k.Key == own }); i >= 0 {
				keys[i].kinds = append(keys[i].kinds, kind)
			} else {
				keys = append(keys, costKey{own, []string{kind}})
			}
		}
	}
	return keys
}

func ownCostKeys() (keys []*declaration) {
	for _, k := range keysOfCostKinds() {
		keys = append(keys, ownKey(k.Key))
	}
	return keys
}

// ownCostKeyExclusions refuses each key under the kinds that do not declare it.
func ownCostKeyExclusions() (rules []exclusion) {
	for _, k := range keysOfCostKinds() {
		path := "cost." + k.Name
		rule := exclusion{
			keys: []string{path}, by: "cost.kind", word: k.kinds[0], otherWords: k.kinds[1:], unless: true, waivable: true,
			why: "applies only to kind: " + strings.Join(k.kinds, " or "),
		}
		if k.Required {
			rule.needed = path
		}
		rules = append(rules, rule)
	}
	return rules
}

// rowKeyExclusions refuses the keys that work on rows under the kinds that have none.
func rowKeyExclusions() (rules []exclusion) {
	for _, kind := range cost.Kinds() {
		if !cost.Declared(kind).Data.HasRows() {
			rules = append(rules, exclusion{
				keys: []string{"cost.file", "cost.standardize", "cost.intercept", "cost.free_intercept"}, by: "cost.kind", word: kind,
				why: "does not apply to the " + kind + " cost, which has no rows",
			})
		}
	}
	return rules
}

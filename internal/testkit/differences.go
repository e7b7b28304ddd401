package testkit

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"
)

// tolerances are relative, and go by key. A search for an eigenvalue ends at 1%, and one for a step at 0.1%.
var tolerances = map[string]float64{"rounds_per_e_fold": 0.01, "rounds_needed": 0.02, "largest_stable_step": 0.003}

// Differences describes where two values differ as JSON, by more than the accuracy of a prediction.
func Differences[Got, Want any](t testing.TB, got Got, want Want) []string {
	return differences("", "", asJSON(t, got), asJSON(t, want))
}

func asJSON[T any](t testing.TB, value T) json.RawMessage {
	text, err := json.Marshal(value)
	Must(t, err)
	return text
}

func differences(path, key string, got, want json.RawMessage) (all []string) {
	var x, y float64
	var gotList, wantList []json.RawMessage
	var gotKeys, wantKeys map[string]json.RawMessage
	both := func(first, second error) bool { return first == nil && second == nil }
	switch null := string(got) == "null" || string(want) == "null"; {
	case string(got) == string(want) || key == "residual":
		return nil
	case null:
	case both(json.Unmarshal(got, &x), json.Unmarshal(want, &y)):
		if Near(x, y, 1e-9+cmp.Or(tolerances[key], 1e-6)*math.Abs(y)) {
			return nil
		}
	case both(json.Unmarshal(got, &gotList), json.Unmarshal(want, &wantList)) && len(gotList) == len(wantList):
		for i := range gotList {
			all = append(all, differences(path, key, gotList[i], wantList[i])...)
		}
		return all
	case both(json.Unmarshal(got, &gotKeys), json.Unmarshal(want, &wantKeys)) && len(gotKeys) == len(wantKeys):
		for _, key := range slices.Sorted(maps.Keys(wantKeys)) {
			all = append(all, differences(path+"."+key, key, gotKeys[key], wantKeys[key])...)
		}
		return all
	}
	return []string{fmt.Sprintf("%s is %.200s, want %.200s", path, got, want)}
}

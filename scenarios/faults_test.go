package scenarios

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
)

// usableValue returns a value within a key's bounds that is not its default.
func usableValue(key *declare.Key) float64 {
	low := max(key.Low, -1)
	x := low + min(key.High-low, 10)/3
	if key.Form != declare.Number {
		x = math.Ceil(x)
	}
	if x == key.Default {
		return min(key.High, x+1)
	}
	return x
}

// examplesOf spells a kind of fault in each of its places, with all of its keys and with only the required ones.
func examplesOf(kind fault.Kind) (examples []string) {
	declared := kind.Declaration()
	places := []string{"", ", links: [[a, b], [c, b]], from: 2", ", links: [[b, a]], oneway: true, until: 9"}
	if declared.Nodes != "" {
		places = []string{", nodes: [c, a], from: 3, until: 9"}
	}
	var all, required string
	for _, key := range declared.Keys {
		entry := fmt.Sprintf(", %s: %s", key.Name, spellOwn(key, usableValue(key)).Value)
		all += entry
		if key.Required {
			required += entry
		}
	}
	for _, place := range places {
		examples = append(examples, fmt.Sprintf("{kind: %s%s%s}", kind, place, all))
	}
	return append(examples, fmt.Sprintf("{kind: %s%s%s}", kind, places[0], required))
}

func TestEveryFaultSurvivesStorageAndReplay(t *testing.T) {
	for _, kind := range fault.Kinds() {
		for _, example := range examplesOf(kind) {
			t.Run(example, func(t *testing.T) {
				e := parsed(t, linked+"faults: ["+example+"]").Experiments[0]
				if len(e.Faults) != 1 {
					t.Fatalf("it was read as %+v", e.Faults)
				}
				for _, key := range kind.Declaration().Keys {
					want := key.Default
					if strings.Contains(example, " "+key.Name+": ") {
						want = usableValue(key)
					}
					if got := kind.Declaration().Get(e.Faults[0], key); got != want {
						t.Errorf("%s was read as %g, want %g", key.Name, got, want)
					}
				}
				for route, got := range map[string]fault.Schedule{
					"JSON": throughJSON(t, e.Faults), "CBOR": throughCBOR(t, e.Faults), "replay": throughReplay(t, e.Faults),
				} {
					if !got.Equal(e.Faults) {
						t.Errorf("%s made %+v of %+v", route, got, e.Faults)
					}
				}
			})
		}
	}
}

func TestAFaultIsDescribedByItsAmountAndPlace(t *testing.T) {
	for example, want := range map[string]string{
		"{kind: cut, links: [[b, a]], oneway: true}":             "cut on b -> a",
		"{kind: crash, nodes: [c, a]}":                           "crash of a, c",
		"{kind: loss, probability: 0.25, burst: 3}":              "loss 0.25 on all links",
		"{kind: delay, rounds: 10000, links: [[b, a]]}":          "delay 10000 on a - b",
		"{kind: latency, time: 20ms}":                            "latency 20ms on all links",
		"{kind: latency, time: 0, jitter: 5ms, links: [[b, c]]}": "latency 0s with jitter 5ms on b - c",
	} {
		e := parsed(t, linked+"faults: ["+example+"]").Experiments[0]
		if got := e.Faults[0].Describe(e.Graph); got != want {
			t.Errorf("%s is described as %q, want %q", example, got, want)
		}
	}
}

func throughJSON(t *testing.T, faults fault.Schedule) (back fault.Schedule) {
	t.Helper()
	data, err := json.Marshal(faults)
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(data, &back); err != nil {
		t.Fatal(err)
	}
	return back
}

func throughCBOR[T any](t *testing.T, stored T) (back T) {
	t.Helper()
	data, err := cbor.Marshal(stored)
	if err != nil {
		t.Fatal(err)
	}
	if err := cbor.Unmarshal(data, &back); err != nil {
		t.Fatal(err)
	}
	return back
}

// throughReplay replays a run that met the faults although its scenario had none.
func throughReplay(t *testing.T, faults fault.Schedule) fault.Schedule {
	t.Helper()
	replay, err := parsed(t, linked).Replay(&record.Run{Experiments: []record.Measurement{{Faults: faults}}})
	if err != nil {
		t.Fatal(err)
	}
	return parsed(t, string(replay)).Experiments[0].Faults
}

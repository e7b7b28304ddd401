package coordinator

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/model/fault"
)

// forever is a round after every scripted one.
const forever = math.MaxInt32

// Verb says what a command does.
type Verb string

// The verbs. The name of any kind of fault is one too, which adds such a fault.
const (
	Cut    Verb = "cut"
	Heal   Verb = "heal"
	Loss   Verb = "loss"
	Kill   Verb = "kill"
	Revive Verb = "revive"
	// Lift ends the faults of the command's Kind, or of all kinds.
	Lift Verb = "lift"
	// Inspect changes nothing, and has the command's Tell called.
	Inspect Verb = "status"
	// Finish lets a run that was told to stay up end when it has converged.
	Finish Verb = "finish"
	// Pause, Play and Speed change when rounds run, and nothing in them.
	Pause Verb = "pause"
	Play  Verb = "play"
	Speed Verb = "speed"
)

// Command changes a live run, between two legs.
type Command struct {
	Verb Verb `json:"verb"`
	// Nodes names nodes, or for a command on links their ends in pairs. None means all.
	Nodes  []string `json:"nodes,omitempty"`
	Oneway bool     `json:"oneway,omitempty"`
	// Amount is the probability of a Loss, or the rounds per second of a Speed, where 0 is no limit.
	Amount float64 `json:"amount,omitempty"`
	// Settings gives a fault's own keys, each as key=value. Kind is for Lift.
	Settings []string   `json:"settings,omitempty"`
	Kind     fault.Kind `json:"kind,omitempty"`
	// Tell, unless it is nil, hears what holds before an Inspect gets its Reply.
	Tell func(lines []string) `json:"-"`
	// Reply is called with the round in which the command took effect, or with why it did not.
	Reply func(round int, err error) `json:"-"`
}

// String returns the command as it is typed.
func (c Command) String() string {
	words, flags := []string{string(c.Verb)}, []string(nil)
	if c.Verb == Speed {
		words = append(words, fmt.Sprint(c.Amount))
	}
	if c.Kind != "" {
		words = append(words, string(c.Kind))
	}
	keys := c.kind().Declaration().Keys
	for _, setting := range c.settings() {
		switch name, text, _ := strings.Cut(setting, "="); {
		case len(keys) == 0 || name != keys[0].Name || !keys[0].Required:
			flags = append(flags, "--"+strings.TrimSuffix(setting, "=true"))
		case strings.ContainsAny(text, " *("):
			words = append(words, strconv.Quote(text))
		default:
			words = append(words, text)
		}
	}
	if c.Oneway {
		flags = append(flags, "--oneway")
	}
	return strings.Join(slices.Concat(words, c.Nodes, flags), " ")
}

// kind returns that of the fault which the command adds or lifts, or "" if it has no single one.
func (c Command) kind() fault.Kind {
	switch {
	case c.Verb == Kill:
		return fault.Crash
	case c.Verb == Lift:
		return c.Kind
	case slices.Contains(fault.Kinds(), fault.Kind(c.Verb)):
		return fault.Kind(c.Verb)
	}
	return ""
}

// settings returns Settings, after the Amount of a Loss that has its probability there.
func (c Command) settings() []string {
	const probability = "probability="
	if c.Verb != Loss || slices.ContainsFunc(c.Settings, func(s string) bool { return strings.HasPrefix(s, probability) }) {
		return c.Settings
	}
	return append([]string{fmt.Sprint(probability, c.Amount)}, c.Settings...)
}

// liftedKinds returns those whose faults end where the command acts, given the scenario's own faults.
func (c Command) liftedKinds(scripted fault.Schedule) []fault.Kind {
	keys := c.kind().Declaration().Keys
	switch hasAmount := len(keys) > 0 && keys[0].Required; {
	case c.Verb == Revive:
		return []fault.Kind{fault.Crash}
	case c.Verb == Heal:
		return slices.DeleteFunc(fault.Kinds(), func(kind fault.Kind) bool {
			always := kind == fault.Cut || kind == fault.Partition || kind == fault.Loss
			return kind == fault.Crash || !always && scripted.Only(kind) != nil
		})
	case c.Verb == Lift && c.Kind == "":
		return fault.Kinds()
	case c.Verb == Lift || hasAmount:
		return []fault.Kind{c.kind()}
	}
	return nil
}

// takesTime reports whether it adds a fault that takes wall-clock time.
func (c Command) takesTime() bool {
	return c.Verb != Lift && len(fault.Schedule{{Kind: c.kind()}}.Timed()) > 0
}

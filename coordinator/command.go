package coordinator

import (
	"fmt"
	"math"
	"strings"
)

// forever is a round after every scripted one.
const forever = math.MaxInt32

// Verb says what a command does.
type Verb string

// The verbs.
const (
	Cut    Verb = "cut"
	Heal   Verb = "heal"
	Loss   Verb = "loss"
	Kill   Verb = "kill"
	Revive Verb = "revive"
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
	// Reply is called with the round in which the command took effect, or with why it did not.
	Reply func(round int, err error) `json:"-"`
}

func (c Command) String() string {
	words := []string{string(c.Verb)}
	if c.Verb == Loss || c.Verb == Speed {
		words = append(words, fmt.Sprint(c.Amount))
	}
	words = append(words, c.Nodes...)
	if c.Oneway {
		words = append(words, "--oneway")
	}
	return strings.Join(words, " ")
}

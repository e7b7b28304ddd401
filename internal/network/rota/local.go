package rota

import (
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/topology"
)

// Local is what one node knows of a rota.
type Local struct {
	// Count and Drawn are those of the whole rota. Turns holds, in order, those in which the node has a link.
	Count int
	Drawn bool
	Turns []LocalTurn
}

// LocalTurn is one node's part in a turn.
type LocalTurn struct {
	Number int
	// Self holds the node's weights on itself.
	Self  Weights
	Links []LocalLink
}

// LocalLink is a link of node k that is in use, to the neighbour l at a position.
type LocalLink struct {
	Position     int
	Hears, Sends bool
	// Weights holds entry (l, k) of each matrix, and Share is c_kl.
	Weights
	Share float64
}

// Alone is the part of a node that has no link in a turn.
var Alone = LocalTurn{Number: -1, Self: Weights{1, 1, 1, 1}}

// Locals returns what each node knows.
func (r *Rota) Locals(g *topology.Graph) []Local {
	all := slices.Repeat([]Local{{Count: len(r.Turns), Drawn: r.Drawn}}, g.Len())
	for number, turn := range r.Turns {
		for _, u := range turn {
			receiver, in := all[u.To].reach(number, g, u.To, u.From)
			in.Hears = true
			in.Weights = u.Weights
			receiver.Self.A1 -= u.A1
			receiver.Self.A2 -= u.A2

			sender, out := all[u.From].reach(number, g, u.From, u.To)
			out.Sends = true
			out.Share = u.C
			sender.Self.C -= u.C
			sender.Self.Push -= u.Push
		}
	}
	return all
}

// reach returns node k's last turn and its link to l, and adds either if it is new.
func (own *Local) reach(number int, g *topology.Graph, k, l int) (*LocalTurn, *LocalLink) {
	if len(own.Turns) == 0 || own.Turns[len(own.Turns)-1].Number != number {
		own.Turns = append(own.Turns, LocalTurn{Number: number, Self: Alone.Self})
	}
	turn := &own.Turns[len(own.Turns)-1]
	j, _ := g.Position(k, l)
	at, found := slices.BinarySearchFunc(turn.Links, j, func(link LocalLink, j int) int { return link.Position - j })
	if !found {
		turn.Links = slices.Insert(turn.Links, at, LocalLink{Position: j})
	}
	return turn, &turn.Links[at]
}

// Key returns that of one trial's draws. It is the same at every node, so both ends of a link know when it is in use.
func Key(seed int64, trial int) random.Key { return random.Named(seed, "schedule").At(trial) }

// In returns the node's part in a round of the trial that has a key.
func (own *Local) In(round int, key random.Key) *LocalTurn {
	number := (round - 1) % own.Count
	if own.Drawn {
		number = min(int(key.At(round).Uniform()*float64(own.Count)), own.Count-1)
	}
	at, found := slices.BinarySearchFunc(own.Turns, number, func(turn LocalTurn, number int) int { return turn.Number - number })
	if !found {
		return &Alone
	}
	return &own.Turns[at]
}

// Period is that of the whole rota.
func (own *Local) Period() int {
	if own == nil || own.Drawn {
		return 1
	}
	return own.Count
}

// Fits reports whether a node of a degree can follow it.
func (own *Local) Fits(degree int) bool {
	outside := func(link LocalLink) bool { return link.Position < 0 || link.Position >= degree }
	return own.Count > 0 && !slices.ContainsFunc(own.Turns, func(turn LocalTurn) bool { return slices.ContainsFunc(turn.Links, outside) })
}

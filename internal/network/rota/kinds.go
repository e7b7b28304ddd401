package rota

import (
	"slices"

	"github.com/diffnet/diffnet/model/topology"
)

// This file lays out the links of each kind of rota. Their weights are left at zero.

// BothWays returns the turn that uses some links in both directions.
func BothWays(edges ...[2]int) Turn {
	turn := Turn{}
	for _, e := range edges {
		turn = append(turn, Use{From: e[0], To: e[1]}, Use{From: e[1], To: e[0]})
	}
	return turn.Sort()
}

// Gossip returns the rota that uses one link in each round, drawn uniformly.
func Gossip(g *topology.Graph) *Rota {
	r := &Rota{Drawn: true}
	for _, e := range g.Edges() {
		r.Turns = append(r.Turns, BothWays(e))
	}
	return r
}

// Matchings returns a cycle in which each link is used once, and no node has two at a time.
// Each link in turn takes the first round in which both its ends are free, so the period is under twice the largest degree.
func Matchings(g *topology.Graph) *Rota {
	var matchings [][][2]int
	// busy holds each node's rounds, sorted.
	busy := make([][]int, g.Len())
	for _, e := range g.Edges() {
		round := firstFree(busy[e[0]], busy[e[1]])
		for _, k := range e {
			at, _ := slices.BinarySearch(busy[k], round)
			busy[k] = slices.Insert(busy[k], at, round)
		}
		if round == len(matchings) {
			matchings = append(matchings, nil)
		}
		matchings[round] = append(matchings[round], e)
	}
	r := &Rota{}
	for _, edges := range matchings {
		r.Turns = append(r.Turns, BothWays(edges...))
	}
	return r
}

// firstFree returns the least number from 0 that is in neither of two sorted lists.
func firstFree(a, b []int) int {
	for round := 0; ; round++ {
		inA, inB := len(a) > 0 && a[0] == round, len(b) > 0 && b[0] == round
		if inA {
			a = a[1:]
		}
		if inB {
			b = b[1:]
		}
		if !inA && !inB {
			return round
		}
	}
}

// OnePeer returns the cycle in which each of n nodes hears the one 1, 2, 4, ... places back.
func OnePeer(n int) *Rota {
	r := &Rota{OneWay: true}
	for hop := 1; hop < n; hop *= 2 {
		turn := make(Turn, n)
		for k := range turn {
			turn[k] = Use{From: (k - hop + n) % n, To: k}
		}
		r.Turns = append(r.Turns, turn)
	}
	return r
}

// BothWays returns the rota that uses each of this one's links in both directions.
func (r *Rota) BothWays() *Rota {
	both := &Rota{Drawn: r.Drawn}
	for _, turn := range r.Turns {
		edges := make([][2]int, len(turn))
		for i, u := range turn {
			edges[i] = [2]int{u.From, u.To}
		}
		both.Turns = append(both.Turns, BothWays(edges...))
	}
	return both
}

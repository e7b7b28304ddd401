package late

import (
	"cmp"
	"slices"
)

// Pattern is all that real time decided in a run, or in a leg. Run directories store it under these keys.
type Pattern struct {
	// Links is sorted by receiver and then by sender, and Nodes by node. Neither has an empty set.
	Links []Link `json:"links,omitempty"`
	Nodes []Node `json:"nodes,omitempty"`
}

// Link holds the exchanges in which a receiver went on without a sender's message.
// They are numbered from 0, round by round, and within a round in their order.
type Link struct {
	From      int  `json:"from"`
	To        int  `json:"to"`
	Exchanges Bits `json:"exchanges"`
}

// Node holds the rounds that a node skipped to catch up. Round 1 is number 0.
type Node struct {
	Node   int  `json:"node"`
	Rounds Bits `json:"rounds"`
}

// Empty reports whether all was on time. A nil pattern is empty.
func (p *Pattern) Empty() bool { return p == nil || len(p.Links)+len(p.Nodes) == 0 }

func (p *Pattern) findLink(from, to int) (int, bool) {
	return slices.BinarySearchFunc(p.Links, Link{From: from, To: to}, func(a, b Link) int { return cmp.Or(a.To-b.To, a.From-b.From) })
}

func (p *Pattern) findNode(k int) (int, bool) {
	return slices.BinarySearchFunc(p.Nodes, k, func(n Node, k int) int { return n.Node - k })
}

// On returns the late exchanges of one direction of a link.
func (p *Pattern) On(from, to int) Bits {
	if p.Empty() {
		return nil
	}
	if at, found := p.findLink(from, to); found {
		return p.Links[at].Exchanges
	}
	return nil
}

// SkippedBy returns the rounds that a node skipped.
func (p *Pattern) SkippedBy(k int) Bits {
	if p.Empty() {
		return nil
	}
	if at, found := p.findNode(k); found {
		return p.Nodes[at].Rounds
	}
	return nil
}

// AddLate records a late message.
func (p *Pattern) AddLate(from, to, exchange int) {
	at, found := p.findLink(from, to)
	if !found {
		p.Links = slices.Insert(p.Links, at, Link{From: from, To: to})
	}
	p.Links[at].Exchanges.Add(exchange)
}

// AddSkipped records a skipped round.
func (p *Pattern) AddSkipped(k, round int) {
	at, found := p.findNode(k)
	if !found {
		p.Nodes = slices.Insert(p.Nodes, at, Node{Node: k})
	}
	p.Nodes[at].Rounds.Add(round)
}

// Clone returns a pattern that shares no memory with this one, which may be nil.
func (p *Pattern) Clone() *Pattern {
	clone := &Pattern{}
	if p == nil {
		return clone
	}
	for _, l := range p.Links {
		clone.Links = append(clone.Links, Link{l.From, l.To, slices.Clone(l.Exchanges)})
	}
	for _, n := range p.Nodes {
		clone.Nodes = append(clone.Nodes, Node{n.Node, slices.Clone(n.Rounds)})
	}
	return clone
}

// Fits reports whether a stored pattern names only so many nodes.
func (p *Pattern) Fits(nodes int) bool {
	outside := func(k int) bool { return k < 0 || k >= nodes }
	return p == nil || !slices.ContainsFunc(p.Links, func(l Link) bool { return outside(l.From) || outside(l.To) }) &&
		!slices.ContainsFunc(p.Nodes, func(n Node) bool { return outside(n.Node) })
}

// Merge adds the pattern of other nodes in the same rounds.
func (p *Pattern) Merge(other Pattern) { p.Append(other, 0, 0) }

// Append adds the pattern of a leg that began after some rounds, each of so many exchanges.
func (p *Pattern) Append(leg Pattern, after, exchanges int) {
	for _, link := range leg.Links {
		for i := range link.Exchanges.All {
			p.AddLate(link.From, link.To, after*exchanges+i)
		}
	}
	for _, node := range leg.Nodes {
		for i := range node.Rounds.All {
			p.AddSkipped(node.Node, after+i)
		}
	}
}

// Touches reports whether anything was late or skipped in the first rounds, each of so many exchanges.
func (p *Pattern) Touches(rounds, exchanges int) bool {
	if p.Empty() {
		return false
	}
	return slices.ContainsFunc(p.Links, func(l Link) bool { return l.Exchanges.CountBelow(rounds*exchanges) > 0 }) ||
		slices.ContainsFunc(p.Nodes, func(n Node) bool { return n.Rounds.CountBelow(rounds) > 0 })
}

package stepper

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// piece is one value in a message. It has sentRows rows from sentAt in what travels, and rows from heardAt when heard.
type piece struct {
	value            language.Value
	sentAt, sentRows int
	heardAt, rows    int
}

// exchange lays down one message, which carries several values one after another.
func (l *layout) exchange(x language.Exchange) {
	m := &Message{Exchange: x, Heard: make([]lanes.Partial, l.Degree), Optional: x.Answers}
	if x.Holds && x.Perishes {
		m.Fresh = make([]lanes.Partial, l.Degree)
	}
	l.pieces = nil
	for _, v := range x.Values {
		p := piece{value: v, sentAt: m.SentRows, heardAt: m.Rows, rows: l.Ops[v].Rows(l.Dimension)}
		p.sentRows = l.Ops[v].SentRows(l.Dimension, l.Compression)
		l.pieces = append(l.pieces, p)
		m.SentRows += p.sentRows
		m.Rows += p.rows
		m.PerNeighbour = m.PerNeighbour || l.Ops[v].OnLinks
	}
	for j := range l.parts(language.Type{OnLinks: m.PerNeighbour}) {
		m.Sent = append(m.Sent, l.join(j, m.SentRows))
	}
	m.Stays = !m.PerNeighbour && !slices.ContainsFunc(l.kept, func(kept block) bool { return sameBlock(kept, m.Sent[0]) })
	if m.SentRows < m.Rows {
		m.Expand = l.expander(l.pieces)
	}
	m.Gating = l.gating(x)
	if x.Answers {
		l.withhold(m.Sent, l.message.Heard)
	}
	l.message = m
	l.steps.Messages = append(l.steps.Messages, m)
	l.steps.Stages = append(l.steps.Stages, nil)
}

// join returns a block that holds all the pieces for neighbour j when the message is sent.
func (l *layout) join(j, rows int) block {
	sent := func(p piece) block {
		if short := l.short[p.value]; short != nil {
			return short[min(j, len(short)-1)]
		}
		return l.part(p.value, j)
	}
	if len(l.pieces) == 1 {
		return sent(l.pieces[0])
	}
	whole := l.newBlock(rows)
	for _, p := range l.pieces {
		to, from := whole[p.sentAt*l.Lanes:], sent(p)
		l.do(func() { copy(to, from) })
	}
	return whole
}

func (n *Node) expander(pieces []piece) func(dst, sent block) {
	coder := compression.NewCoder(n.Compression, n.Dimension)
	vector, words := make([]float64, n.Dimension), make([]float64, coder.Words())
	return func(dst, sent block) {
		for _, p := range pieces {
			to, from := dst[p.heardAt*n.Lanes:][:p.rows*n.Lanes], sent[p.sentAt*n.Lanes:]
			if p.sentRows == p.rows {
				copy(to, from)
				continue
			}
			for t := range n.Lanes {
				from.Get(words, t, n.Lanes)
				coder.Unpack(vector, words)
				to.Set(vector, t, n.Lanes)
			}
		}
	}
}

// pieceOf returns a value's in the last exchange.
func (l *layout) pieceOf(v language.Value) piece {
	return l.pieces[slices.IndexFunc(l.pieces, func(p piece) bool { return p.value == v })]
}

// heard returns what the neighbours sent for an operation, in the last exchange.
func (l *layout) heard(op language.Op) []lanes.Partial {
	whole := l.message.Heard
	if op.Perishes() && l.message.Fresh != nil {
		whole = l.message.Fresh
	}
	at := l.pieceOf(op.A).heardAt * l.Lanes
	if at == 0 {
		return whole
	}
	own := make([]lanes.Partial, len(whole))
	l.do(func() {
		copy(own, whole)
		for j := range own {
			if own[j].Values != nil {
				own[j].Values = own[j].Values[at:]
			}
		}
	})
	return own
}

// hear lays down one link's part of hear(x, otherwise).
func (n *Node) hear(dst, otherwise block, heard *lanes.Partial) {
	n.do(func() {
		if heard.Values != nil && heard.Present == nil {
			copy(dst, heard.Values)
			return
		}
		copy(dst, otherwise)
		if heard.Values != nil {
			lanes.CopyWhere(dst, heard.Present, heard.Values)
		}
	})
}

package algorithm

import (
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// exchange lays down one message, which carries several values one after another.
func (l *layout) exchange(number int) {
	values := l.messages[number]
	m := &Message{Exchange: Exchange{Number: number, Role: ForA1}}
	var pieces []piece
	sentRows := 0
	for _, v := range values {
		p := piece{sent: l.blocks[v], sentAt: sentRows * l.Lanes, heardAt: m.Rows * l.Lanes, size: len(l.blocks[v])}
		if short := l.short[v]; short != nil {
			p.sent = short
		}
		pieces = append(pieces, p)
		sentRows += len(p.sent) / l.Lanes
		m.Rows += p.size / l.Lanes
	}
	m.Sent = []block{l.join(pieces, sentRows)}
	if sentRows < m.Rows {
		m.ShortRows = sentRows
		m.Expand = l.expander(pieces)
	}
	heard := l.Node.exchange(m)
	l.heard = map[language.Value][]lanes.Partial{values[0]: heard}
	for i, p := range pieces[1:] {
		own := make([]lanes.Partial, len(heard))
		l.heard[values[i+1]] = own
		l.Do(func() {
			copy(own, heard)
			for j := range own {
				if own[j].Values != nil {
					own[j].Values = own[j].Values[p.heardAt:]
				}
			}
		})
	}
}

// piece is one value in a message. It begins at sentAt in what travels, and has size numbers from heardAt in what is heard.
type piece struct {
	sent                  block
	sentAt, heardAt, size int
}

// join returns a block that holds all the pieces when the message is sent.
func (n *Node) join(pieces []piece, rows int) block {
	if len(pieces) == 1 {
		return pieces[0].sent
	}
	whole := n.Rows(rows)
	n.Do(func() {
		for _, p := range pieces {
			copy(whole[p.sentAt:], p.sent)
		}
	})
	return whole
}

func (n *Node) expander(pieces []piece) func(dst, sent block) {
	coder := compression.NewCoder(n.Compression, n.Dimension)
	vector, words := make([]float64, n.Dimension), make([]float64, coder.Words())
	return func(dst, sent block) {
		for _, p := range pieces {
			if len(p.sent) == p.size {
				copy(dst[p.heardAt:][:p.size], sent[p.sentAt:])
				continue
			}
			for t := range n.Lanes {
				sent[p.sentAt:].Get(words, t, n.Lanes)
				coder.Unpack(vector, words)
				dst[p.heardAt:].Set(vector, t, n.Lanes)
			}
		}
	}
}

// combine lays down mix(x) or push(x), or its change from x.
func (n *Node) combine(kind language.Kind, dst, x block, heard []lanes.Partial) {
	if !kind.Pushes() {
		weights := n.weightsFor(n.A1, heard)
		if kind == language.Mix {
			n.Do(func() { lanes.Combine(dst, x, weights, heard) })
		} else {
			n.Do(func() { lanes.Differences(dst, x, weights, heard) })
		}
		return
	}
	weights, excess := n.weightsFor(n.Push, heard), n.excessOverOne(n.Push)
	n.Do(func() {
		lanes.Differences(dst, x, weights, heard)
		lanes.AddProduct(dst, excess, lanes.Partial{Values: x})
		if kind == language.Push {
			lanes.Add(dst, x, dst)
		}
	})
}

// excessOverOne returns the sum of a node's weights, minus 1. Differences takes that sum to be 1.
func (n *Node) excessOverOne(a Column) lanes.Row {
	excess := lanes.Row(n.Rows(1))
	set := func() {
		for t, self := range a.Self {
			excess[t] = self - 1
			for j := range n.Degree {
				excess[t] += a.Others.Row(j, n.Lanes)[t]
			}
		}
	}
	if n.WeightsVary {
		n.Do(set)
	} else {
		set()
	}
	return excess
}

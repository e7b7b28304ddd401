package node

import (
	"github.com/diffnet/diffnet/internal/language/stepper"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// turns gives a group's lanes the links and the weights of each round. Lanes without a rota keep all their links.
type turns struct {
	node *stepper.Node
	// hears and sends say, for each neighbour, in which lanes that direction of the link is in use.
	hears, sends []lanes.Mask
	lanes        []rotaLane
}

type rotaLane struct {
	lane int
	rota *rota.Local
	key  random.Key
	// turn is the one whose weights the lane has.
	turn *rota.LocalTurn
}

// newTurns must come after the round has been laid down, since it overwrites the mean weights.
func newTurns(g *group, n *stepper.Node) *turns {
	t := &turns{node: n}
	for range g.degree {
		t.hears = append(t.hears, g.allOn())
		t.sends = append(t.sends, g.allOn())
	}
	for _, m := range g.members {
		for trial := 0; trial < m.Trials && m.Rota != nil; trial++ {
			lane := m.first + trial
			t.lanes = append(t.lanes, rotaLane{lane, m.Rota, rota.Key(m.Seed, m.FirstTrial+trial), &rota.Alone})
			t.setSelf(lane, rota.Alone.Self)
			for j := range g.degree {
				t.setLink(lane, rota.LocalLink{Position: j})
			}
		}
	}
	return t
}

func (t *turns) enter(round int) {
	for i := range t.lanes {
		l := &t.lanes[i]
		next := l.rota.In(round, l.key)
		if next == l.turn {
			continue
		}
		for _, link := range l.turn.Links {
			t.setLink(l.lane, rota.LocalLink{Position: link.Position})
		}
		for _, link := range next.Links {
			t.setLink(l.lane, link)
		}
		t.setSelf(l.lane, next.Self)
		l.turn = next
	}
}

func (t *turns) setSelf(lane int, w rota.Weights) {
	n := t.node
	n.A1.Self[lane] = w.A1
	n.A2.Self[lane] = w.A2
	n.C.Self[lane] = w.C
	if n.Push.Self != nil {
		n.Push.Self[lane] = w.Push
	}
}

func (t *turns) setLink(lane int, link rota.LocalLink) {
	n := t.node
	t.hears[link.Position][lane] = lanes.OnIf(link.Hears)
	t.sends[link.Position][lane] = lanes.OnIf(link.Sends)
	at := link.Position*n.Lanes + lane
	n.A1.Others[at] = link.A1
	n.A2.Others[at] = link.A2
	n.C.Others[at] = link.C
	if n.Push.Self != nil {
		n.Push.Others[at] = link.Push
	}
	if n.TransposedC != nil {
		n.TransposedC[at] = link.Share
	}
}

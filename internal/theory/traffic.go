package theory

import "github.com/diffnet/diffnet/internal/language/algorithm"

// Traffic counts an experiment's messages.
type Traffic struct {
	setting Setting
	// Messages holds those of one round.
	Messages []*algorithm.Message
}

// Traffic returns the setting's.
func (s Setting) Traffic() Traffic {
	shape := algorithm.Shape{Dimension: s.Dimension(), UsesA1: !s.A1.Diagonal(), UsesA2: !s.A2.Diagonal(), Remote: s.Remote, Compression: s.Options.Compression}
	return Traffic{s, algorithm.Outline(s.Algorithm, shape).Messages}
}

// Needed returns how many of the messages that node l offered to each neighbour, in whole rounds,
// the recursion uses at its neighbour k, and the values in those. A weight of zero needs none,
// and nor do the unsent rounds.
func (t Traffic) Needed(offered, unsent int64, l, k int) (messages, values int64) {
	for _, m := range t.Messages {
		if t.weight(m.Role, l, k) != 0 {
			rounds := offered/int64(len(t.Messages)) - unsent
			messages += rounds
			values += rounds * int64(m.SentRows())
		}
	}
	return messages, values
}

// weight returns the weight that a message from node l to node k serves, or 1 if it serves none.
func (t Traffic) weight(role algorithm.Role, l, k int) float64 {
	switch role {
	case algorithm.ForA1:
		return t.setting.A1.At(l, k)
	case algorithm.ForA2:
		return t.setting.A2.At(l, k)
	case algorithm.ForC:
		return t.setting.C.At(l, k)
	case algorithm.ForTransposedC:
		return t.setting.C.At(k, l)
	}
	return 1
}

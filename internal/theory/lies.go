package theory

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/language/lie"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/model/fault"
)

// This file is about nodes that lie. No theorem covers them, so all is derived from the program.

// Lies holds those that one node tells, in their order. A timeline has one value for each list, so they can be compared by address.
type Lies struct{ All []*lie.Lie }

// liesOf returns each node's under some faults that hold, or nil if none lies.
func (t *Timeline) liesOf(holding fault.Schedule) (byNode []*Lies) {
	for _, f := range holding.Only(fault.Lie) {
		if byNode == nil {
			byNode = make([]*Lies, len(t.setting.Steps))
		}
		for _, k := range f.Nodes {
			byNode[k] = t.withLie(byNode[k], f.Lie())
		}
	}
	return byNode
}

// addedLie names a list by the one before its last entry, which may be nil.
type addedLie struct {
	before *Lies
	last   *lie.Lie
}

func (t *Timeline) withLie(before *Lies, last *lie.Lie) *Lies {
	name := addedLie{before, last}
	if t.lies[name] == nil {
		t.lies[name] = &Lies{append(slices.Clone(cmp.Or(before, &Lies{}).All), last)}
	}
	return t.lies[name]
}

// Lying returns the nodes that do.
func (l *Links) Lying() (nodes down.Nodes) {
	for k, lies := range l.Lies {
		if lies != nil {
			nodes = append(nodes, k)
		}
	}
	return nodes
}

// ReadTime reports whether any of some lies depends on the round. The list may be nil.
func (l *Lies) ReadTime() bool {
	return l != nil && slices.ContainsFunc(l.All, func(one *lie.Lie) bool { return one.ReadsTime })
}

// Draw reports whether any of some lies does. The list may be nil.
func (l *Lies) Draw() bool {
	return l != nil && slices.ContainsFunc(l.All, func(one *lie.Lie) bool { return one.Random })
}

// EverLies reports whether a lie with some property is told in any round.
func (s Setting) EverLies(property func(*lie.Lie) bool) bool {
	return slices.ContainsFunc(s.Faults, func(f fault.Fault) bool { return f.Kind == fault.Lie && property(f.Lie()) })
}

// endsInLie is EverLies for those that never end.
func (s Setting) endsInLie(property func(*lie.Lie) bool) bool {
	return slices.ContainsFunc(s.Faults, func(f fault.Fault) bool {
		return f.Kind == fault.Lie && f.Until == 0 && property(f.Lie())
	})
}

func anyLie(*lie.Lie) bool { return true }

// Bends is the property of a lie that is not affine.
func Bends(l *lie.Lie) bool { return !l.Affine }

// Scales is the property of a lie whose draws do more than add noise of one size.
func Scales(l *lie.Lie) bool {
	return l.Random && (!l.Affine || l.ReadsTime || l.AtZero.SlopeVariance > 0)
}

// ReadsTime is the property of a lie that depends on the round.
func ReadsTime(l *lie.Lie) bool { return l.ReadsTime }

// EndsInLies reports whether some node lies for good.
func (s Setting) EndsInLies() bool { return s.endsInLie(anyLie) }

// SizeOfLies returns roughly the most that some lies add to a number, up to a round.
func SizeOfLies(faults fault.Schedule, round int) (size float64) {
	for _, f := range faults.Only(fault.Lie) {
		for _, told := range []int{f.From, min(round, cmp.Or(f.Until, round))} {
			law := f.Lie().Law(0, told)
			if own := math.Abs(law.Value) + math.Sqrt(law.ValueVariance); f.From <= round && own < 1e100 {
				size = max(size, own)
			}
		}
	}
	return size
}

// keepLies makes those of the system's round last, and drops the theorem if there are any.
func (s *System) keepLies() {
	if !s.EverLies(anyLie) {
		return
	}
	s.Faults = slices.Clone(s.Faults)
	for i, f := range s.Faults {
		if f.Kind == fault.Lie {
			s.Faults[i].Until = 0
		}
	}
	s.Algorithm.Theorem = algorithm.Theorem{CombinesLastByA1: s.Algorithm.Theorem.CombinesLastByA1}
}

// told returns the mean of what the nodes send for some values. If they are disturbed, sent holds the changes of
// those values, and it returns the changes of that mean.
func (f *Form) told(c *Channel, values, sent []float64, disturbed bool) []float64 {
	if f.branch.links.Lies == nil || c.Gate {
		return sent
	}
	sent = slices.Clone(sent)
	for _, k := range f.branch.links.Lying() {
		from, to := f.PartsOf(c.Type, k)
		for j := from * c.Rows; j < to*c.Rows; j++ {
			value, slope := f.tell(f.branch.links.Lies[k], values[j])
			if disturbed {
				sent[j] *= slope
			} else {
				sent[j] = value
			}
		}
	}
	return sent
}

// tell returns the mean of what some lies make of a number, and its derivative.
func (f *Form) tell(lies *Lies, x float64) (value, slope float64) {
	value, slope = x, 1
	for _, one := range lies.All {
		var law lie.Law
		if one.Affine && !one.ReadsTime {
			law = one.AtZero
			law.Value += float64(law.Slope * value)
		} else {
			law = one.Law(value, f.followed)
		}
		value = law.Value
		slope *= law.Slope
	}
	return value, slope
}

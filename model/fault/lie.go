package fault

import (
	"math"
	"strconv"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/language/lie"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Lie makes some nodes send a formula's value in the place of each number. They go on computing honestly.
const Lie Kind = "lie"

var lieSends = &declare.Key{
	Name: "sends", Form: declare.Formula, Required: true,
	Called: "a formula in x, such as \"0.5 - x\"", Meaning: "What each number x that the nodes send becomes. It may use t and draws.",
}

var lieKind = &declaration{
	name: Lie,
	nodes: &nodeRule{
		meaning: "The nodes that lie.",
		covers:  func(sender, _ bool) bool { return sender },
	},
	keys:      []*declare.Key{lieSends},
	amount:    func(f Fault) string { return strconv.Quote(input.Shorten(f.Sends)) },
	effect:    newLie,
	summarise: summariseLie,
	atSender:  true,
}

// Lie returns the compiled formula of a lie. It is nil for any other fault, and for a formula with a mistake.
func (f Fault) Lie() *lie.Lie {
	if f.Kind != Lie {
		return nil
	}
	compiled, _ := lie.Compile(f.Sends)
	return compiled
}

// wellFormed is false for a lie whose formula has a mistake.
func (f Fault) wellFormed() bool { return f.Kind != Lie || f.Lie() != nil }

// newLie draws for coordinate i from key.At(round).At(exchange).At(i).
func newLie(f Fault, keys lanes.Keys) effect {
	tell := f.Lie().Teller()
	return effect{distort: func(first, round, exchange int, values Span) {
		for i := range values.Rows {
			row := values.Row(i)
			for t, x := range row {
				row[t] = tell(x, round, keys[first+t].At(round).At(exchange).At(i))
			}
		}
	}}
}

func summariseLie(f Fault, p *Profile) {
	const leastSpread = 1e-100
	p.Lies = true
	if l := f.Lie(); l != nil && l.Random {
		law := l.Law(0, f.From)
		spread := math.Sqrt(law.ValueVariance + law.SlopeVariance)
		if !(spread < math.MaxFloat64) {
			spread = 1
		}
		p.Distortion += max(spread, leastSpread)
	}
}

// Lying returns the nodes that lie in a round, sorted.
func (s Schedule) Lying(round int) []int { return s.nodesUnder(Lie, round) }

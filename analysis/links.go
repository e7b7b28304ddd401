package analysis

import (
	"math"
	"slices"
	"sort"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// Counts is a number of messages. A message is one trial's vector for one neighbour that needs it.
// A weight of zero needs none, nor does a link that is not in use. One that the algorithm keeps back whole does not count.
type Counts struct {
	// Sent counts messages. One is a trial's vector for a neighbour that gives it weight, and a remote gradient takes two.
	Sent int64 `json:"sent"`
	// Dropped were lost on purpose: to a fault, or because the receiver took no part in the round. Lost were really lost, and sent again.
	Dropped int64 `json:"dropped"`
	Lost    int64 `json:"lost"`
	// Bytes counts the values that were sent, without headers.
	Bytes int64 `json:"bytes"`
	// Late missed the deadline. LateShare is their share of those that were not dropped.
	Late      int64   `json:"late"`
	LateShare float64 `json:"late_share"`
}

func (c *Counts) add(more Counts) {
	c.Sent += more.Sent
	c.Dropped += more.Dropped
	c.Lost += more.Lost
	c.Bytes += more.Bytes
	c.Late += more.Late
	if c.Late > 0 {
		c.LateShare = float64(c.Late) / float64(max(c.Sent-c.Dropped, c.Late))
	}
}

// Link holds the counts for one direction of a link.
type Link struct {
	From string `json:"from"`
	To   string `json:"to"`
	Counts
}

// SentBy returns the messages and the bytes that one trial had sent by a round. It takes what the algorithm offered
// to grow at its mean rate, and what it kept back to grow evenly between the rounds in which that was recorded.
// It is for diffnet's own packages.
func (o *Outcome) SentBy(round int) (messages, bytes float64) {
	end := o.savings[len(o.savings)-1]
	before, after, between := around(o.savings, round, func(s record.Saving) int { return s.Round })
	sent := func(inAll int64, withheld func(record.Saving) int64) float64 {
		offered := float64(round) / float64(max(o.Rounds, 1)) * float64(inAll+withheld(end))
		kept := float64(withheld(before)) + between*float64(withheld(after)-withheld(before))
		return max(offered-kept, 0) / float64(o.Trials)
	}
	return sent(o.Messages.Sent, func(s record.Saving) int64 { return s.Messages }),
		sent(o.Messages.Bytes, func(s record.Saving) int64 { return 8 * s.Values })
}

// GradientsBy returns the gradients that one trial had taken by a round, and the rows that went into them. It takes both
// to grow evenly between the rounds in which they were counted, and gives NaN if they were not. It is for diffnet's own packages.
func (o *Outcome) GradientsBy(round int) (evaluations, rows float64) {
	if o.gradients == nil {
		return math.NaN(), math.NaN()
	}
	before, after, share := around(o.gradients, round, func(g record.GradientsBy) int { return g.Round })
	between := func(from, to int64) float64 { return (float64(from) + share*float64(to-from)) / float64(o.Trials) }
	return between(before.Evaluations, after.Evaluations), between(before.Rows, after.Rows)
}

// around returns the two of some records, which are in order, between which a round lies, and its share of the way between them.
func around[T any](records []T, round int, roundOf func(T) int) (before, after T, share float64) {
	next := min(sort.Search(len(records), func(i int) bool { return roundOf(records[i]) >= round }), len(records)-1)
	before, after = records[max(next-1, 0)], records[next]
	return before, after, float64(round-roundOf(before)) / float64(max(roundOf(after)-roundOf(before), 1))
}

// eachLink calls visit with the counts for each direction of each link.
func eachLink(e *scenarios.Experiment, m *record.Measurement, visit func(fault.Arc, Counts)) {
	dropped, lost, overdue, unsent := byArc(m.Dropped), byArc(m.Lost), byArc(m.Overdue), byArc(m.Unsent)
	traffic := e.WithLengths(m.Lengths).Dynamics(m.Faults).Traffic()
	withheld := map[fault.Arc]record.Withheld{}
	for _, w := range m.Withheld {
		withheld[w.Arc] = w.Withheld
	}
	for from := range e.Graph.Len() {
		for _, to := range e.Graph.Neighbours(from) {
			if !e.Graph.Carries(from, to) {
				continue
			}
			arc := fault.Arc{from, to}
			var counts Counts
			sent, values := traffic.Needed(m.Sent[from], unsent[arc], from, to)
			sent -= withheld[arc].Messages
			values -= withheld[arc].Values
			if sent > 0 {
				// Older measurements count a dropped message whether or not it was needed.
				counts.add(Counts{Sent: sent, Dropped: min(dropped[arc], sent), Lost: lost[arc], Bytes: 8 * values, Late: min(overdue[arc], sent)})
			}
			visit(arc, counts)
		}
	}
}

// tally fills in each experiment's counts, and returns their sums by link.
func tally(experiments []*Experiment, measurements []record.Measurement) []Link {
	total, place := []Link{}, map[[2]string]int{}
	for i, e := range experiments {
		m, names, setting := &measurements[i], e.Plan.Graph.Names(), e.Plan.Setup
		e.Gradients = m.Gradients
		if m.Gradients != nil {
			e.gradients = slices.Concat([]record.GradientsBy{{}}, m.GradientsSoFar, []record.GradientsBy{{Round: m.Rounds, Gradients: *m.Gradients}})
		}
		e.savings = slices.Concat([]record.Saving{{}}, m.Savings, []record.Saving{{Round: m.Rounds, Withheld: record.TotalWithheld(m.Withheld)}})
		eachLink(e.Plan, m, func(arc fault.Arc, counts Counts) {
			link := Link{names[arc[0]], names[arc[1]], counts}
			e.Messages.add(counts)
			if len(m.Faults) > 0 || setting.Rota != nil || setting.Deadline > 0 {
				e.Links = append(e.Links, link)
			}
			if at, seen := place[[2]string{link.From, link.To}]; seen {
				total[at].add(counts)
			} else {
				place[[2]string{link.From, link.To}] = len(total)
				total = append(total, link)
			}
		})
	}
	return total
}

func byArc(counts []record.ArcCount) map[fault.Arc]int64 {
	table := make(map[fault.Arc]int64, len(counts))
	for _, c := range counts {
		table[c.Arc] = c.Count
	}
	return table
}

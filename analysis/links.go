package analysis

import (
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
)

// Counts is a number of messages. A message is one trial's vector for one
// neighbour that needs it. A weight of zero needs none.
type Counts struct {
	Sent int64 `json:"sent"`
	// Dropped were lost on purpose, to a fault. Lost were really lost, and sent again.
	Dropped int64 `json:"dropped"`
	Lost    int64 `json:"lost"`
	// Bytes counts the values in what was sent, without the frames' headers, which experiments share.
	Bytes int64 `json:"bytes"`
}

func (c *Counts) add(more Counts) {
	c.Sent += more.Sent
	c.Dropped += more.Dropped
	c.Lost += more.Lost
	c.Bytes += more.Bytes
}

// Link holds the counts for one direction of a link.
type Link struct {
	From string `json:"from"`
	To   string `json:"to"`
	Counts
}

// tally fills in each experiment's counts, and returns their sums by link.
func tally(experiments []*Experiment, measurements []record.Measurement) []Link {
	total, place := []Link{}, map[[2]string]int{}
	for i, e := range experiments {
		m, g := &measurements[i], e.Plan.Graph
		dropped, lost := byArc(m.Dropped), byArc(m.Lost)
		traffic := e.Plan.Dynamics(nil).Traffic()
		for from, name := range g.Names() {
			for _, to := range g.Neighbours(from) {
				arc := fault.Arc{from, to}
				link := Link{From: name, To: g.Names()[to]}
				if sent, values := traffic.Needed(m.Sent[from], from, to); sent > 0 {
					// Older measurements count a dropped message whether or not it was needed.
					link.Counts = Counts{sent, min(dropped[arc], sent), lost[arc], 8 * values}
				}
				e.Messages.add(link.Counts)
				if len(m.Faults) > 0 {
					e.Links = append(e.Links, link)
				}
				if at, seen := place[[2]string{link.From, link.To}]; seen {
					total[at].add(link.Counts)
				} else {
					place[[2]string{link.From, link.To}] = len(total)
					total = append(total, link)
				}
			}
		}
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

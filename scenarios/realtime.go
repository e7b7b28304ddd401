package scenarios

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/network/late"
)

// This file reads and writes the keys that are about wall-clock time.

const shortestDeadline = 100 * time.Microsecond

func latePatternKeys() *declaration {
	return aMapping(
		key("links", aList("a list of late links", aList("a sender, a receiver and a pattern", aText("a name or a pattern")).ofLength(3, 3)),
			"Each direction of a link, with the exchanges in which it was late."),
		key("skipped", byName(aText("a pattern")), "The rounds that each node skipped."),
	)
}

func readDeadline(scenario value, e *Experiment) {
	deadline, v := scenario.get("deadline"), scenario.get("late")
	e.Setup.Deadline = deadline.duration()
	if deadline.given() && e.Periods != nil {
		deadline.fail("under clock: free no node waits, so there is no wait to bound")
	}
	if !v.given() {
		return
	}
	e.Setup.Late = &late.Pattern{}
	// read calls add with each number of a set, each of which leads to so many bits.
	read := func(pattern value, bitsEach int, add func(i int)) {
		var bits late.Bits
		if err := bits.UnmarshalText([]byte(pattern.text())); err != nil {
			pattern.fail("%v", err)
		}
		scenario.numbers += float64(len(bits) * bitsEach)
		if scenario.numbers > maxState*float64(scenario.scope.room()) {
			pattern.fail("the patterns are too long to hold")
		}
		for i := range bits.All {
			if scenario.err != nil {
				return
			}
			add(i)
		}
	}
	if links := v.get("links"); links.given() {
		for _, link := range links.items() {
			parts := link.items()
			if parts == nil {
				return
			}
			from, to := parts[0].nodeIndex(e.Graph), parts[1].nodeIndex(e.Graph)
			if _, linked := e.Graph.Position(to, from); !linked {
				link.fail("there is no link between %q and %q", e.Graph.Names()[from], e.Graph.Names()[to])
			}
			read(parts[2], 1, func(i int) { e.Setup.Late.AddLate(from, to, i) })
		}
	}
	exchanges := len(e.Dynamics(e.Faults).Traffic().Messages)
	for name, pattern := range v.get("skipped").entries {
		k := name.nodeIndex(e.Graph)
		read(pattern, 1+exchanges*len(e.Graph.Neighbours(k)), func(round int) {
			e.Setup.Late.AddSkipped(k, round)
			for _, l := range e.Graph.Neighbours(k) { // it sent nothing then, whether or not that was missed
				for slot := range exchanges {
					e.Setup.Late.AddLate(k, l, round*exchanges+slot)
				}
			}
		})
	}
}

type spelledPattern struct {
	Links   []*yaml.Node         `yaml:"links"`
	Skipped map[string]late.Bits `yaml:"skipped,omitempty"`
}

// spellPattern is the reverse of readDeadline's reading of a pattern. It returns nil for a run that had no deadline.
func (e *Experiment) spellPattern(p *late.Pattern) (*spelledPattern, error) {
	if p == nil {
		return nil, nil
	}
	spelled := &spelledPattern{Links: []*yaml.Node{}, Skipped: map[string]late.Bits{}}
	for _, link := range p.Links {
		text, err := link.Exchanges.MarshalText()
		if err != nil {
			return nil, err
		}
		entry := e.spellNodes([]int{link.From, link.To})
		entry.Content = append(entry.Content, scalar(string(text)))
		spelled.Links = append(spelled.Links, entry)
	}
	for _, node := range p.Nodes {
		spelled.Skipped[e.Graph.Names()[node.Node]] = node.Rounds
	}
	return spelled, nil
}

const aRate = "bytes a second, such as 5000, or a rate with its unit, such as 5kB/s or 250kbit/s"

// rateWithUnit tells bytes from bits by the case of a lone B.
var rateWithUnit = regexp.MustCompile(`^([0-9.eE+]+)([kKMG]i?)?(?:(B|bytes?)|(b|bits?))(?:/s|ps)$`)

// rate returns bytes a second.
func (v value) rate() float64 {
	text := strings.NewReplacer(" ", "", "_", "").Replace(v.text())
	factor := 1.0
	if parts := rateWithUnit.FindStringSubmatch(text); parts != nil {
		text = parts[1]
		factor = map[string]float64{"": 1, "K": 1e3, "M": 1e6, "G": 1e9, "KI": 1 << 10, "MI": 1 << 20, "GI": 1 << 30}[strings.ToUpper(parts[2])]
		if parts[4] != "" {
			factor /= 8
		}
	}
	number, err := strconv.ParseFloat(text, 64)
	rate := number * factor
	if err != nil {
		v.expect()
	} else if !(rate >= v.declared.low && rate <= v.declared.high) {
		v.fail("must be between %s and %s bytes a second, found %s", formatBound(v.declared.low), formatBound(v.declared.high), v.node.Value)
	}
	return rate
}

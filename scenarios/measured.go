package scenarios

import (
	"slices"
	"strconv"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file reads a fault that has a value for each direction. It becomes one ordinary
// fault for each different value, so nothing beyond the plan knows of such faults.

// direction is an arc with its value of a fault's key. Run directories store it under these field names.
type direction struct {
	Arc   fault.Arc
	Value float64
}

// measuredSources holds the keys that give a value for each direction.
var measuredSources = []string{"each", "file", "attribute"}

// The values of the key unlisted.
const (
	unlistedPerfect = "perfect"
	unlistedReverse = "reverse"
	unlistedCut     = "cut"
)

// keys returns the keys by which a kind of fault is given for each direction.
func (q *quantity) keys() []*declaration {
	entry := aList("a sender, a receiver and a value, such as [a, b, "+q.example()+"]", aText("a node's name or a value")).ofLength(3, 3)
	keys := []*declaration{
		key("each", aList("a list of directions, such as [[a, b, "+q.example()+"]]", entry).ofLength(1, maxDirections), "A sender, a receiver and a value for each direction."),
		key("file", aPath(), "A table of sender, receiver and value, or a matrix with a row for each sender."),
		key("attribute", aText("an edge attribute's name, or a column's name or number"), "The edge attribute of the graph's file that holds the values."),
		q.unitKey(), columnKey(), repeatsKey(),
	}
	unlisted := []string{unlistedPerfect, unlistedReverse}
	if q.isChance {
		keys = append(keys, givesKey())
		unlisted = append(unlisted, unlistedCut)
	}
	keys = append(keys, key("unlisted", aChoice("", unlisted...), "What becomes of a direction that has no value."))
	return append(keys, layoutKeys()...)
}

func (q *quantity) example() string {
	if q.isChance {
		return "0.1"
	}
	return "20ms"
}

// sources returns the keys of which a fault must have exactly one.
func (q *quantity) sources() []string { return append([]string{q.key}, measuredSources...) }

func (q *quantity) companions() []companion {
	rules := []companion{
		{[]string{"links", "oneway"}, []string{q.key}, "applies only with " + q.key + ", since measurements name their own links"},
		{[]string{"gives", "unit", "unlisted"}, measuredSources, "applies only with each, file or attribute"},
		{[]string{"repeats"}, []string{"file", "attribute"}, "applies only with file or attribute"},
		{append(namesOf(layoutKeys()), "column"), []string{"file"}, "applies only with file"},
		{[]string{"source"}, []string{"target"}, "needs target, the column of the receivers"},
		{[]string{"target"}, []string{"source"}, "needs source, the column of the senders"},
	}
	if q.isChance {
		rules = append(rules, companion{[]string{"file"}, []string{"gives"}, "needs gives: loss or gives: delivery, to say what its numbers are"})
	}
	return rules
}

func namesOf(keys []*declaration) (names []string) {
	for _, k := range keys {
		names = append(names, k.name)
	}
	return names
}

// isMeasured checks the keys of a fault that could have a value for each direction, and reports whether it has.
func isMeasured(v value, q *quantity) bool {
	given := v.givenAmong(q.sources())
	if len(given) == 0 {
		own := v.get(q.key)
		own.expectInstead(own.declared.what + ", or one for each direction with each, file or attribute")
		return false
	}
	v.refuseFor("cannot be given together with "+given[0], given[1:]...)
	v.checkCompanions(q.companions())
	return given[0] != q.key
}

// readMeasuredFault returns a copy of a fault for each different value, on the directions that have it.
func readMeasuredFault(v value, e *Experiment, common fault.Fault) (faults fault.Schedule) {
	q, kind := quantities[common.Kind], common.Kind.Declaration()
	var directions []direction
	switch {
	case v.err != nil:
	case v.get("each").given():
		directions = readInlineDirections(v, e.Graph, q)
	default:
		directions = resolveDirections(v, e, q)
	}
	// A fault weighs about as much as twenty numbers.
	v.numbers += float64(20 * len(directions))
	places := map[float64]int{}
	for _, d := range directions {
		if _, seen := places[d.Value]; !seen && v.err == nil {
			f := common
			kind.Read(&f, func(own *declare.Key) float64 {
				if own.Name == q.key {
					return d.Value
				}
				return v.ownValue(own)
			})
			finding := checkFault(f, e)
			if finding.Refusal != "" {
				finding.Refusal = "on " + nameDirection(e.Graph.Names(), d.Arc) + ", " + finding.Refusal
			}
			reportFinding(v, finding)
			places[d.Value] = len(faults)
			faults = append(faults, f)
		}
		if v.err != nil {
			return nil
		}
		f := &faults[places[d.Value]]
		f.Arcs = append(f.Arcs, d.Arc)
	}
	return slices.DeleteFunc(faults, kind.Idle)
}

// readInlineDirections refuses what a file would only get a note for, since these were written for this graph.
func readInlineDirections(v value, g *topology.Graph, q *quantity) []direction {
	s, values := readScale(v, q), map[fault.Arc]float64{}
	for _, item := range v.get("each").items() {
		cells := item.items()
		if cells == nil {
			return nil
		}
		arc := fault.Arc{cells[0].nodeIndex(g), cells[1].nodeIndex(g)}
		x := readInlineAmount(cells[2], s)
		if _, err := fault.AppendLink(nil, g, arc[0], arc[1], true); err != nil {
			item.fail("%v", err)
		} else if !g.Carries(arc[0], arc[1]) {
			item.fail("nothing travels %s, since %s", nameDirection(g.Names(), arc), describeOneWay(g, reversed(arc)))
		}
		if earlier, seen := values[arc]; seen && earlier != x {
			item.fail("%s is given twice, with different values", nameDirection(g.Names(), arc))
		}
		if v.err != nil {
			return nil
		}
		values[arc] = x
	}
	directions, _ := fillDirections(g, readUnlisted(v, unlistedPerfect), func(arc fault.Arc) (float64, bool) {
		x, listed := values[arc]
		return x, listed
	})
	for _, note := range q.noteSilence(g, directions) {
		v.note("faults: %s", note)
	}
	return directions
}

func readInlineAmount(v value, s scale) float64 {
	text := v.text()
	digits, suffix := table.SplitUnit(text)
	number, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		v.expectInstead("a value such as " + s.example())
		return 0
	}
	x, err := s.convert(number, suffix)
	if err != nil {
		v.fail("%q %v", input.Shorten(text), err)
	}
	return x
}

func readUnlisted(v value, fallback string) string {
	if unlisted := v.get("unlisted"); unlisted.given() {
		return unlisted.choice()
	}
	return fallback
}

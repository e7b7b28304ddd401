package scenarios

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file turns what was measured on a link, such as 85% delivered or 20 ms, into the value of a fault's key.

// quantity is what a kind of fault may be given for each direction.
type quantity struct {
	// key is the kind's own key that the values stand in for.
	key   string
	units []unit
	// isChance says that values are probabilities, of loss or of delivery. Otherwise they are times.
	isChance bool
}

type unit struct {
	// name is for the key unit. The spellings are those of cells and headings.
	name      string
	spellings []string
	// size is in the terms of the fault's key: a probability, or nanoseconds.
	size float64
}

var fractionUnit = unit{"fraction", nil, 1}

var quantities = map[fault.Kind]*quantity{
	fault.Loss: {key: "probability", isChance: true, units: []unit{fractionUnit, {"percent", []string{"%", "percent", "percentage", "pct"}, 0.01}}},
	fault.Latency: {key: "time", units: []unit{
		{"s", []string{"s", "sec", "secs", "seconds"}, float64(time.Second)},
		{"ms", []string{"ms", "msec", "millis", "milliseconds"}, float64(time.Millisecond)},
		{"us", []string{"us", "µs", "μs", "usec", "micros", "microseconds"}, float64(time.Microsecond)},
		{"ns", []string{"ns", "nsec", "nanos", "nanoseconds"}, 1},
	}},
}

func (q *quantity) unitKey() *declaration {
	var names []string
	for _, u := range q.units {
		names = append(names, u.name)
	}
	return key("unit", aChoice("", names...), "The unit of measured numbers that have none of their own.")
}

// findUnit returns the unit of a name or a spelling, or nil.
func (q *quantity) findUnit(word string) *unit {
	word = strings.ToLower(word)
	i := slices.IndexFunc(q.units, func(u unit) bool { return u.name == word || slices.Contains(u.spellings, word) })
	if i < 0 {
		return nil
	}
	return &q.units[i]
}

// unitInHeading returns the unit with which a heading such as "delay (ms)" ends, or nil.
func (q *quantity) unitInHeading(heading string) *unit {
	words := table.Words(heading)
	if strings.Contains(heading, "%") {
		words = append(words, "%")
	}
	if len(words) == 0 {
		return nil
	}
	return q.findUnit(words[len(words)-1])
}

// The values of the key gives.
const (
	givesLoss     = "loss"
	givesDelivery = "delivery"
)

func givesKey() *declaration {
	return key("gives", aChoice("", givesLoss, givesDelivery), "Whether a measured number is the chance that a message is lost, or that it arrives.")
}

func hasWord(heading string, words ...string) bool {
	return slices.ContainsFunc(table.Words(heading), func(word string) bool { return slices.Contains(words, word) })
}

// givenByHeading returns what a heading says that it gives, or "" if it leaves any doubt.
func givenByHeading(heading string) string {
	loss := hasWord(heading, "loss", "lossrate", "packetloss", "plr", "drop") || table.Fold(heading) == "per"
	delivery := hasWord(heading, "delivery", "prr", "pdr", "reception", "success", "reliability")
	switch {
	case loss == delivery || hasWord(heading, "no", "not", "non", "without", "free", "minus", "failure", "failed", "error"):
		return ""
	case loss:
		return givesLoss
	}
	return givesDelivery
}

// scale says how to read the numbers of one list or column.
type scale struct {
	*quantity
	// gives is empty for a time, and bare is nil while nothing has said what unit plain numbers have.
	gives string
	bare  *unit
}

func readScale(v value, q *quantity) scale {
	s := scale{quantity: q}
	if gives := v.get("gives"); gives.given() {
		s.gives = gives.choice()
	}
	if stated := v.get("unit"); stated.given() {
		s.bare = q.findUnit(stated.choice())
	}
	return s
}

// fits reports whether a heading names what is measured.
func (s scale) fits(heading string) bool {
	if !s.isChance {
		return hasWord(heading, "latency", "delay")
	}
	return givenByHeading(heading) == s.gives || hasWord(heading, "probability", "prob")
}

// convert returns the value of the fault's key for a number and the unit that follows it, which may be empty.
func (s scale) convert(number float64, suffix string) (float64, error) {
	u := s.bare
	if suffix != "" {
		u = s.findUnit(suffix)
	}
	switch {
	case suffix != "" && u == nil:
		return 0, fmt.Errorf("has the unknown unit %q", input.Shorten(suffix))
	case number < 0:
		return 0, errors.New("is negative")
	case s.isChance:
		return s.chanceOfLoss(number, u)
	case number == 0:
		return 0, nil
	case u == nil:
		return 0, errors.New("has no unit; give unit: s, ms, us or ns")
	case number*u.size > float64(time.Minute):
		return 0, errors.New("is over the limit of a minute")
	}
	return math.Round(number * u.size), nil
}

func (s scale) chanceOfLoss(number float64, u *unit) (float64, error) {
	p := number
	if u != nil && u.size != 1 {
		p = withoutRoundingError(number * u.size)
	}
	switch {
	case p > 1 && u == nil && p <= 100:
		return 0, errors.New("is no probability; if these are percentages, give unit: percent")
	case p > 1:
		return 0, errors.New("is no probability, since it is over 100%")
	case s.gives == givesDelivery:
		return withoutRoundingError(1 - p), nil
	}
	return p, nil
}

// withoutRoundingError keeps 15 decimals of a computed chance, so that 90% delivered is the same loss as 0.1, to the bit.
func withoutRoundingError(p float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(p, 'f', 15, 64), 64)
	return rounded
}

// describe says what the numbers were taken for.
func (s scale) describe() string {
	words := "the latency"
	if s.isChance {
		words = "the chance of " + s.gives
	}
	if s.bare != nil && s.bare.name != fractionUnit.name {
		words += " in " + s.bare.name
	}
	return words
}

// describeRange says how far some values of the fault's key lie apart.
func (q *quantity) describeRange(low, high float64) string {
	if q.isChance {
		return fmt.Sprintf("a loss of %.3g to %.3g", low, high)
	}
	return fmt.Sprintf("a latency of %v to %v", time.Duration(low), time.Duration(high))
}

// spell writes a value so that convert gives back the same bits.
func (q *quantity) spell(x float64) string {
	if q.isChance {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x/float64(time.Millisecond), 'f', -1, 64) + "ms"
}

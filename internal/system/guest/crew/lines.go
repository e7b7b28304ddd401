package crew

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"

	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/model/cost"
)

// This file writes the lines that a guest reads.

const protocol = 1

// number is written with a point even if it is whole, or NumPy would make an array of integers from a list of them.
type number float64

func (x number) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(x), 0) { // an open side of a box
		return []byte("null"), nil
	}
	return appendNumber(nil, float64(x)), nil
}

// appendNumber spells what is not finite as Python's json does. Only a lie brings such a number.
func appendNumber(line []byte, x float64) []byte {
	switch {
	case math.IsNaN(x):
		return append(line, "NaN"...)
	case math.IsInf(x, 1):
		return append(line, "Infinity"...)
	case math.IsInf(x, -1):
		return append(line, "-Infinity"...)
	}
	start := len(line)
	line = strconv.AppendFloat(line, x, 'g', -1, 64)
	if !bytes.ContainsAny(line[start:], ".e") {
		line = append(line, ".0"...)
	}
	return line
}

type vector []float64

func (v vector) MarshalJSON() ([]byte, error) { return appendVector(nil, v), nil }

func appendVector(line []byte, v []float64) []byte {
	line = append(line, '[')
	for i, x := range v {
		if i > 0 {
			line = append(line, ',')
		}
		line = appendNumber(line, x)
	}
	return append(line, ']')
}

type greeting struct {
	Protocol      int                `json:"protocol"`
	Node          string             `json:"node"`
	Neighbours    []string           `json:"neighbours"`
	Dimension     int                `json:"dimension"`
	Initial       vector             `json:"initial"`
	Parameters    map[string]float64 `json:"parameters"`
	Seed          int                `json:"seed"`
	Trial         int                `json:"trial"`
	Cost          string             `json:"cost"`
	Features      []vector           `json:"features"`
	Targets       vector             `json:"targets"`
	Ridge         number             `json:"ridge"`
	FreeIntercept bool               `json:"free_intercept"`
	Batch         int                `json:"batch"`
	L1            number             `json:"l1"`
	Box           [2]number          `json:"box"`
	OnMissing     string             `json:"on_missing"`
	HoldRounds    int                `json:"hold_rounds"`
}

// firstLine returns what a copy is told once. initial may be empty, for zero.
func firstLine(seat guest.Seat, trial int, data cost.Spec, initial []float64) []byte {
	key := random.Named(seat.Seed, "program").At(trial).At(seat.Node)
	g := greeting{
		Protocol: protocol, Node: seat.Name, Neighbours: append([]string{}, seat.Neighbours...),
		Dimension: data.Dimension, Initial: make(vector, data.Dimension), Parameters: seat.Parameters,
		Seed: int(key.Uniform() * math.MaxInt32), Trial: trial,
		Cost: data.Kind, Features: []vector{}, Targets: data.Targets, Ridge: number(data.Ridge), FreeIntercept: data.FreeIntercept, Batch: seat.Batch,
		L1: number(seat.Penalty.L1), Box: [2]number{number(math.Inf(-1)), number(math.Inf(1))},
		OnMissing: seat.OnMissing, HoldRounds: seat.HoldRounds,
	}
	copy(g.Initial, initial)
	if g.Parameters == nil {
		g.Parameters = map[string]float64{}
	}
	if seat.Penalty.Bounded {
		g.Box = [2]number{number(seat.Penalty.Box[0]), number(seat.Penalty.Box[1])}
	}
	for _, row := range data.Rows() {
		g.Features = append(g.Features, row)
	}
	return append(encode(g), '\n')
}

// encode leaves names as they are, apart from what JSON must escape.
func encode[T greeting | string](value T) []byte {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // a scenario's numbers are finite
	return bytes.TrimSpace(text.Bytes())
}

// Round is what a guest is told at the beginning of one.
type Round struct {
	Number int
	Step   float64
	// Weights and Shares have the node's own entry, and then one for each neighbour. InUse has one for each neighbour.
	Weights, Shares []float64
	InUse           []bool
}

// appendRound needs the quoted names of the node and then of its neighbours.
func appendRound(line []byte, r Round, names [][]byte) []byte {
	appendWeights := func(weights []float64) {
		for i, weight := range weights {
			if i == 0 || r.InUse[i-1] {
				line = appendNumber(appendKey(line, names[i]), weight)
			}
		}
	}
	line = strconv.AppendInt(append(line, `{"round":`...), int64(r.Number), 10)
	line = appendNumber(append(line, `,"step":`...), r.Step)
	line = append(line, `,"weights":{`...)
	appendWeights(r.Weights)
	line = append(line, `},"shares":{`...)
	appendWeights(r.Shares)
	return append(line, "}}\n"...)
}

func appendHeard(line []byte, from [][]float64, neighbours [][]byte) []byte {
	line = append(line, `{"heard":{`...)
	for j, values := range from {
		if values != nil {
			line = appendVector(appendKey(line, neighbours[j]), values)
		}
	}
	return append(line, "}}\n"...)
}

func appendAnswer(line []byte, key string, values []float64) []byte {
	line = append(append(append(line, `{"`...), key...), `":`...)
	return append(appendVector(line, values), "}\n"...)
}

// appendKey begins an entry of the object that the line ends in.
func appendKey(line, quoted []byte) []byte {
	if line[len(line)-1] != '{' {
		line = append(line, ',')
	}
	return append(append(line, quoted...), ':')
}

package record

import (
	"encoding/json"
	"math"
	"strconv"
)

// Float is a number that JSON holds as null when it is not finite.
type Float float64

// Finite reports whether x is neither infinite nor NaN.
func (x Float) Finite() bool { return !math.IsNaN(float64(x)) && !math.IsInf(float64(x), 0) }

// MarshalJSON writes the shortest text that reads back to the same bits.
func (x Float) MarshalJSON() ([]byte, error) { return appendFloat(nil, float64(x)), nil }

// UnmarshalJSON reads null as NaN.
func (x *Float) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		*x = Float(math.NaN())
		return nil
	}
	value, err := strconv.ParseFloat(string(text), 64)
	*x = Float(value)
	return err
}

func appendFloat(dst []byte, x float64) []byte {
	if !Float(x).Finite() {
		return append(dst, "null"...)
	}
	return strconv.AppendFloat(dst, x, 'g', -1, 64)
}

// Vector is a list of numbers that is written like a list of Floats.
type Vector []float64

// MarshalJSON writes the list, or null for a nil one.
func (v Vector) MarshalJSON() ([]byte, error) {
	if v == nil {
		return []byte("null"), nil
	}
	text := append(make([]byte, 0, 2+22*len(v)), '[')
	for i, x := range v {
		if i > 0 {
			text = append(text, ',')
		}
		text = appendFloat(text, x)
	}
	return append(text, ']'), nil
}

// UnmarshalJSON is the inverse of MarshalJSON.
func (v *Vector) UnmarshalJSON(text []byte) error {
	var list []Float
	if err := json.Unmarshal(text, &list); err != nil || list == nil {
		return err
	}
	*v = make(Vector, len(list))
	for i, x := range list {
		(*v)[i] = float64(x)
	}
	return nil
}

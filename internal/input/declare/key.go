// Package declare holds the terms in which a kind of fault or cost describes itself.
// The kinds in model/ write these descriptions, and package scenarios reads scenarios by them.
package declare

import "math"

// Form says how the value of a key is written. Every form but Formula is held as a float64.
type Form int

// The forms.
const (
	Number Form = iota
	Integer
	// Time is written with its unit, such as 20ms, and held in nanoseconds.
	Time
	// Rate is written as bytes a second, or with a unit such as kB/s or Mbit/s, and held in bytes a second.
	Rate
	// Flag is written as true or false, and held as 1 or 0.
	Flag
	// Formula is an expression in x, and is held as its text.
	Formula
)

// Unbounded is the High of a key that has no upper bound.
const Unbounded = math.MaxFloat64

// Key is a scenario key that belongs to a kind of fault or cost.
type Key struct {
	Name string
	Form Form
	// The value must lie between Low and High, and may equal either.
	Low, High float64
	// Positive also refuses 0. It is for a Number whose Low is 0.
	Positive bool
	// Required says that a scenario must give the key. Otherwise Default stands in for it.
	Required bool
	Default  float64
	// Called names the value in an error, such as "a standard deviation". If it is empty, the form's name is used.
	Called string
	// Meaning is the sentence that the schema shows in editors.
	Meaning string
}

// Value is what a scenario gave for one key. Seeds and run directories store it under these names.
type Value struct {
	Key    string  `json:"key"`
	Number float64 `json:"value"`
}

// Values holds the values of a kind's own keys, in the order of their declaration.
type Values []Value

// Of returns the value of a key, or the key's default if there is none.
func (values Values) Of(key *Key) float64 {
	for _, v := range values {
		if v.Key == key.Name {
			return v.Number
		}
	}
	return key.Default
}

// Source returns the value that a scenario gives a key, or the key's default.
type Source func(key *Key) float64

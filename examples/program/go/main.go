// Adapt-then-combine diffusion as a diffnet node. See docs/own-program.md.
package main

import (
	"encoding/json"
	"errors"
	"io"
	"log"
	"os"
	"slices"
)

// line has the keys that this node uses, of all the lines that it reads and prints.
type line struct {
	Neighbours []string             `json:"neighbours,omitempty"`
	Initial    []float64            `json:"initial,omitempty"`
	Step       float64              `json:"step,omitempty"`
	Weights    map[string]float64   `json:"weights,omitempty"`
	Gradient   []float64            `json:"gradient,omitempty"`
	Send       []float64            `json:"send,omitempty"`
	Heard      map[string][]float64 `json:"heard,omitempty"`
	Estimate   []float64            `json:"estimate,omitempty"`
}

var in, out = json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)

func read() (l line) {
	if err := in.Decode(&l); errors.Is(err, io.EOF) {
		os.Exit(0)
	} else if err != nil {
		log.Fatal(err)
	}
	return l
}

func say(l line) {
	if err := out.Encode(l); err != nil {
		log.Fatal(err)
	}
}

func main() {
	node := read()
	w := node.Initial
	for {
		now := read()
		say(line{Gradient: w})
		for i, g := range read().Gradient {
			w[i] -= now.Step * g
		}
		psi := slices.Clone(w)
		say(line{Send: psi})
		heard := read().Heard
		for _, name := range node.Neighbours { // a map's order would change the last bits from run to run
			for i, theirs := range heard[name] {
				w[i] += now.Weights[name] * (theirs - psi[i])
			}
		}
		say(line{Estimate: w})
	}
}

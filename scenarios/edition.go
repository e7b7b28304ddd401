package scenarios

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/diffnet/diffnet/model/topology"
)

// An edition is a set of rules for turning a scenario into a plan. A correction that
// changes what a scenario means begins a new one. A run directory's scenario names its
// edition, so that it can be run again, and so that the first release's runs can be read.
const (
	// firstEdition rewires small worlds at either end of a link, scales weights that were
	// rounded, does not check the default step, and never accelerates random rounds. It reads
	// some files differently. After a change of faults, it waits for the sum of all delays.
	firstEdition   = 1
	currentEdition = 2
)

// inRunDirectory reports whether a scenario file is one that a run stored.
func inRunDirectory(path string) bool {
	folder, name := filepath.Split(path)
	if name != "scenario.yaml" && name != "replay.yaml" {
		return false
	}
	_, err := os.Stat(folder + "checkpoint.cbor")
	return err == nil || holdsARun(folder+"measurements.json")
}

// holdsARun tells a run's measurements from a user's own file of that name.
func holdsARun(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	head, _ := io.ReadAll(io.LimitReader(file, 256))
	return bytes.Contains(head, []byte(`"run_id"`))
}

// readEdition reads the keys that say how to read the others. Only the first release's run directories name no edition.
func readEdition(scenario value) {
	d := scenario.document
	for _, v := range []value{scenario.get("version"), scenario.get("edition")} {
		if v.given() && v.finite() > v.declared.high {
			v.fail("this diffnet reads %s %s and no later one; a newer one is needed", v.path, formatBound(v.declared.high))
		}
	}
	d.storedByFirstRelease = !scenario.get("edition").given() && inRunDirectory(d.source)
	d.edition = scenario.get("edition").integerOr(currentEdition)
	if d.storedByFirstRelease {
		d.edition = firstEdition
	}
	if overrides := scenario.get("overrides"); overrides.given() {
		for _, path := range overrides.items() {
			d.overrides = append(d.overrides, path.text())
		}
	}
}

func (v value) inFirstEdition() bool { return v.document.edition == firstEdition }

// firstEditionSmallWorld moves a random end of each link that it rewires.
func firstEditionSmallWorld(n, reach int, rewire float64, source *rand.Rand) *topology.Graph {
	ring := topology.SmallWorld(n, reach, 0, rand.New(rand.NewPCG(0, 0)))
	edges, present := ring.Edges(), map[[2]int]bool{}
	for _, e := range edges {
		present[e] = true
	}
	for i, e := range edges {
		kept, other := e[source.IntN(2)], source.IntN(n)
		moved := [2]int{min(kept, other), max(kept, other)}
		if source.Float64() < rewire && kept != other && !present[moved] {
			delete(present, e)
			edges[i] = moved
			present[moved] = true
		}
	}
	return topology.New(ring.Names(), edges)
}

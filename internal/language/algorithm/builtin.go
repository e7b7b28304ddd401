package algorithm

import (
	"embed"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/language"
)

// Default is the algorithm of a scenario that names none. General is the one that takes any A1, A2 and C.
const (
	Default = "atc"
	General = "general"
)

// diffusionKeys holds the keys of A1 and A2 in each form of diffusion. ATC has A1 = I, and CTA has A2 = I.
var diffusionKeys = map[string]Weights{Default: {A2: "a"}, "cta": {A1: "a"}, General: {A1: "a1", A2: "a2"}}

//go:generate go test -run TheManualListsEveryAlgorithm -update

//go:embed builtin/*/*.yaml
var files embed.FS

// Family is the algorithms in one folder under builtin.
type Family struct {
	Heading, folder string
}

// Families returns them in the order in which they are listed.
func Families() []Family {
	return []Family{
		{"Diffusion", "diffusion"},
		Rivals,
		{"Adaptive filters", "filters"},
		{"Less traffic", "traffic"},
		{"Optimisation", "optimisation"},
		{"Privacy and defence", "defences"},
	}
}

// Rivals is the family of the classic algorithms for the same problem as diffusion.
var Rivals = Family{"Rivals of diffusion", "rivals"}

// Names returns those of the family's algorithms, sorted.
func (f Family) Names() (names []string) {
	entries, _ := files.ReadDir("builtin/" + f.folder) // it is embedded
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), ".yaml"))
	}
	slices.Sort(names)
	return names
}

// builtIns holds each file's algorithm as a text. A file is read when it is first needed, since a node needs one.
var builtIns = sync.OnceValue(func() map[string]func() Algorithm {
	all := map[string]func() Algorithm{}
	for _, family := range Families() {
		for _, name := range family.Names() {
			all[name] = sync.OnceValue(func() Algorithm {
				a, err := read("builtin/" + family.folder + "/" + name + ".yaml")
				if err != nil {
					panic(err) // a test reads every built-in
				}
				a.Theorem = theorems[name]
				if allowed, limited := ranges[name]; limited {
					a.Theorem.CheckParameter = allowed.check(name)
				}
				return a
			})
		}
	}
	return all
})

// read takes the summary and the title from a file's first two lines, which are comments.
func read(path string) (Algorithm, error) {
	data, _ := files.ReadFile(path) // it is embedded
	var keys struct {
		Start, Round string
		Parameters   yaml.Node
	}
	if err := yaml.Unmarshal(data, &keys); err != nil {
		return Algorithm{}, err
	}
	lines := strings.Split(strings.ReplaceAll(string(data), "\r", ""), "\n")
	d := Description{Summary: strings.TrimPrefix(lines[0], "# "), Title: strings.TrimPrefix(lines[1], "# In figures: ")}
	d.Start, d.Round = keys.Start, keys.Round
	for entry := range slices.Chunk(keys.Parameters.Content, 2) {
		p := Parameter{Name: entry[0].Value}
		if err := entry[1].Decode(&p.Value); err != nil {
			return Algorithm{}, err
		}
		d.Parameters = append(d.Parameters, p)
	}
	if d.Round == "" {
		return Algorithm{Description: d}, nil
	}
	return compile(d, language.Missing{})
}

// Notes returns the comments that follow the first two lines of a built-in's file: its source, its variant and what it was checked against.
func Notes(name string) (lines []string) {
	for _, family := range Families() {
		data, _ := files.ReadFile("builtin/" + family.folder + "/" + name + ".yaml") // one family has it
		all := strings.Split(strings.ReplaceAll(string(data), "\r", ""), "\n")
		for i := 2; i < len(all) && strings.HasPrefix(all[i], "#"); i++ {
			lines = append(lines, all[i])
		}
	}
	return lines
}

// Named returns the built-in algorithm of a name, if there is one.
func Named(name string) (a Algorithm, exists bool) {
	builtIn, exists := builtIns()[name]
	if !exists {
		return a, false
	}
	a = builtIn()
	if keys, isDiffusion := diffusionKeys[name]; isDiffusion {
		a.text = nil
		a.diffusion = keys
	}
	return a, true
}

// Names returns the names of the built-in algorithms, family by family.
func Names() (names []string) {
	for _, family := range Families() {
		names = append(names, family.Names()...)
	}
	return names
}

// NamesWhere returns the Names of those that have some property. It compiles them all, so it is not for every start.
func NamesWhere(has func(Algorithm) bool) []string {
	return slices.DeleteFunc(Names(), func(name string) bool {
		a, _ := Named(name)
		return !has(a)
	})
}

// Recognise returns the theorem of the built-in text that compiles to the same program as another, if there is one.
func Recognise(own Algorithm) Theorem {
	for name := range theorems {
		if a := builtIns()[name](); a.Fingerprint() == own.Fingerprint() {
			a.Theorem.CombinesLastByA1 = name == Default
			return a.Theorem
		}
	}
	return Theorem{}
}

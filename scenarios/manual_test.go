package scenarios

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/diffnet/diffnet/internal/testkit/manual"
)

// keyRow is a key of the manual's tables. kinds lists those that take it, or is nil for all.
type keyRow struct {
	path  string
	key   *declaration
	kinds []string
}

// rowsUnder returns a declaration's keys at every depth. Those of a mapping by name stand after NAME.
func rowsUnder(d *declaration, prefix string) (rows []keyRow) {
	add := func(k *declaration, kinds ...string) {
		same := func(r keyRow) bool { return r.path == prefix+k.name && describe(r.key) == describe(k) }
		if i := slices.IndexFunc(rows, same); i >= 0 {
			rows[i].kinds = append(rows[i].kinds, kinds...)
			return
		}
		rows = append(rows, keyRow{prefix + k.name, k, kinds})
		if k.name != "like" { // it takes the keys of a text
			rows = append(rows, rowsUnder(k, prefix+k.name+".")...)
		}
	}
	for _, k := range d.keys {
		add(k)
	}
	for _, v := range d.variants {
		for _, k := range v.keys {
			add(k, v.kind)
		}
	}
	for _, alternative := range d.alternatives {
		rows = append(rows, rowsUnder(alternative, prefix)...)
	}
	if d.item != nil && d.form == namedForm {
		prefix += "NAME."
	}
	if d.item != nil {
		rows = append(rows, rowsUnder(d.item, prefix)...)
	}
	return rows
}

// describe gives a key's meaning, its choices and its default.
func describe(k *declaration) string {
	text := k.meaning
	if k.form == eitherForm {
		k = k.alternatives[0]
	}
	choices := slices.Clone(k.choices)
	for i, choice := range choices {
		choices[i] = manual.Code(choice)
		if choice == k.word {
			choices[i] += " (default)"
		}
	}
	switch {
	case strings.Contains(text, "It defaults to"): // another key, whose row has the choices
		return text
	case k.open:
		return text + " Default: " + manual.Code(k.word) + "."
	case len(choices) > 1:
		return text + " Choices: " + strings.Join(choices, ", ") + "."
	case k.fallback != 0 && k.form == timeForm:
		return fmt.Sprintf("%s Default: %v.", text, time.Duration(k.fallback))
	case k.fallback != 0:
		return fmt.Sprintf("%s Default: %s.", text, strings.Replace(fmt.Sprintf("%g", k.fallback), "e-0", "e-", 1))
	}
	return text
}

// The keys that say how to read a file come under many others, and are listed once.
var readingKeys = []string{"format", "variable", "sheet", "skip", "header", "decimal", "where"}

// keyTable lists keys that have the same meaning in one row.
type keyTable struct {
	heading  string
	meanings []string
	names    map[string][]string
}

func (k *keyTable) add(name, meaning string) {
	if k.names[meaning] == nil {
		k.meanings = append(k.meanings, meaning)
	}
	if !slices.Contains(k.names[meaning], name) {
		k.names[meaning] = append(k.names[meaning], name)
	}
}

func (k *keyTable) String() string {
	text := k.heading + "\n\n" + manual.Head("key", "meaning")
	for _, meaning := range k.meanings {
		text += manual.Row(strings.Join(k.names[meaning], ", "), meaning)
	}
	return text
}

func TestTheManualListsEveryKey(t *testing.T) {
	const fewKinds = 3
	var tables []*keyTable
	under := func(heading string) *keyTable {
		if i := slices.IndexFunc(tables, func(k *keyTable) bool { return k.heading == heading }); i >= 0 {
			return tables[i]
		}
		tables = append(tables, &keyTable{heading: heading, names: map[string][]string{}})
		return tables[len(tables)-1]
	}
	reading := &keyTable{heading: "## Beside a file", names: map[string][]string{}}
	for _, r := range rowsUnder(scenarioKeys(), "") {
		section, path, nested := strings.Cut(r.path, ".")
		name := manual.Code(path)
		if len(r.kinds) > 0 && len(r.kinds) <= fewKinds {
			name += " (" + strings.Join(r.kinds, ", ") + ")"
		}
		switch {
		case !nested:
			under("## At the top").add(manual.Code(section), describe(r.key))
		case slices.Contains(readingKeys, r.key.name):
			reading.add(manual.Code(r.key.name), describe(r.key))
		default:
			under("## Under "+section).add(name, describe(r.key))
		}
	}
	var page strings.Builder
	for _, table := range append(tables, reading) {
		fmt.Fprintln(&page, table)
	}
	manual.Generated(t, "keys.md", page.String())
}

// Package manual keeps the generated parts of the manual up to date. Only tests import it.
package manual

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Update says whether tests should write what they generate, and not compare it.
var Update = flag.Bool("update", false, "write the generated files anew")

// Generated holds a page of docs to some text, which stands between the page's marks.
func Generated(t *testing.T, page, text string) {
	t.Helper()
	const begin, end = "<!-- generated -->\n", "<!-- end -->\n"
	path := filepath.Join(Root(t), "docs", page)
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	before, rest, begins := strings.Cut(strings.ReplaceAll(string(data), "\r", ""), begin)
	old, after, ends := strings.Cut(rest, end)
	text = "\n" + strings.Trim(text, "\n") + "\n\n"
	switch {
	case !begins || !ends:
		t.Fatalf("%s lacks the marks %q and %q", page, begin, end)
	case *Update:
		if err := os.WriteFile(path, []byte(before+begin+text+end+after), 0o644); err != nil {
			t.Fatal(err)
		}
	case old != text:
		t.Errorf("%s is out of date; run go generate ./...", page)
	}
}

// Root returns the folder of the checkout.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, absent := os.Stat(filepath.Join(dir, "go.mod")); absent == nil {
			return dir
		}
	}
	t.Fatal("the test does not run in a checkout", err)
	return ""
}

// Row returns one of a table. A bar in a cell stays text.
func Row(cells ...string) string {
	var row strings.Builder
	for _, cell := range cells {
		row.WriteString("| " + strings.ReplaceAll(cell, "|", `\|`) + " ")
	}
	return row.String() + "|\n"
}

// Head returns the first two lines of a table.
func Head(headings ...string) string {
	return Row(headings...) + strings.Repeat("| --- ", len(headings)) + "|\n"
}

// Code returns some names as code, with commas between them.
func Code(names ...string) string { return "`" + strings.Join(names, "`, `") + "`" }

package tests

import (
	"regexp"
	"strings"
	"testing"
)

func TestTheExamplesOfAddingOneAreRealFiles(t *testing.T) {
	text := func(path string) string { return strings.ReplaceAll(string(read(t, path)), "\r\n", "\n") }
	page := text("../docs/extending.md")
	examples := regexp.MustCompile("(?s)\\]\\((\\.\\./[^)]+\\.go)\\):\n\n```go\n(.*?)```").FindAllStringSubmatch(page, -1)
	if len(examples) == 0 || len(examples) != strings.Count(page, "```go") {
		t.Fatalf("only %d examples name their file", len(examples))
	}
	for _, example := range examples {
		if path, code := example[1], example[2]; !strings.Contains(text(path), code) {
			t.Errorf("%s does not hold the page's example", path)
		}
	}
}

package scenarios

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/system/program"
)

// readCommand returns a program and its arguments. No shell sees them.
// Words that name files beside the scenario become full paths. A run directory points
// to those files and does not copy them, since a program seldom works away from its folder.
func readCommand(v value) (words []string) {
	if v.isList() {
		for _, item := range v.items() {
			words = append(words, item.text())
		}
	} else {
		words = strings.Fields(v.text())
	}
	if len(words) == 0 {
		v.fail("give %s", aProgram)
	}
	for i, word := range words {
		path, err := filepath.Abs(v.locate(word))
		if info, missing := os.Stat(path); err == nil && missing == nil && info.Mode().IsRegular() {
			words[i] = path
			if !slices.ContainsFunc(v.document.files, func(f File) bool { return f.named == word }) {
				v.document.files = append(v.document.files, File{Name: path, named: word, path: path})
			}
		}
	}
	return words
}

// readCostCommand also asks for consent, since a cost's program is needed to make a plan.
func readCostCommand(v value) []string {
	words := readCommand(v)
	v.report(program.Refuse(v.place(), v.path, words))
	return words
}

package manual

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestTheExamplesOfAddingOneAreRealFiles(t *testing.T) {
	t.Parallel()
	text := func(path string) string { return strings.ReplaceAll(string(shell.Read(t, path)), "\r\n", "\n") }
	page := text("../../docs/extending.md")
	examples := regexp.MustCompile("(?s)\\]\\((\\.\\./[^)]+)\\):\n\n```(?:go|yaml)\n(.*?)```").FindAllStringSubmatch(page, -1)
	if len(examples) == 0 || len(examples) != strings.Count(page, "```")/2 {
		t.Fatalf("only %d examples name their file", len(examples))
	}
	for _, example := range examples {
		if path, code := example[1], example[2]; !strings.Contains(text("../"+path), code) {
			t.Errorf("%s does not hold the page's example", path)
		}
	}
}

// The tutorial's runs are simulated, which gives the same bits.
func TestTheTutorialPrintsWhatItSays(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	dir, page := t.TempDir(), strings.ReplaceAll(string(shell.Read(t, "../../docs/tutorial.md")), "\r\n", "\n")
	local := map[string]string{"run": "simulate", "mine.yaml": filepath.Join(dir, "mine.yaml"), "first": filepath.Join(dir, "first"), "lossy": filepath.Join(dir, "lossy")}
	var scenario, printed string
	var checked int
	for _, block := range regexp.MustCompile("(?ms)^```(csv|yaml)\n(.*?)^```|^    ([^\n]+)").FindAllStringSubmatch(page, -1) {
		switch command, isCommand := strings.CutPrefix(block[3], "diffnet "); {
		case block[1] == "csv":
			testkit.Must(t, os.WriteFile(filepath.Join(dir, "links.csv"), []byte(block[2]), 0o666))
		case block[1] == "yaml":
			scenario += block[2]
			testkit.Must(t, os.WriteFile(filepath.Join(dir, "mine.yaml"), []byte(scenario), 0o666))
		case isCommand:
			words := strings.Fields(command)
			if words[0] == "run" && !slices.Contains(words, "--out") {
				words = append(words, "--out", t.TempDir())
			}
			for i, word := range words {
				words[i] = cmp.Or(local[word], word)
			}
			printed = string(shell.Start(t, "diffnet", words...).Ends(0))
		case !strings.Contains(printed, strings.TrimSpace(block[3])):
			t.Errorf("no %q in:\n%s", block[3], printed)
		default:
			checked++
		}
	}
	if shell.Read(t, dir, "lossy", "figures", "msd-2.tex") == nil || checked < 10 {
		t.Errorf("only %d lines were checked", checked)
	}
}

// anchors returns those of a page's headings.
func anchors(t *testing.T, page string) (all []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(string(shell.Read(t, page)), -1) {
		words := regexp.MustCompile(`[^\pL\d _-]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		all = append(all, strings.ReplaceAll(words, " ", "-"))
	}
	return all
}

func TestEveryLinkOfTheManualLeadsSomewhere(t *testing.T) {
	t.Parallel()
	pages, _ := filepath.Glob("../../docs/*.md")
	checked := 0
	for _, page := range append(pages, "../../README.md") {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`).FindAllStringSubmatch(string(shell.Read(t, page)), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); err != nil || link[2] != "" && !slices.Contains(anchors(t, target), link[2]) {
				t.Errorf("%s links to %s#%s, which is not there", page, link[1], link[2])
			}
			checked++
		}
	}
	if checked < 100 {
		t.Errorf("only %d links were found", checked)
	}
}

//go:build unix

package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/internal/testkit/manual"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

var (
	// fence finds a block of code, its language, and the line before it.
	fence = regexp.MustCompile("(?ms)(?:^([^\n]*)\n\n)?^```(\\w+)\n(.*?)^```")
	// filing finds what that line says to do with the block.
	filing = regexp.MustCompile("(Save|Add)\\b[^`]*(?:`[^`]*`[^`]*)*?(?:as|to) `([\\w.]+)`:$")
)

func page(t *testing.T, path ...string) string {
	return strings.ReplaceAll(string(shell.Read(t, manual.Root(t), filepath.Join(path...))), "\r\n", "\n")
}

// follow does in an empty folder what a page says, and returns how many lines of output it has checked.
func follow(t *testing.T, text, dir string) (checked int) {
	for _, block := range fence.FindAllStringSubmatch(text, -1) {
		if file := filing.FindStringSubmatch(block[1]); file != nil {
			path, before := filepath.Join(dir, file[2]), ""
			if file[1] == "Add" {
				before = string(shell.Read(t, path))
			}
			testkit.Must(t, os.WriteFile(path, []byte(before+block[3]), 0o666))
		} else if block[2] == "console" {
			checked += replay(t, block[3], dir)
		}
	}
	return checked
}

// replay runs a session's commands. Each must print the lines that follow it, in order, where ... stands for any others.
// It must end with the code that a following "echo $?" shows, or else with 0.
func replay(t *testing.T, session, dir string) (checked int) {
	steps := strings.Split("\n"+strings.TrimSuffix(session, "\n"), "\n$ ")[1:]
	for i, step := range steps {
		command, shown, _ := strings.Cut(step, "\n")
		if command == "echo $?" {
			continue
		}
		code := 0
		if i+1 < len(steps) {
			code, _ = strconv.Atoi(strings.TrimPrefix(steps[i+1], "echo $?\n"))
		}
		// The python3 on the search path may be a wrapper that is slow to start.
		search := "PATH=" + filepath.Dir(testkit.Python(t)) + ":" + os.Getenv("PATH")
		printed := string(shell.Start(t, "sh", "-c", `cd "$0" && export "$1" && `+command, dir, search).Ends(code))
		pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(shown+"\n"), `\.\.\.`+"\n", `(?s:.*)`)
		if shown != "" && !regexp.MustCompile(pattern).MatchString(printed) {
			t.Errorf("%s should print\n%s\nand prints\n%s", command, shown, printed)
		}
		checked += len(slices.Collect(strings.Lines(shown)))
	}
	return checked
}

func TestEachTutorialPrintsWhatItSays(t *testing.T) {
	shell.Slow(t)
	for name, leaves := range map[string]string{
		"predict": "lossy/figures/msd.tex", "program": "wrong/figures/mismatch.svg", "stress": "found/failure.yaml", "lms": "tracking/figures/steady-msd.pdf",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			if checked := follow(t, page(t, "docs", "tutorial-"+name+".md"), dir); checked < 8 {
				t.Errorf("only %d lines were checked", checked)
			}
			shell.Read(t, dir, leaves)
		})
	}
}

func TestTheExamplesOfTheReadmePrintWhatItSays(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	dir := t.TempDir()
	testkit.Must(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(manual.Root(t), "examples"))))
	if checked := follow(t, page(t, "README.md"), dir); checked < 6 {
		t.Errorf("only %d lines were checked", checked)
	}
}

func TestTheTutorialsProgramIsTheShippedOne(t *testing.T) {
	_, code, _ := strings.Cut(page(t, "examples/program/node.py"), "\n")
	if !strings.Contains(page(t, "docs/tutorial-program.md"), code) {
		t.Error("the page does not hold examples/program/node.py")
	}
}

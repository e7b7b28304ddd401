// Package shards tries --shard and merge as a user would, through the command.
package shards

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestMain(m *testing.M) { shell.Main(m) }

func TestScripts(t *testing.T) {
	t.Parallel()
	shell.RunScripts(t, shell.Commands{"alike": alike, "sharded": sharded, "fingerprint": fingerprint}, "PYTHON="+testkit.Python(t))
}

// sharded DIR N ARGUMENT... runs a command into DIR/whole, and its N shards into DIR/1 and so on.
// It merges those in reverse order into DIR/merged, which must end with the exit code of the whole.
func sharded(script *testscript.TestScript, _ bool, args []string) {
	run := func(flags ...string) int {
		code := testkit.ExitCode(script.Exec("diffnet", flags...))
		if code != 0 && code != 1 && code != 4 {
			script.Fatalf("exit code %d of %v", code, flags)
		}
		return code
	}
	dir, command := args[0], slices.Clip(args[2:])
	count, err := strconv.Atoi(args[1])
	script.Check(err)
	merge := []string{"merge", "--out", dir + "/merged", fmt.Sprint("--allow-commands=", slices.Contains(command, "--allow-commands"))}
	for i := count; i > 0; i-- {
		merge = append(merge, fmt.Sprint(dir, "/", i))
		run(append(command, "--shard", fmt.Sprint(i, "/", count), "--out", merge[len(merge)-1])...)
	}
	if whole, merged := run(append(command, "--out", dir+"/whole")...), run(merge...); merged != whole {
		script.Fatalf("the merge ends with %d, and the whole with %d", merged, whole)
	}
}

// incidental matches what differs between any two runs: their ids, their times and their folders.
var incidental = regexp.MustCompile(`[0-9a-f]{8}-[0-9a-f-]{27}|"(seconds|started)": (\[[^\]]*\]|[^,\n]*)|[\d.]+ s\b|\d{4}-\d\d-\d\d at \d\d:\d\d|<td>\d+\.\d\d</td><td class="prose">|/(whole|merged)\b`)

// alike DIR DIR [FILE...] wants two run directories to have the same files, with the same text in those that are named, or else in all.
func alike(script *testscript.TestScript, _ bool, args []string) {
	first, second := filesIn(script, args[0]), filesIn(script, args[1])
	names := slices.Sorted(maps.Keys(first))
	if others := slices.Sorted(maps.Keys(second)); !slices.Equal(names, others) || first["result.json"] == "" {
		script.Fatalf("the files are %v and %v", names, others)
	}
	if len(args) > 2 {
		names = args[2:]
	}
	for _, name := range names {
		if strings.HasSuffix(name, ".cbor") || name == "tables/events.csv" {
			continue
		}
		want, got := incidental.ReplaceAllString(first[name], ""), incidental.ReplaceAllString(second[name], "")
		if _, found := first[name]; !found || got != want {
			at := 0
			for at < min(len(got), len(want)) && got[at] == want[at] {
				at++
			}
			script.Fatalf("%s differs: %.200q and %.200q", name, want[max(at-100, 0):], got[max(at-100, 0):])
		}
	}
}

// fingerprint DIR prints a digest of all that a folder holds.
func fingerprint(script *testscript.TestScript, _ bool, args []string) {
	_, err := fmt.Fprintf(script.Stdout(), "%x\n", sha256.Sum256(fmt.Append(nil, filesIn(script, args[0]))))
	script.Check(err)
}

func filesIn(script *testscript.TestScript, dir string) map[string]string {
	files := map[string]string{}
	script.Check(fs.WalkDir(os.DirFS(script.MkAbs(dir)), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name] = script.ReadFile(filepath.Join(dir, name))
		}
		return err
	}))
	return files
}

package guests

import (
	"strings"
	"testing"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

func TestEachDullMistakeIsQuotedWithItsNodeAndRoundAndARemedy(t *testing.T) {
	t.Parallel()
	for mistake, phrases := range map[string][]string{
		"stray-print":      {"printed `round 7 loss 0.25`", "print anything else to standard error"},
		"single-quotes":    {"printed `{'send': [", "json.dumps"},
		"unknown-key":      {"printed `{\"sned\": [", `did you mean "send"?`},
		"wrong-length":     {"1.0]}`", "has 4 numbers, but exchange 1 of a round of atc has 3"},
		"nested":           {"printed `{\"send\": [[", "a flat list"},
		"nan":              {"printed `{\"send\": [NaN", "not a finite number", "division by zero"},
		"stranger":         {`"nobody" is not its neighbour; send only to 2, 4`},
		"too-many":         {"printed `{\"send\": [", "a round of atc has only 1 exchange", "join the values"},
		"too-few":          {"printed `{\"estimate\": [", "after 0 exchanges, but a round of atc has 1"},
		"exit":             {"ended (exit status 0)", "it must go on until its input ends"},
		"exception":        {"ended (exit status 1)", "KeyError: 'no such luck'"},
		"killed":           {"ended (signal: killed)"},
		"endless-line":     {"printed a line of over", "begins `1.0, 1.0", "end each line with a newline"},
		"no-flush":         {"gave no send in 3s", "{\"round\":7,", "flush=True"},
		"hang":             {"gave no send in 3s", "raise its timeout"},
		"endless-requests": {"gave no send in 3s", "requests"},
		"no-newline":       {"printed `{\"gradient\": [", "no end of the line in 3s"},
	} {
		t.Run(mistake, func(t *testing.T) {
			timeout := "timeout: 1m"
			if strings.Contains(strings.Join(phrases, ""), "in 3s") {
				testkit.Slow(t)
				timeout = "timeout: 3s"
			}
			t.Parallel()
			j := newJob(t, path+strategy(faulty(t, mistake, "3", 7), "like: atc", "nodes: [3]", timeout))
			contains(t, errorText(t, j.run(t, inMemory)), append(phrases, "the program at node 3, in round 7, ")...)
			if c := j.result(t).Experiments[0].Conformance; !c.Matches {
				t.Errorf("it is also accused of a mismatch: %+v", c)
			}
		})
	}
}

func TestTheFirstBreachIsNamedAndCanBeRepeatedFromItsFile(t *testing.T) {
	t.Parallel()
	command := faulty(t, "exception", "all", 9)
	for _, options := range []coordinator.Options{onProcesses, inMemory} {
		j := newJob(t, path+strategy(command, "like: atc", "nodes: [1, 4]"))
		contains(t, errorText(t, j.run(t, options)), "node 1, in round 9", "programs/node-1.input.jsonl")
		contains(t, j.files["programs/node-1.stderr.txt"].String(), "Traceback", "no such luck")
		if last, err := j.replay(t, command, "programs/node-1.input.jsonl"); err == nil || !strings.Contains(last, "no such luck") {
			t.Errorf("the kept lines end in %q, %v", last, err)
		}
	}
}

func TestAProgramWithoutALikeMustKeepToItsFirstRound(t *testing.T) {
	t.Parallel()
	for mistake, phrase := range map[string]string{
		"too-many": "the program's first round at its first node has only 1 exchange", "wrong-length": "send as many in every round",
	} {
		contains(t, errorText(t, newJob(t, path+strategy(faulty(t, mistake, "3", 2))).run(t, inMemory)), "node 3, in round 2", phrase)
	}
	contains(t, errorText(t, newJob(t, path+strategy(faulty(t, "stray-print", "all", 1))).run(t, inMemory)), "node 0, in round 1", "standard error")
}

func TestStandardErrorIsKeptWithinABound(t *testing.T) {
	t.Parallel()
	j := newJob(t, path+"stop: {rounds: 300}\n"+strategy(faulty(t, "chatter", "3", 1), "like: atc", "nodes: [2, 3]"))
	must(t, j.run(t, coordinator.Options{Processes: 1}))
	log := j.files["programs/node-3.stderr.txt"].String()
	contains(t, log, "round 1 ", "diffnet left out", "round 300 ")
	if len(log) > 65<<10 || len(j.files) != 1 {
		t.Errorf("%d bytes, and %d files", len(log), len(j.files))
	}
}

func TestWhatCannotRunIsRefusedBeforeAnyCopyStarts(t *testing.T) {
	t.Parallel()
	mark := t.TempDir() + "/started"
	marking := []string{"touch", mark}
	many := "topology: {kind: ring, nodes: 1000}\ncost: {dimension: 1, rows: 2}\ntrials: 5000\n"
	for scenario, phrase := range map[string]string{
		many + strategy(marking):                                  "test.yaml:6: strategies.mine.command: at 1000 nodes in 5000 trials, 5000000 copies of the program need",
		path + strategy([]string{"no-such-program"}, "like: atc"): `cannot run "no-such-program": there is no such program`,
		path + strategy([]string{"testdata/node.py"}):             "put its interpreter first",
		path + strategy(marking) + "  other: {command: no-such-program}\nsweep: {strategy: [mine, other]}\n": "strategies.other.command",
	} {
		contains(t, errorText(t, newJob(t, scenario).run(t, inMemory)), phrase)
	}
	if exists(mark) {
		t.Error("a copy was started")
	}
}

func TestMistakesInAProgramsKeys(t *testing.T) {
	t.Parallel()
	command := []string{"true"}
	for scenario, phrase := range map[string]string{
		strategy(command, "like: atk"):                                    `did you mean "atc"?`,
		strategy(command, "like: mine"):                                   "neither a built-in algorithm nor a text",
		strategy(command, "like: general"):                                "general has two matrices",
		strategy(command, "like: {round: w = mx(w)}"):                     `unknown function "mx"`,
		strategy(command, "like: atc", "nodes: [9]"):                      `unknown node "9"`,
		strategy(command, "like: atc", "tolerance: 0"):                    "strategies.mine.tolerance",
		strategy(command, "like: admm", "parameters: {rho: -1}"):          "rho",
		strategy(command, "nodes: [1]"):                                   "needs like",
		strategy(command, "round: w = mix(w)"):                            "goes under like",
		strategy(nil):                                                     "strategies.mine.command",
		strategy(command, "like: atc") + "weights: {c: averaging}":        "weights.c must be identity",
		strategy(command, "like: atc") + "clock: free":                    "set a deadline",
		strategy(command, "like: atc") + "cost: {l1: 1}":                  "has no prox",
		"strategy: mine\nstrategies: {mine: {round: w = w, like: atc}}\n": "needs command",
	} {
		_, err := scenarios.Parse("test.yaml", []byte("topology: {kind: ring, nodes: 3}\n"+scenario))
		contains(t, errorText(t, err), "test.yaml:", phrase)
	}
}

package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/model/fault"
)

const injectHelp = `Change the live run in DIR, and print the round in which the change took effect.
A link is a pair of nodes. Where links or nodes are in brackets, naming none means all.
A fault with an amount replaces any of its kind in that place, and an amount of 0 only lifts that.

  status                        say what holds now
  cut [A B]...                  let nothing pass
  partition NODE...             cut the nodes off from the rest
  loss P [A B]...               lose each message with probability P; takes --burst
  delay ROUNDS [A B]...         use older messages, once the nodes have kept enough of them
  noise SIGMA [A B]...          add noise to what arrives
  quantize RESOLUTION [A B]...  round what arrives
  latency TIME [A B]...         hold messages back; takes --jitter
  bandwidth RATE [A B]...       limit the bytes in a second
  kill NODE...                  kill the nodes' processes; crash is the same, and both take --forgets
  sleep P [NODE...]             miss each round with probability P
  slow TIME [NODE...]           take that long over each round
  lie FORMULA NODE...           send that in the place of each number x; put -- before one that begins with -
  heal [A B]...                 lift cuts, partitions and losses, and all kinds that the scenario lacks but crashes
  revive [NODE...]              start the nodes again
  lift [KIND [A B|NODE]...]     lift the faults of a kind, or all
  pause, play                   stop and go on running rounds
  speed N                       run at most N rounds a second; 0 is no limit
  finish                        let a run that was started with --stay converge and end

The run directory gets replay.yaml, a scenario that repeats the run to the bit.`

func (a *app) injectCommand() *cobra.Command {
	var change coordinator.Command
	command := &cobra.Command{
		Use:     "inject DIR COMMAND [ARGUMENT...]",
		Short:   "Change a live run: add or lift any kind of fault, pause it, or ask what holds",
		Long:    injectHelp,
		Example: "  diffnet run quickstart --stay --out live &\n  diffnet inject live loss 0.3\n  diffnet inject live finish",
		Args: func(command *cobra.Command, args []string) error {
			if err := parseChange(args, &change); err != nil {
				return err
			}
			for _, key := range optionalFaultKeys() {
				if flag := command.Flags().Lookup(key.Name); flag.Changed {
					change.Settings = append(change.Settings, key.Name+"="+flag.Value.String())
				}
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			answer, err := rundir.Send(command.Context(), args[0], change)
			if err != nil {
				return err
			}
			if change.Verb == coordinator.Inspect {
				return a.print(printable(strings.Join(answer.Status, "\n") + "\n"))
			}
			return a.print(printable(fmt.Sprintf("%s: in effect from round %d\n", change, answer.Round)))
		},
	}
	command.Flags().BoolVar(&change.Oneway, "oneway", false, "change only the direction from A to B")
	for _, key := range optionalFaultKeys() {
		meaning := strings.ToLower(key.Meaning[:1]) + strings.TrimSuffix(key.Meaning[1:], ".")
		if key.Form == declare.Flag {
			command.Flags().Bool(key.Name, false, meaning)
		} else {
			command.Flags().String(key.Name, "", meaning)
		}
	}
	return command
}

// optionalFaultKeys returns those that have flags. A kind's required key is the first argument of its command.
func optionalFaultKeys() (keys []*declare.Key) {
	for _, kind := range fault.Kinds() {
		for _, key := range kind.Declaration().Keys {
			if !key.Required && !slices.ContainsFunc(keys, func(other *declare.Key) bool { return other.Name == key.Name }) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

func parseChange(args []string, change *coordinator.Command) error {
	var kinds []string
	for _, kind := range fault.Kinds() {
		kinds = append(kinds, string(kind))
	}
	steering := []string{"status", "pause", "play", "speed", "finish"}
	verbs := slices.Concat(kinds, []string{"kill", "heal", "revive", "lift"}, steering)
	if len(args) < 2 {
		return errors.New("give a run directory and a command: " + input.List(verbs, len(verbs)))
	}
	if !slices.Contains(verbs, args[1]) {
		return fmt.Errorf("unknown command %q; %s", args[1], input.Suggest(args[1], verbs))
	}
	change.Verb = coordinator.Verb(args[1])
	change.Nodes = args[2:]
	first := append(slices.Clip(change.Nodes), "")[0]
	switch keys := fault.Kind(args[1]).Declaration().Keys; {
	case change.Verb == coordinator.Loss || change.Verb == coordinator.Speed:
		var err error
		change.Amount, err = strconv.ParseFloat(first, 64)
		if err != nil || math.IsNaN(change.Amount) || math.IsInf(change.Amount, 0) {
			return fmt.Errorf("%s takes a number first, as in: loss 0.3 a b, or speed 50", change.Verb)
		}
		change.Nodes = change.Nodes[1:]
	case len(keys) > 0 && keys[0].Required:
		if first == "" {
			return fmt.Errorf("%s takes its key %s first. %s", change.Verb, keys[0].Name, strings.TrimSuffix(keys[0].Meaning, "."))
		}
		change.Settings = []string{keys[0].Name + "=" + first}
		change.Nodes = change.Nodes[1:]
	case change.Verb == coordinator.Lift && first != "":
		if !slices.Contains(kinds, first) {
			return fmt.Errorf("unknown kind of fault %q; %s", first, input.Suggest(first, kinds))
		}
		change.Kind = fault.Kind(first)
		change.Nodes = change.Nodes[1:]
	}
	if slices.Contains(steering, args[1]) && len(change.Nodes) > 0 {
		return fmt.Errorf("unexpected argument %q", change.Nodes[0])
	}
	return nil
}

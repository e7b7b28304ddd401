package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
)

func (a *app) injectCommand() *cobra.Command {
	var change coordinator.Command
	command := &cobra.Command{
		Use:   "inject DIR COMMAND [ARGUMENT...]",
		Short: "Change a live run: cut, heal, loss, kill, revive, pause, play, speed or finish",
		Long: `Change the live run in DIR, and print the round in which the change took effect.
A link is a pair of nodes. With no link or node named, a command means all.

  cut [A B]...       let nothing pass
  loss P [A B]...    lose each message with probability P
  heal [A B]...      lift cuts, partitions and losses
  kill NODE...       kill the nodes' processes
  revive [NODE...]   start them again, from the estimates that they had
  pause, play        stop and go on running rounds
  speed N            run at most N rounds a second; 0 is no limit
  finish             let a run that was started with --stay converge and end

The run directory gets replay.yaml, a scenario that repeats the run to the bit.`,
		Example: "  diffnet run quickstart --stay --out live &\n  diffnet inject live loss 0.3\n  diffnet inject live finish",
		Args:    func(_ *cobra.Command, args []string) error { return parseChange(args, &change) },
		RunE: func(command *cobra.Command, args []string) error {
			round, err := rundir.Send(command.Context(), args[0], change)
			if err != nil {
				return err
			}
			return a.print(printable(fmt.Sprintf("%s: in effect from round %d\n", change, round)))
		},
	}
	command.Flags().BoolVar(&change.Oneway, "oneway", false, "change only the direction from A to B")
	return command
}

func parseChange(args []string, change *coordinator.Command) error {
	verbs := []string{"cut", "heal", "loss", "kill", "revive", "pause", "play", "speed", "finish"}
	if len(args) < 2 {
		return errors.New("give a run directory and a command: " + input.List(verbs, len(verbs)))
	}
	if !slices.Contains(verbs, args[1]) {
		return fmt.Errorf("unknown command %q; %s", args[1], input.Suggest(args[1], verbs))
	}
	change.Verb = coordinator.Verb(args[1])
	change.Nodes = args[2:]
	if change.Verb == coordinator.Loss || change.Verb == coordinator.Speed {
		var err error
		change.Amount, err = strconv.ParseFloat(append(change.Nodes, "")[0], 64)
		if err != nil || math.IsNaN(change.Amount) || math.IsInf(change.Amount, 0) {
			return fmt.Errorf("%s takes a number first, as in: loss 0.3 a b, or speed 50", change.Verb)
		}
		change.Nodes = change.Nodes[1:]
	}
	if takesNodes := slices.Index(verbs, args[1]) < slices.Index(verbs, "pause"); !takesNodes && len(change.Nodes) > 0 {
		return fmt.Errorf("unexpected argument %q", change.Nodes[0])
	}
	return nil
}

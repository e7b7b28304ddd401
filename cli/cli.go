// Package cli is the command line. docs/commands.md describes it.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/internal/system/program"
	"github.com/diffnet/diffnet/internal/system/version"
	"github.com/diffnet/diffnet/node"
)

// The exit codes.
const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitMachinery   = 3
	exitMissed      = 4
	exitInterrupted = 130
)

// errExperiment means that an experiment disagrees, diverged or hit its cap. The summary has said so.
var errExperiment = errors.New("an experiment failed")

// app is one invocation.
type app struct {
	// verbose says that a summary has its details.
	verbose        bool
	stdout, stderr io.Writer
	status         *status
	// howToGoOn is what to say after a signal, once there is a run directory.
	howToGoOn atomic.Pointer[string]
	// accepted says that the arguments were well formed.
	accepted bool
}

// Main runs the program with the process's arguments, and returns its exit code.
func Main() int {
	if launch.IsNode() {
		if err := node.Serve(context.Background(), os.Stdin); err != nil {
			fmt.Fprintln(os.Stderr, err)
			return launch.ExitFailed
		}
		return exitDone
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	a := &app{stdout: os.Stdout, stderr: os.Stderr, status: newStatus(os.Stderr)}
	return a.supervise(ctx, func() int { return a.execute(ctx, os.Args[1:]) })
}

func (a *app) execute(ctx context.Context, args []string) int {
	defer program.CloseAll()
	var allowCommands bool
	root := &cobra.Command{
		Use:   "diffnet",
		Short: "Run diffusion optimization on real processes, and check its bias against the theory",
		Example: `  diffnet run quickstart    ten nodes, a few seconds
  diffnet run paper         the paper's 108 experiments on 50 processes
  diffnet init my.yaml      a scenario of your own to edit`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRun: func(*cobra.Command, []string) {
			a.accepted = true
			if allowCommands {
				program.Allow()
			}
		},
	}
	root.PersistentFlags().BoolVar(&allowCommands, "allow-commands", false, "let a scenario start a program, as its nodes or as its cost")
	root.PersistentFlags().BoolVar(&a.verbose, "verbose", false, "print the details after the answer")
	root.AddCommand(a.runCommand(coordinator.Options{}), a.runCommand(coordinator.Options{Simulate: true}),
		a.predictCommand(), a.stressCommand(), a.mergeCommand(), a.packCommand(),
		a.analyzeCommand(), a.exportCommand(), a.resumeCommand(), a.injectCommand(),
		a.scenariosCommand(), a.strategiesCommand(), a.initCommand(), a.schemaCommand(), a.agentCommand(), a.brokerCommand())
	root.SetArgs(args)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	command, err := root.ExecuteContextC(ctx)
	_, bad := errors.AsType[*input.Error](err)
	switch {
	case err == nil || isOutcome(err):
		return exitCodeOf(err)
	case errors.Is(err, context.Canceled):
		return exitInterrupted
	}
	a.say("diffnet: %s", hideLogins(err.Error(), args))
	switch {
	case !a.accepted:
		a.say("usage: %s; see %s --help", command.UseLine(), command.CommandPath())
		return exitBadInput
	case bad:
		return exitBadInput
	}
	return exitMachinery
}

// say writes a line to standard error.
func (a *app) say(format string, args ...any) { a.status.say(printable(fmt.Sprintf(format, args...))) }

// print ends any phase, so that no line of progress lands in the text.
func (a *app) print(text string) error {
	a.begin(idle)
	_, err := io.WriteString(a.stdout, text)
	return err
}

package cli

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios"
)

//go:embed starter.yaml
var starter string

func synopsis(name string) string {
	text, _ := scenarios.Builtin(name)
	first, _, _ := strings.Cut(text, "\n")
	return strings.TrimPrefix(first, "# ")
}

// completeScenario offers the built-ins. When none fits, the shell offers files.
func completeScenario(_ *cobra.Command, args []string, prefix string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	for _, name := range scenarios.Builtins() {
		if len(args) == 0 && strings.HasPrefix(name, prefix) {
			names = append(names, cobra.CompletionWithDesc(name, synopsis(name)))
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}

func (a *app) scenariosCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "scenarios [NAME]",
		Short:             "List the built-in scenarios, or print one",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeScenario,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				var list strings.Builder
				for _, name := range scenarios.Builtins() {
					fmt.Fprintf(&list, "%-20s%s\n", name, synopsis(name))
				}
				return a.print(list.String())
			}
			text, ok := scenarios.Builtin(args[0])
			if !ok {
				return input.Place{Source: args[0]}.Errorf("no such built-in scenario; %s", input.Suggest(args[0], scenarios.Builtins()))
			}
			return a.print(text)
		},
	}
}

func (a *app) schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of scenarios, with which editors complete them",
		Args:  exactly(),
		RunE:  func(*cobra.Command, []string) error { return a.print(scenarios.Schema) },
	}
}

func (a *app) initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented starter scenario (default: scenario.yaml)",
		Args:  cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			path := append(args, "scenario.yaml")[0]
			file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if errors.Is(err, fs.ErrExist) {
				return input.Place{Source: path}.Errorf("the file exists already; give another name")
			} else if err != nil {
				return input.Place{Source: path}.Errorf("%v", errors.Unwrap(err))
			}
			_, err = file.WriteString(starter)
			if err := errors.Join(err, file.Close()); err != nil {
				return err
			}
			return a.print(fmt.Sprintf("Wrote %s. Edit it, then: diffnet run %s\n", path, path))
		},
	}
}

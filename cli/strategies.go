package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/language/algorithm"
)

func (a *app) strategiesCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "strategies [NAME]",
		Short:     "List the built-in algorithms, or print one as a text to copy and change",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: algorithm.Names(),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return a.print(strategyList())
			}
			name := strings.ToLower(args[0])
			builtIn, exists := algorithm.Named(name)
			if !exists {
				advice := cmp.Or(algorithm.OtherNames()[name], input.Suggest(name, algorithm.Names()))
				return input.Place{Source: args[0]}.Errorf("no such built-in strategy; %s", advice)
			}
			return a.print(strategyFile(builtIn, algorithm.Notes(name)))
		},
	}
}

// strategyList gives each algorithm a line that begins with its name. Headings begin with #, so that a script can skip them.
func strategyList() string {
	var families []string
	for _, family := range algorithm.Families() {
		var list strings.Builder
		fmt.Fprintf(&list, "# %s\n", family.Heading)
		for _, name := range family.Names() {
			builtIn, _ := algorithm.Named(name)
			fmt.Fprintf(&list, "%-23s%s\n", name, builtIn.Summary)
		}
		families = append(families, list.String())
	}
	return strings.Join(families, "\n")
}

// strategyFile writes an algorithm as a scenario would read it from a file.
func strategyFile(a algorithm.Algorithm, notes []string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "# %s\n%s", a.Summary, lines(notes...))
	if a.Round == "" {
		text.WriteString("# A text has only one matrix of weights, so it cannot express this.\n")
	} else {
		text.WriteString("# Save this as mine.yaml, and give a scenario strategies: {mine: {file: mine.yaml}} and strategy: mine.\n")
	}
	var parameters []string
	for _, p := range a.Parameters {
		parameters = append(parameters, fmt.Sprintf("%s: %g", p.Name, p.Value))
	}
	if parameters != nil {
		fmt.Fprintf(&text, "parameters: {%s}\n", strings.Join(parameters, ", "))
	}
	if a.Round != "" && a.Theorem.Exact() {
		text.WriteString("# With the next line, any other end than the optimum disagrees, even under faults.\n# claims: exact\n")
	}
	for _, section := range [][2]string{{"start", a.Start}, {"round", a.Round}} {
		if code := strings.TrimSpace(section[1]); code != "" {
			fmt.Fprintf(&text, "%s: |\n  %s\n", section[0], strings.ReplaceAll(code, "\n", "\n  "))
		}
	}
	return text.String()
}

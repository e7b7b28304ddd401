package cli

import (
	"errors"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// This file keeps a secret that was typed on the command line from going further.

// withoutLogin hides all that could be the login of a URL.
func withoutLogin(text string) string {
	if at := strings.LastIndexByte(text, '@'); at >= 0 {
		return "..." + text[at:]
	}
	return text
}

// hideLogins covers an error that quotes a URL which was typed in place of a command or a file.
func hideLogins(message string, args []string) string {
	for _, arg := range args {
		if strings.Contains(arg, "://") {
			hidden := withoutLogin(arg)
			message = strings.NewReplacer(strconv.Quote(arg), strconv.Quote(hidden), arg, hidden).Replace(message)
		}
	}
	return message
}

// keepLoginsOutOfUsageErrors covers a URL in the wrong place, which such an error would quote.
func keepLoginsOutOfUsageErrors(command *cobra.Command) {
	command.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		return errors.New(regexp.MustCompile(`(?s)(["=]).*@`).ReplaceAllString(err.Error(), "$1...@"))
	})
	check := command.Args
	command.Args = func(command *cobra.Command, args []string) error {
		shown := make([]string, len(args))
		for i, arg := range args {
			shown[i] = withoutLogin(arg)
		}
		return check(command, shown)
	}
}

// concealArgument makes a flag's value read as shown in the system's list of
// processes, where the system allows that. The value itself stays as it is.
func concealArgument(value *string, shown string) {
	// Go's arguments are the very bytes that the system lists, so these need copies.
	*value = strings.Clone(*value)
	for i, arg := range os.Args {
		os.Args[i] = strings.Clone(arg)
	}
	if len(shown) > len(*value) {
		shown = ""
	}
	overwriteArgument(*value, shown+strings.Repeat(" ", len(*value)-len(shown)))
}

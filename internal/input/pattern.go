package input

import (
	"regexp"
	"sync"
)

// Pattern compiles a regular expression on first use. Compiling it at start-up would slow every node process.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

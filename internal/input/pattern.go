package input

import (
	"regexp"
	"sync"
)

// Pattern compiles a regular expression on first use. At start-up, every node process would pay for it.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

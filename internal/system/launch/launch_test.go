package launch

import (
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/system/launch/lean"
)

func TestOwnNodesAreLeanAndTheirChildrenAreNot(t *testing.T) {
	if !isOwnProgram() {
		t.Error("diffnet's own test is taken for a user's program")
	}
	t.Setenv(lean.Variable, "1")
	if slices.ContainsFunc(environment(), func(variable string) bool { return strings.HasPrefix(variable, lean.Variable) }) {
		t.Error("a child inherits", lean.Variable)
	}
}

package launch

import (
	"testing"

	"github.com/diffnet/diffnet/msg"
)

func TestOwnNodesAreQuietUnlessTheyMayStartPrograms(t *testing.T) {
	if !mayBeQuiet(msg.Boot{}) {
		t.Error("diffnet's own test is taken for a user's program")
	}
	if mayBeQuiet(msg.Boot{AllowCommands: true}) {
		t.Error("a cost's program would inherit another limit on files than the user's")
	}
}

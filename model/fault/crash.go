package fault

import (
	"github.com/diffnet/diffnet/internal/input/declare"
)

// Crash takes some nodes down. The coordinator carries it out, and to their neighbours it looks like a cut.
const Crash Kind = "crash"

var crashForgets = &declare.Key{
	Name: "forgets", Form: declare.Flag, High: 1, Meaning: "The nodes come back as they were at the start.",
}

var crashKind = &declaration{
	name: Crash,
	nodes: &nodeRule{
		meaning: partitionOrCrashNodes,
		covers:  func(sender, receiver bool) bool { return sender || receiver },
	},
	keys:      []*declare.Key{crashForgets},
	amount:    describeCrash,
	check:     checkCrash,
	effect:    newCut,
	summarise: summariseCut,
}

// Forgets reports whether the fault is a crash from which the nodes come back as they were at the start.
func (f Fault) Forgets() bool { return f.Kind == Crash && f.value(crashForgets) != 0 }

// Forgetting returns, sorted, the nodes that are as they were at the start when a round begins.
func (s Schedule) Forgetting(round int) []int {
	return s.nodesOf(func(f Fault) bool { return f.Until == round && f.Forgets() })
}

func describeCrash(f Fault) string {
	if f.Forgets() {
		return "that wipes the memory"
	}
	return ""
}

func checkCrash(f Fault, in declare.Experiment) declare.Finding {
	if len(f.Nodes) == in.Nodes && f.Until == 0 {
		return declare.Refuse("nodes", "every node would be down for good")
	}
	return declare.Finding{}
}

package fault

import "github.com/diffnet/diffnet/internal/input/declare"

// Crash takes some nodes down. The coordinator carries it out, and to their neighbours it looks like a cut.
const Crash Kind = "crash"

var crashKind = &declaration{
	name: Crash,
	nodes: &nodeRule{
		meaning: partitionOrCrashNodes,
		covers:  func(sender, receiver bool) bool { return sender || receiver },
	},
	check:     checkCrash,
	effect:    newCut,
	summarise: summariseCut,
}

func checkCrash(f Fault, in declare.Experiment) declare.Finding {
	if len(f.Nodes) == in.Nodes && f.Until == 0 {
		return declare.Refuse("nodes", "every node would be down for good")
	}
	return declare.Finding{}
}

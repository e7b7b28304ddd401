package fault

import "github.com/diffnet/diffnet/internal/input/declare"

// Partition cuts every link between some nodes and the rest.
const Partition Kind = "partition"

const partitionOrCrashNodes = "The nodes of a partition or crash."

var partitionKind = &declaration{
	name: Partition,
	nodes: &nodeRule{
		meaning: partitionOrCrashNodes,
		covers:  func(sender, receiver bool) bool { return sender != receiver },
	},
	check:     checkPartition,
	effect:    newCut,
	summarise: summariseCut,
}

func checkPartition(f Fault, in declare.Experiment) declare.Finding {
	if len(f.Nodes) == in.Nodes {
		return declare.Refuse("nodes", "these are all the nodes, so nothing would be cut")
	}
	return declare.Finding{}
}

package fault

import (
	"maps"
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Kind names a kind of fault.
type Kind string

// kinds holds every kind of fault. To add one, declare it in a file of its own and list it here.
var kinds = byName(
	cutKind,
	partitionKind,
	crashKind,
	lossKind,
	delayKind,
	latencyKind,
	bandwidthKind,
	slowKind,
	sleepKind,
	noiseKind,
	quantizeKind,
	lieKind,
)

// declaration says all that diffnet knows of one kind of fault. Only name and effect are required.
type declaration struct {
	name Kind
	// nodes is nil for a fault on links.
	nodes *nodeRule
	// keys holds the kind's own keys. Every fault also has kind, from, until, and its links or nodes.
	keys []*declare.Key
	// check looks for what the bounds of single keys cannot show.
	check func(f Fault, in declare.Experiment) declare.Finding
	// idle reports whether a fault does nothing at all. A plan leaves such a fault out.
	idle func(f Fault) bool
	// amount says how strong a fault is, for its description. The default is the value of the first key.
	amount func(f Fault) string
	// effect returns what a fault does to the messages of one arc. All of its random draws
	// must come from keys, which has one for each trial.
	effect func(f Fault, keys lanes.Keys) effect
	// summarise adds a fault's long-run consequences to an arc's profile. Predictions are made from that profile.
	summarise func(f Fault, p *Profile)
	// longest is given for a kind that only takes wall-clock time. It bounds what a fault adds to a message of some bytes.
	longest func(f Fault, bytes int) time.Duration
	// randomValues says that the effect changes values by chance. Random loss shows in the profile instead.
	randomValues bool
	// atSender says that it changes values before they enter the link, and so before any other kind does.
	atSender bool
}

// nodeRule describes a kind of fault that lists nodes in place of links.
type nodeRule struct {
	// meaning is the schema's sentence on the key "nodes".
	meaning string
	// all says that the fault is on every node unless it lists some.
	all bool
	// covers reports whether the fault touches an arc, given which of the arc's ends it lists.
	covers func(sender, receiver bool) bool
}

func byName(declarations ...*declaration) map[Kind]*declaration {
	table := make(map[Kind]*declaration, len(declarations))
	for _, d := range declarations {
		table[d.name] = d
	}
	return table
}

// Kinds returns every kind, sorted.
func Kinds() []Kind { return slices.Sorted(maps.Keys(kinds)) }

// unknownKind stands for a kind that is not in the table. It is on links and has no keys.
var unknownKind declaration

func (k Kind) declared() *declaration {
	if d, known := kinds[k]; known {
		return d
	}
	return &unknownKind
}

// Declaration says how a scenario spells a kind of fault.
type Declaration = declare.Fault[Fault]

// Declaration says how a scenario spells this kind of fault.
func (k Kind) Declaration() Declaration {
	d := k.declared()
	spelling := Declaration{Keys: d.keys, Read: (*Fault).read, Get: Fault.value, Check: d.check, Idle: d.idle}
	if d.nodes != nil {
		spelling.Nodes = d.nodes.meaning
		spelling.AllNodes = d.nodes.all
	}
	if d.check == nil {
		spelling.Check = func(Fault, declare.Experiment) declare.Finding { return declare.Finding{} }
	}
	if d.idle == nil {
		spelling.Idle = func(Fault) bool { return false }
	}
	return spelling
}

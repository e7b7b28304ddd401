package msg

import (
	"math"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/google/uuid"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/network/late"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
)

// Boot is all that a process is told outside NATS. It travels as JSON on standard
// input, which keeps the credentials out of command lines and the environment.
type Boot struct {
	Server  Server
	Session Session
	Process int
	// Links counts the neighbours of the process's nodes, which sizes its inbox.
	Links int
	// AllowCommands lets the process start a user's programs. Copies counts those that the run starts as nodes, on the whole host.
	AllowCommands bool
	Copies        int
	// Work is roughly the number of multiplications that a round takes the process.
	Work int
	// FanIn is the session's, for Conn.Join.
	FanIn int
	// Patience is how long the process may leave pings unanswered.
	Patience time.Duration
	// ID tells a restarted process from the one that it replaces.
	ID uuid.UUID
}

// Seed is what one node knows: only things local to it.
type Seed struct {
	Node       int
	Neighbours []int
	// Costs holds the costs that Experiments refer to.
	Costs       []cost.Spec
	Experiments []Recipe
	// Under a free clock Period is the node's tick, and a round is one
	// RoundTime. Both are 0 in lockstep.
	Period, RoundTime time.Duration
	// Deadline is the longest wait for an exchange, or 0 for no bound.
	Deadline time.Duration `cbor:",omitempty"`
}

// Recipe is one node's part in one experiment. Each slice that has an entry per
// neighbour is in the order of Seed.Neighbours.
type Recipe struct {
	Step float64
	// Rival names the algorithm, which may be any. Empty means recursion (2)-(4).
	Rival string
	// Batch is the number of rows drawn for each gradient, or 0.
	Batch int
	// A1 and A2 are nil when the whole matrix is the identity.
	A1, A2 *Column
	C      Column
	// Remote says that neighbours' gradients are asked for. Shares then holds
	// c_kl, which returns to c_kk when l's gradient is missing.
	Remote bool
	Shares []float64
	// Cost and NeighbourCosts index Seed.Costs. The latter is empty unless the
	// node evaluates its neighbours' gradients itself.
	Cost           int
	NeighbourCosts []int

	// The trials are numbered from FirstTrial, so that an experiment can be run in parts.
	Trials     int
	FirstTrial int `cbor:",omitempty"`
	// Abridged says that the whole experiment has so many trials that not all are sampled in every round.
	Abridged   bool `cbor:",omitempty"`
	Seed       int64
	OnMissing  fault.Policy
	HoldRounds int
	// Faults holds the faults on the arc from each neighbour, or is empty.
	Faults []fault.Schedule
	// SummedDelays keeps the first edition's histories, which are as long as all of a link's delays together.
	SummedDelays bool
	// Options holds the algorithm's text, parameters and the like. Initial is the first estimate, or empty for zero.
	Options algorithm.Options `cbor:",omitzero"`
	Initial []float64         `cbor:",omitempty"`
	// Push is given for an algorithm that pushes some values and combines others by A1.
	Push *Column `cbor:",omitempty"`
	// Rota is given if the links in use change from round to round. The columns then hold the mean weights.
	Rota *rota.Local `cbor:",omitempty"`
	// Own holds the faults that make the node itself sleep or slow.
	Own fault.Schedule `cbor:",omitempty"`
	// Delays says that some link of the network delays, so that a message may be needed after its round.
	Delays bool `cbor:",omitempty"`
	// Late has an entry for each neighbour if a recorded pattern is repeated. Skipped is the node's own part of that.
	Late    []late.Bits `cbor:",omitempty"`
	Skipped late.Bits   `cbor:",omitempty"`
	// Guest is given if a user's program runs at any node. If that has a like, the next recipe is its twin.
	Guest *guest.Seat `cbor:",omitempty"`
}

// Column holds the weights that a node gives itself and each neighbour.
type Column struct {
	Self   float64
	Others []float64
}

// Leg is a stretch of rounds that nodes run with no word from the coordinator.
type Leg struct {
	// ID grows with every leg, also when the same rounds are run again.
	ID int
	// The leg runs rounds After+1 to Through, which may be none.
	After, Through int
	// Experiments lists the ones that run, as indices into Seed.Experiments.
	Experiments []int
	// Down lists, sorted, the nodes that take no part.
	Down []int
	// Confirm makes every node hear each neighbour once before the first round.
	Confirm bool
	// Sampled lists, sorted, the rounds whose estimates the nodes keep and report. Full lists
	// those of them that record.InFull names, in which they do so for every trial.
	Sampled []int `cbor:",omitempty"`
	Full    []int `cbor:",omitempty"`
	// EndsGuests ends the users' programs, in a leg of no rounds.
	EndsGuests bool `cbor:",omitempty"`
}

// Order starts a leg in one process. Receiving it twice does no harm.
type Order struct {
	// For is the process that is meant. One that has been replaced may still be listening.
	For uuid.UUID
	Leg Leg
	// Seeds, if any, replace the process's nodes.
	Seeds []Seed
	// Starts replace nodes' states before the leg.
	Starts []Snapshot
}

// Snapshot is one node's state in one experiment.
type Snapshot struct {
	_          struct{} `cbor:",toarray"`
	Node       int
	Experiment int
	// Trials is empty for the state before round 1.
	Trials []State

	// room, unless it is nil, is where to pack the snapshot.
	room *[]byte
}

// State is all that a node remembers of one trial. Checkpoints store it under these keys.
type State struct {
	// Round is the last round that the node ran.
	Round int `cbor:"1,keyasint"`
	// Values is the estimate w, then the algorithm's memory, then any held and delayed values. The next
	// rounds are a smooth function of it, so it can be extrapolated.
	Values []float64 `cbor:"2,keyasint"`
	// Stamps holds the round in which each held or delayed vector was sent, or 0.
	Stamps []int `cbor:"3,keyasint,omitempty"`
	// Sum is the sum over all rounds so far of w, and then of |w|^2.
	Sum []float64 `cbor:"4,keyasint"`
	// Sent counts the messages to any one neighbour.
	Sent int64 `cbor:"5,keyasint"`
	// Dropped counts, per neighbour, the messages from it that a fault removed. It may be empty.
	Dropped []int64 `cbor:"6,keyasint,omitempty"`
	// Shift is what the node is to add, when it loads this state, to its estimate and to
	// the neighbours' estimates that it holds. It is empty in a state that a node reports.
	// A longer one has an entry for each row of the estimate and memory, and then of each message.
	Shift []float64 `cbor:"7,keyasint,omitempty"`
	// Gradients holds the start and end of each span of Values that has neighbours' gradients, not estimates.
	Gradients [][2]int `cbor:"8,keyasint,omitempty"`
	// Unsent counts, per neighbour, the rounds in which the node had nothing for it: it slept, or the link was not in use.
	// Late counts the messages from each that missed the deadline. Either may be empty.
	Unsent []int64 `cbor:"9,keyasint,omitempty"`
	Late   []int64 `cbor:"10,keyasint,omitempty"`
	// Withheld counts what gates have kept back: for each neighbour and then each exchange,
	// the messages that were left empty, and the numbers that were left out. It may be empty.
	Withheld []int64 `cbor:"11,keyasint,omitempty"`
	// Evaluated counts the node's gradients, and the rows that went into them.
	Evaluated [2]int64 `cbor:"12,keyasint,omitzero"`
	// Forgets tells the node, when it loads this state, to go back to its first estimate and memory, and to drop
	// the values that it holds. Its counts stay, and so does what its links delay.
	Forgets bool `cbor:"13,keyasint,omitempty"`
	// Samples holds the estimate's first coordinate in each round that is sampled in this trial, then its second, and so on.
	// Moments, unless it is empty, sums up this trial and some that follow, in each sampled round; record.Moments gives its layout.
	// Only a state that a node reports has either, and they last until its next leg.
	Samples []float64 `cbor:"-"`
	Moments []float64 `cbor:"-"`

	packed packedSamples
}

// Ping is the coordinator's heartbeat. Each process answers with a Report.
type Ping struct{ Number int }

// Report is what a process tells the coordinator: at start, on a ping, and at the end of a leg.
type Report struct {
	ID uuid.UUID
	// Ping is the number of the ping that this answers, or 0.
	Ping int
	// Leg is the last leg ordered, and Done whether it is over.
	Leg  int
	Done bool
	// Exchanges counts the exchanges completed, as a sign of progress.
	Exchanges int64
	// Busy says that the process is computing or fetching a large message, and not waiting.
	Busy bool `cbor:",omitempty"`
	// Trouble is the connection's last error, if it was lost during this leg.
	Trouble string `cbor:",omitempty"`
	// Outcome is present only at the end of a leg.
	Outcome *Outcome
}

// Outcome is the result of a leg.
type Outcome struct {
	Snapshots []Snapshot
	// Recovered lists an arc for each frame that was really lost and asked for again.
	Recovered []fault.Arc
	// Late holds what the deadline did in the leg, counted from the leg's beginning.
	Late late.Pattern `cbor:",omitzero"`
	// Reached holds, for each of the leg's sampled rounds, the time from the leg's beginning until all nodes had ended it.
	Reached []time.Duration `cbor:",omitempty"`
	// Ended is the same for its last round, or 0 if the nodes exchange nothing.
	Ended time.Duration `cbor:",omitempty"`
	// Took is how long the whole leg took with its orders and reports, by the coordinator's clock. It is 0 in memory.
	Took time.Duration `cbor:"-"`
	// Ignored counts malformed and foreign messages, Overflows the times that
	// the inbox was full, and Reconnects the connections made anew.
	Ignored, Overflows, Reconnects int
	// Findings has an entry from each process, if a user's program runs at any node.
	Findings []record.Findings `cbor:",omitempty"`
}

// Control is any message that is not a frame.
type Control interface {
	Order | Ping | Report | Assignment | Roll
}

// A message's size bounds its arrays already, and the default limit is below real use.
var decoder, _ = cbor.DecOptions{MaxArrayElements: math.MaxInt32}.DecMode()

// Encode returns a control message as CBOR, which keeps every bit of a float.
func Encode[T Control](message T) []byte {
	data, err := cbor.Marshal(message)
	if err != nil {
		panic(err) // only a type that CBOR cannot hold fails, and these have none
	}
	return data
}

// Decode is the inverse of Encode. The result may refer to data, which must not change afterwards.
func Decode[T Control](data []byte) (T, error) {
	var message T
	err := decoder.Unmarshal(data, &message)
	return message, err
}

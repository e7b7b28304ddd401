package stress

import (
	"encoding/json"
	"slices"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios"
)

// Result is the document in result.json. docs/results.md is generated from the comments on its fields, at every depth.
type Result struct {
	Format   int          `json:"format"`
	Version  string       `json:"version"`
	Scenario string       `json:"scenario"`
	Shard    record.Shard `json:"shard,omitzero"`
	Seconds  float64      `json:"seconds"`
	Readings []string     `json:"readings,omitempty"`
	Warnings []string     `json:"warnings,omitempty"`
	// Interrupted says that the search was stopped, and has only what was found by then.
	Interrupted bool `json:"interrupted"`
	// Unreached counts the experiments of a sweep that it had not begun.
	Unreached int `json:"unreached,omitempty"`
	// Findings are those of the first experiment that fails, or else of the first. Lead is its position.
	*Findings
	// Experiments has the findings on each. Those of the first that fails, or else of the first, stand at the top level
	// too, and Lead is its position.
	Lead        int         `json:"experiment"`
	Experiments []*Findings `json:"experiments"`
}

func (r *Result) chooseLead() {
	r.Lead = max(0, slices.IndexFunc(r.Experiments, func(f *Findings) bool { return f.Failed }))
	r.Findings = r.Experiments[r.Lead]
}

// Findings holds those on one experiment. What a stopped search has not come to is nil.
type Findings struct {
	Parameters analysis.Parameters `json:"parameters"`
	NodeNames  []string            `json:"nodes"`
	Edges      [][2]string         `json:"edges"`
	// Directed says that each of Edges is a sender and a receiver.
	Directed bool `json:"directed,omitempty"`
	// Failed says that something breaks the experiment, or leaves a requirement undecided. Headline says what.
	Failed   bool   `json:"failed"`
	Headline string `json:"headline"`
	// RankedBy names the figure by which one failure is worse than another.
	RankedBy require.Name `json:"ranked_by"`
	// TheoryOf names the like of a program. All figures by theory are that algorithm's.
	TheoryOf string `json:"theory_of,omitempty"`
	// Baseline is the scenario as it is. Cuts and Crashes have the worst first.
	Baseline    *Row   `json:"baseline"`
	Cuts        []Row  `json:"cuts"`
	Crashes     []Row  `json:"crashes"`
	CutSearch   Search `json:"cut_search"`
	CrashSearch Search `json:"crash_search"`

	LostMessage *LostMessage `json:"lost_message"`
	Margins     *Margins     `json:"margins"`
	// Schedules is given for a claim, and for a program that has a like.
	Schedules       *Schedules `json:"schedules"`
	SmallestFailure *Failure   `json:"smallest_failure"`
	// Remedies has the best of each kind, with the best of all first. RemedyNote says why there is none.
	Remedies   []Remedy `json:"remedies"`
	RemedyNote string   `json:"remedy_note,omitempty"`
	// Finished says that every phase has ended.
	Finished bool `json:"finished"`

	experiment                *scenarios.Experiment
	singleCuts, singleCrashes []Row
}

func newFindings(e *scenarios.Experiment) *Findings {
	f := &Findings{Parameters: e.Parameters, experiment: e, Cuts: []Row{}, Crashes: []Row{}, Remedies: []Remedy{}}
	f.NodeNames = e.Graph.Names()
	if guest := e.Setup.Guest; guest != nil {
		f.TheoryOf = guest.Like
	}
	f.Edges = namedLinks(e.Graph, e.Graph.Links())
	f.Directed = e.Graph.Directed()
	return f
}

// namedLinks puts the sender of a one-way link first.
func namedLinks(g *topology.Graph, links [][2]int) [][2]string {
	named := make([][2]string, len(links))
	for i, link := range links {
		if !g.Carries(link[0], link[1]) {
			slices.Reverse(link[:])
		}
		named[i] = [2]string{g.Names()[link[0]], g.Names()[link[1]]}
	}
	return named
}

// conclude sums up what has been found.
func (f *Findings) conclude() {
	unmet := func(r Row) bool { return !require.Holds(r.Met) }
	f.Failed = f.SmallestFailure != nil || f.Baseline != nil && unmet(*f.Baseline) ||
		slices.ContainsFunc(f.Cuts, unmet) || slices.ContainsFunc(f.Crashes, unmet)
	f.Headline = f.headline()
}

// Basis says where some figures come from.
type Basis string

// The bases.
const (
	ByTheory Basis = "theory"
	ByRun    Basis = "run"
)

// Outcome is what becomes of an experiment under some faults. A level is +Inf if it is unstable, and NaN if it is not known.
type Outcome struct {
	BiasDB      record.Float `json:"bias_db"`
	MSDDB       record.Float `json:"msd_db"`
	WorstNodeDB record.Float `json:"worst_node_db"`
	Stable      *bool        `json:"stable"`
	// Unresolved says that a run could not tell its bias from zero.
	Unresolved bool `json:"unresolved,omitempty"`
	// Exact says that it ends at the optimum. It tells a bias of zero from one that is not known, which are both null.
	Exact *bool `json:"exact"`
	// Met says whether all requirements are, and is nil if that cannot be decided. Unmet says what is not.
	Met   *bool    `json:"met"`
	Unmet []string `json:"unmet,omitempty"`
	// Basis is theory, or run if a run was needed.
	Basis Basis `json:"basis"`

	// harm is the figure that it is ranked by, and rounds that which settles a tie.
	harm, rounds float64
}

// Row is a set of links or of nodes that fail from round 1.
type Row struct {
	// Links or Nodes is what fails.
	Links [][2]string `json:"links,omitempty"`
	Nodes []string    `json:"nodes,omitempty"`
	Outcome
	// Connected says that the running nodes are. CutOff lists those outside their largest part.
	Connected bool     `json:"connected"`
	CutOff    []string `json:"cut_off,omitempty"`

	set set
}

// Search says how many of the sets of some size were tried.
type Search struct {
	// Of the Sets of that Size, Tried counts those that were.
	Size  int          `json:"size"`
	Sets  record.Float `json:"sets"`
	Tried int          `json:"tried"`
	// Exhaustive says that those are all. Otherwise the first row is only the worst that was found.
	Exhaustive bool `json:"exhaustive"`
}

// LostMessage says whether losing what one link carries one way in one round changes the end for good.
type LostMessage struct {
	// Lasting says whether one changes the end for good, and is nil if that cannot be told. Link and Round are those of
	// the worst.
	Lasting *bool      `json:"lasting"`
	Link    *[2]string `json:"link"`
	Round   *int       `json:"round"`
	// BiasDB is that after the worst, or else without any.
	BiasDB record.Float `json:"bias_db"`
	// Tried counts the messages. Proven says that a theorem made it needless to try any.
	Tried  int  `json:"tried"`
	Proven bool `json:"proven"`

	worst *fault.Fault
}

// Margins holds the most that every link can bear at once. Each is nil if not even none can be borne.
type Margins struct {
	// Loss and Delay are nil if the scenario fails as it is.
	Loss  *float64 `json:"loss"`
	Delay *int     `json:"delay"`
	// BeyondLoss and BeyondDelay say what goes wrong with more, if anything did.
	BeyondLoss  string `json:"beyond_loss,omitempty"`
	BeyondDelay string `json:"beyond_delay,omitempty"`
	// Unproven says that stability was not known for some amount, at which a run did not diverge.
	Unproven bool `json:"unproven"`
}

// Schedules says which were drawn.
type Schedules struct {
	Seed  int64 `json:"seed"`
	Tried int   `json:"tried"`
	// Kinds holds those of the faults that were in them, and Rounds is the last in which any held.
	Kinds  []fault.Kind `json:"kinds"`
	Rounds int          `json:"rounds"`
	// OutOfTime says that the time ran out before all had been drawn.
	OutOfTime bool `json:"out_of_time"`
}

// Failure is a schedule that breaks an experiment.
type Failure struct {
	// Faults holds what was added to the scenario, as a scenario spells it.
	Faults []json.RawMessage `json:"faults"`
	// ReplacesFaults says that the scenario's own broke it already, and that Faults is what was left of those.
	ReplacesFaults bool `json:"replaces_faults"`
	// Reason says what breaks. Smallest says that no fault could be removed or made milder.
	Reason   string `json:"reason"`
	Smallest bool   `json:"smallest"`
	// Scenario is the path of a file that has them.
	Scenario string `json:"scenario"`
	// Confirmed says whether it also fails on real processes. It is nil if they could not tell, and Note then says why.
	Confirmed *bool  `json:"confirmed"`
	Note      string `json:"note,omitempty"`

	faults fault.Schedule
	// settings holds those under which it was found.
	settings []string
}

// Remedy is one change of the scenario.
type Remedy struct {
	// Kind is link, weights or step. Settings holds the arguments of --set that make the change.
	Kind     string   `json:"kind"`
	Name     string   `json:"name"`
	Settings []string `json:"settings"`
	// Covers says whether the worst case is that of all failures, or of the cuts alone.
	Covers string `json:"covers"`
	// Before and After are that case's figure by which failures are ranked. Worst is the case after the change.
	Before record.Float `json:"before"`
	After  record.Float `json:"after"`
	Worst  Row          `json:"worst"`
	// Exhaustive says that every set was tried again.
	Exhaustive bool `json:"exhaustive"`
}

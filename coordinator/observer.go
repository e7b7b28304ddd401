package coordinator

import (
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/supervisor"
	"github.com/diffnet/diffnet/internal/record"
)

// Placement says which process hosts which nodes.
type Placement struct {
	Process int `json:"process"`
	// A process has a PID on this host, or else an Agent.
	PID   int      `json:"pid,omitempty"`
	Agent string   `json:"agent,omitempty"`
	Nodes []string `json:"nodes"`
}

// processObserver passes what a supervisor sees on to the run's record and to the caller's hooks.
type processObserver struct {
	journal *journal
	// onNotice and onLaunched may be nil.
	onNotice   func(string)
	onLaunched func([]Placement)
}

func (o *processObserver) Event(kind record.EventKind, text string, nodes ...string) {
	if kind == record.Restarted {
		o.journal.health().Restarts++
	}
	o.journal.event(kind, text, nodes...)
}

func (o *processObserver) Ignored() { o.journal.health().IgnoredMessages++ }

func (o *processObserver) Notice(text string) {
	if o.onNotice != nil {
		o.onNotice(text)
	}
}

func (o *processObserver) Placed(running []supervisor.Placement) {
	var named []Placement
	for _, p := range running {
		named = append(named, Placement(p))
	}
	recordHosts(&o.journal.state.Record, named)
	if o.onLaunched != nil {
		o.onLaunched(named)
	}
}

// recordHosts adds the nodes that run on agents to the lists of those that have ever run there.
func recordHosts(run *record.Run, placements []Placement) {
	for _, p := range placements {
		if p.Agent == "" {
			continue
		}
		i := slices.IndexFunc(run.Hosts, func(h record.Host) bool { return h.Agent == p.Agent })
		if i < 0 {
			i = len(run.Hosts)
			run.Hosts = append(run.Hosts, record.Host{Agent: p.Agent})
		}
		run.Hosts[i].Nodes = append(run.Hosts[i].Nodes, p.Nodes...)
	}
	for i := range run.Hosts {
		host := &run.Hosts[i]
		slices.Sort(host.Nodes)
		host.Nodes = slices.Compact(host.Nodes)
	}
}

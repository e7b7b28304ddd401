package watch

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/network/layout"
	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

const (
	// copyInterval is the least time between two copies of a running state.
	copyInterval   = 50 * time.Millisecond
	shownEvents    = 100
	shownStretches = 24
	shownPoints    = 400
)

// view holds the latest copy of the run, and works out what a page shows.
type view struct {
	scenario    string
	experiments []analysis.Experiment

	// mu is held only to swap or read the copy.
	mu             sync.Mutex
	run            record.Run
	progress       coordinator.Progress
	copied, polled time.Time
	ending         string
	// seen receives when a page has fetched the ending.
	seen chan struct{}

	// predicting is held by requests alone.
	predicting  sync.Mutex
	predictions map[string]*analysis.Prediction
	// followers has an entry for each experiment.
	followers []analysis.Follower
}

func newView(prediction *analysis.Result) *view {
	v := &view{scenario: prediction.Scenario, seen: make(chan struct{}, 1), predictions: map[string]*analysis.Prediction{}}
	for _, e := range prediction.Experiments {
		v.experiments = append(v.experiments, *e)
	}
	v.followers = make([]analysis.Follower, len(v.experiments))
	return v
}

// Update leaves a copy of the run. The coordinator replaces and appends to what
// the view reads of a measurement, and never changes it in place.
func (v *view) Update(run *record.Run, progress coordinator.Progress) {
	v.mu.Lock()
	defer v.mu.Unlock()
	urgent := progress.Waiting || progress.Running == 0 || len(run.Events) != len(v.run.Events)
	v.progress = progress
	if urgent || time.Since(v.copied) >= copyInterval {
		v.run = *run
		v.copied = time.Now()
		v.run.Experiments = slices.Clone(run.Experiments)
	}
}

// end records the last sentence, and reports whether a page is open to see it.
func (v *view) end(ending string) bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.ending = ending
	return time.Since(v.polled) < 3*time.Second
}

type outline struct {
	Scenario    string      `json:"scenario"`
	Experiments []string    `json:"experiments"`
	Kinds       []faultKind `json:"kinds"`
}

// faultKind is what a page needs for the form of one.
type faultKind struct {
	Name    fault.Kind `json:"name"`
	OnNodes bool       `json:"on_nodes"`
	Keys    []faultKey `json:"keys"`
}

type faultKey struct {
	Name     string `json:"name"`
	Meaning  string `json:"meaning"`
	Required bool   `json:"required"`
	Flag     bool   `json:"flag"`
}

func (v *view) outline() outline {
	o := outline{Scenario: v.scenario}
	for _, e := range v.experiments {
		o.Experiments = append(o.Experiments, scenarios.Label(e.Parameters))
	}
	for _, kind := range fault.Kinds() {
		form := faultKind{kind, kind.Declaration().Nodes != "", []faultKey{}}
		for _, key := range kind.Declaration().Keys {
			form.Keys = append(form.Keys, faultKey{key.Name, key.Meaning, key.Required, key.Form == declare.Flag})
		}
		o.Kinds = append(o.Kinds, form)
	}
	return o
}

type network struct {
	Names     []string     `json:"names"`
	Positions [][2]float64 `json:"positions"`
	Edges     [][2]int     `json:"edges"`
}

func (v *view) network(i int) network {
	g := v.experiments[i].Plan.Graph
	return network{g.Names(), layout.Place(g), append([][2]int{}, g.Edges()...)}
}

type state struct {
	Round           int            `json:"round"`
	Status          record.Status  `json:"status"`
	Accelerated     bool           `json:"accelerated"`
	RoundsPerSecond float64        `json:"rounds_per_second"`
	Waiting         bool           `json:"waiting"`
	Paused          bool           `json:"paused"`
	Speed           float64        `json:"speed"`
	Ending          string         `json:"ending"`
	Events          []record.Event `json:"events"`

	Curve  []analysis.Sample `json:"curve"`
	Levels []level           `json:"levels"`
	Scores []scorePoint      `json:"scores"`
	// Optimum, Estimates and Predicted hold the first two coordinates, or the only one.
	Optimum   record.Vector   `json:"optimum"`
	Estimates []record.Vector `json:"estimates"`
	Predicted []record.Vector `json:"predicted"`
	// Reference names what errors are measured from, and References holds each node's point unless that is the optimum.
	Reference  string          `json:"reference"`
	References []record.Vector `json:"references,omitempty"`
	Q          record.Vector   `json:"q"`
	Down       []int           `json:"down"`
	// Delivery holds, for each edge, the probability that a message passes it in its worse direction.
	Delivery []float64 `json:"delivery"`
	// Impaired says, for each edge, whether any other fault on links holds there.
	Impaired []bool `json:"impaired"`
	Lying    []int  `json:"lying"`
	// Faults describes the first of those that hold or are to come.
	Faults []string `json:"faults"`
}

// scorePoint holds the scores of a round in dB, each measured and then predicted.
type scorePoint struct {
	Round        int             `json:"round"`
	MSD          [2]record.Float `json:"msd"`
	ExcessCost   [2]record.Float `json:"excess_cost"`
	Disagreement [2]record.Float `json:"disagreement"`
}

// addCurves gives a state the curves of experiment i, thinned to what a page can show.
func (v *view) addCurves(s *state, i int, m *record.Measurement) {
	v.predicting.Lock()
	defer v.predicting.Unlock()
	levels := func(s analysis.Score) [2]record.Float {
		return [2]record.Float{record.Float(10 * math.Log10(s.Mean)), record.Float(10 * math.Log10(s.Predicted))}
	}
	bias, points := v.followers[i].Curves(&v.experiments[i], m)
	next := 0
	for j, p := range points {
		if p.Round >= next || j == len(points)-1 {
			s.Curve = append(s.Curve, bias[j])
			s.Scores = append(s.Scores, scorePoint{p.Round, levels(p.MSD), levels(p.ExcessCost), levels(p.Disagreement)})
			next = p.Round + m.Rounds/shownPoints
		}
	}
}

type level struct {
	From   int          `json:"from"`
	DB     record.Float `json:"db"`
	Faulty bool         `json:"faulty"`
}

func (v *view) state(i int) state {
	v.mu.Lock()
	run, progress, ending := v.run, v.progress, v.ending
	v.polled = time.Now()
	v.mu.Unlock()
	if ending != "" {
		select {
		case v.seen <- struct{}{}:
		default:
		}
	}

	e, m := &v.experiments[i], run.Experiments[i]
	now := m.Rounds + 1
	if m.Status != record.Interrupted {
		now = m.Rounds
	}
	s := state{
		Round: m.Rounds, Status: m.Status, Accelerated: m.Accelerated, Ending: ending,
		RoundsPerSecond: progress.RoundsPerSecond, Waiting: progress.Waiting, Paused: progress.Paused, Speed: progress.Speed,
		Events: run.Events[max(0, len(run.Events)-shownEvents):], Down: m.Faults.Down(now),
	}
	v.addCurves(&s, i, &m)
	var p *analysis.Prediction
	starts := e.Periods(m.Faults, now)
	for _, from := range starts[max(0, len(starts)-shownStretches):] {
		holding := slices.DeleteFunc(slices.Clone(m.Faults), func(f fault.Fault) bool { return !f.Holds(from) })
		p = v.predict(i, holding, from)
		s.Levels = append(s.Levels, level{from, p.BiasDB, len(holding) > 0})
	}
	dimension := len(p.Optimum)
	s.Optimum = p.Optimum[:min(dimension, 2)]
	s.Q = p.Q.Values
	s.Reference = reference.Words(p.Reference)
	for k := range s.Q {
		predicted := slices.Clone(p.ReferenceOf(k)[:len(s.Optimum)])
		if p.ReferencePoints.Values != nil {
			s.References = append(s.References, slices.Clone(predicted))
		}
		for j := range predicted {
			predicted[j] -= p.Bias.At(k)[j]
		}
		s.Estimates = append(s.Estimates, m.Estimates[k*dimension:][:len(predicted)])
		s.Predicted = append(s.Predicted, predicted)
	}
	links := slices.DeleteFunc(slices.Clone(m.Faults), func(f fault.Fault) bool { return f.Kind == fault.Crash }).Index()
	for _, edge := range e.Plan.Graph.Edges() {
		s.Delivery = append(s.Delivery, min(links.Profile(edge, now).Delivery, links.Profile(fault.Arc{edge[1], edge[0]}, now).Delivery))
		onLink := slices.Concat(links.Covering(edge), links.Covering(fault.Arc{edge[1], edge[0]}))
		s.Impaired = append(s.Impaired, slices.ContainsFunc(onLink, func(f fault.Fault) bool { return f.Holds(now) && f.Nodes == nil }))
	}
	s.Lying = m.Faults.Lying(now)
	s.Faults = m.Faults.InForce(e.Plan.Graph, now)
	s.Faults = s.Faults[:min(len(s.Faults), shownEvents)]
	return s
}

// predict remembers its answers, since a page asks several times a second.
func (v *view) predict(i int, holding fault.Schedule, round int) *analysis.Prediction {
	v.predicting.Lock()
	defer v.predicting.Unlock()
	key := fmt.Sprint(i, holding)
	if v.predictions[key] == nil {
		if len(v.predictions) > 4*shownStretches {
			clear(v.predictions)
		}
		v.predictions[key] = v.experiments[i].At(holding, round)
	}
	return v.predictions[key]
}

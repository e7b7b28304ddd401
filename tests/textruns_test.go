//go:build unix

package tests

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/scenarios"
)

func TestCompressedFramesAreShorterOnTheWire(t *testing.T) {
	slow(t)
	const scenario = "topology: {kind: ring, nodes: 3}\ncost: {dimension: 100, ridge: 1}\nstrategy: choco\nstop: {rounds: 20}\ncompression: "
	for compression, words := range map[string]int{"{kind: none}": 100, "{kind: top, keep: 10}": 12, "{kind: sign}": 3} {
		r := newRig(t)
		var numbers, bytes atomic.Int64
		r.at(10, func(m *nats.Msg) {
			f, _ := msg.DecodeFrame(m.Data)
			numbers.Store(int64(f.Len()))
			bytes.Store(int64(len(m.Data)))
		})
		got, _ := r.run(parse(t, scenario+compression))
		const longestHeader = 40
		if counted := got.Experiments[0].Messages; int(numbers.Load()) != words || int(bytes.Load()) > 8*words+longestHeader || counted.Bytes != 8*numbers.Load()*counted.Sent {
			t.Errorf("%s: a frame has %d numbers in %d bytes, and the result counts %+v", compression, numbers.Load(), bytes.Load(), counted)
		}
	}
}

func TestATextSurvivesAKilledNodeAndIsReplayed(t *testing.T) {
	slow(t)
	r, plan := newRig(t), parse(t, tracking+"initial: {random: 1}\nsweep: {strategy: [mine, nids]}", "stop.tolerance=1e-12")
	r.at(60, func(*nats.Msg) { r.signal(2, syscall.SIGKILL) })
	got, run := r.run(plan)
	if allAgree(t, got); happened(got, record.Restarted) != 1 {
		t.Errorf("%+v", got.Events)
	}
	replays(t, plan, run)
}

func TestAStrategyFileReachesAgentsAndOutlivesItselfInTheRunDirectory(t *testing.T) {
	slow(t)
	scenario := write(t, "s.yaml", "topology: {kind: ring, nodes: 4}\ncost: {dimension: 2}\ninitial: {file: w.csv}\nstrategies: {mine: {file: mine.yaml}}\nstrategy: mine\nstop: {tolerance: 1e-8}")
	folder, dir := filepath.Dir(scenario), t.TempDir()
	must(t, os.WriteFile(filepath.Join(folder, "mine.yaml"), start(t, "diffnet", "strategies", "nids").ends(0), 0o666))
	must(t, os.WriteFile(filepath.Join(folder, "w.csv"), []byte("1,2\n3,4\n5,6\n7,8\n"), 0o666))
	want := result(t, "simulate", scenario)
	url := serve(t, server.Options{}).ClientURL()
	startAgent(t, url)
	start(t, "diffnet", "run", scenario, "--nats", url, "--agents", "1", "--set", "stop.rounds=33", "--out", dir).ends(1)
	must(t, os.RemoveAll(folder))
	sameBits(t, "resumed", decode(t, start(t, "diffnet", "resume", dir, "--set", "stop.rounds=100000", "--json").ends(0)), want)
	sameBits(t, "from the stored scenario", result(t, "simulate", filepath.Join(dir, "scenario.yaml")), want)
}

func TestEachPrintedStrategyRunsAsItsBuiltInDoes(t *testing.T) {
	slow(t)
	for _, name := range append(rivals(), "atc", "cta") {
		printed := string(start(t, "diffnet", "strategies", name).ends(0))
		if name == "admm" {
			continue
		}
		r := simulate(t, "topology: {kind: path, nodes: 4}\nstep: {max: 2e-3}\ninitial: {random: 1}\nstrategies: {copy: {file: "+write(t, "mine.yaml", printed)+"}}\n"+
			"sweep: {stop: [{rounds: 50}, {tolerance: 1e-8}], strategy: ["+name+", copy]}")
		identical(t, name, r.Experiments[1], r.Experiments[0])
		builtIn, text := r.Experiments[2].Prediction, r.Experiments[3].Prediction
		expect(t, r.Experiments[3], record.Converged, analysis.Agrees)
		if *text.Exact != *builtIn.Exact || !near(text.RoundsPerEFold/builtIn.RoundsPerEFold, 1, 0.01) || !near(text.LargestStableStep/builtIn.LargestStableStep, 1, 0.01) {
			t.Errorf("%s: got %+v\nwant %+v", name, text, builtIn)
		}
	}
}

// slopeOnly returns a cost of one coordinate, with a given slope.
func slopeOnly(slope func(w float64) float64) func(cost.Spec) (cost.Oracle, error) {
	return func(cost.Spec) (cost.Oracle, error) {
		return func(points [][]float64) (gradients [][]float64, _ error) {
			for _, w := range points {
				gradients = append(gradients, []float64{slope(w[0])})
			}
			return gradients, nil
		}, nil
	}
}

var irregularCosts = map[string]error{
	"two-wells": cost.Register("two-wells", slopeOnly(func(w float64) float64 { return w*w*w - w + 0.1 })),
	"ripples":   cost.Register("ripples", slopeOnly(func(w float64) float64 { return w - 1 + math.Sin(5*w) })),
	"kinked":    cost.Register("kinked", slopeOnly(func(w float64) float64 { return w + 2*math.Copysign(1, w-0.5) })),
	"absolute":  cost.Register("absolute", slopeOnly(func(w float64) float64 { return math.Copysign(1, w-1) })),
}

func TestACostThatIsNotConvexOrNotSmoothRunsWithoutAPrediction(t *testing.T) {
	for kind, err := range irregularCosts {
		must(t, err)
		r := simulate(t, "topology: {kind: ring, nodes: 3}\nstep: {max: 0.01}\nsweep: {strategy: [atc, extra, push-pull]}\ncost: {dimension: 1, kind: "+kind+"}")
		for _, e := range r.Experiments {
			expect(t, e, record.Completed, analysis.Inconclusive)
			if e.Rounds != 1000 || !strings.Contains(e.Reason, "not convex or not smooth") || e.Prediction.Stable != nil || e.Prediction.Assumptions[0].Holds || !between(0.1, math.Abs(e.Estimates.Values[0]), 2) {
				t.Errorf("%s, %s: %v after %d rounds: %s", kind, scenarios.Label(e.Parameters), e.Estimates.Values, e.Rounds, e.Reason)
			}
		}
		says(t, drawn(t, r), "report.html", "no prediction")
	}
}

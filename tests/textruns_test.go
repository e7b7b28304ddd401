//go:build unix

package tests

import (
	"os"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/scenarios"
)

func TestCompressedFramesAreShorterOnTheWire(t *testing.T) {
	slow(t)
	t.Parallel()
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
	t.Parallel()
	r, plan := newRig(t), parse(t, testkit.Tracking+"initial: {random: 1}\nsweep: {strategy: [mine, nids]}", "stop.tolerance=1e-12")
	r.at(60, func(*nats.Msg) { r.signal(2, syscall.SIGKILL) })
	got, run := r.run(plan)
	if allAgree(t, got); happened(got, record.Restarted) != 1 {
		t.Errorf("%+v", got.Events)
	}
	replays(t, plan, run)
}

func TestAStrategyFileReachesAgentsAndOutlivesItselfInTheRunDirectory(t *testing.T) {
	slow(t)
	t.Parallel()
	scenario := write(t, "s.yaml", "topology: {kind: ring, nodes: 4}\ncost: {dimension: 2}\ninitial: {file: w.csv}\nstrategies: {mine: {file: mine.yaml}}\nstrategy: mine\nstop: {tolerance: 1e-8}")
	folder, dir := filepath.Dir(scenario), t.TempDir()
	must(t, os.WriteFile(filepath.Join(folder, "mine.yaml"), start(t, "diffnet", "strategies", "nids").Ends(0), 0o666))
	must(t, os.WriteFile(filepath.Join(folder, "w.csv"), []byte("1,2\n3,4\n5,6\n7,8\n"), 0o666))
	want := result(t, "simulate", scenario)
	url := serve(t, server.Options{}).ClientURL()
	startAgent(t, url)
	start(t, "diffnet", "run", scenario, "--nats", url, "--agents", "1", "--set", "stop.rounds=33", "--out", dir).Ends(1)
	must(t, os.RemoveAll(folder))
	sameBits(t, "resumed", decode(t, start(t, "diffnet", "resume", dir, "--set", "stop.rounds=100000", "--json").Ends(0)), want)
	sameBits(t, "from the stored scenario", result(t, "simulate", filepath.Join(dir, "scenario.yaml")), want)
}

func TestEachPrintedStrategyRunsAsItsBuiltInDoes(t *testing.T) {
	slow(t)
	t.Parallel()
	for _, name := range append(testkit.Rivals(), "atc", "cta") {
		printed := string(start(t, "diffnet", "strategies", name).Ends(0))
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

// A jump moves the text's memory and its delayed messages too, and that must cross the wire.
func TestAnAcceleratedTextHasTheSameBitsOnRealProcesses(t *testing.T) {
	slow(t)
	t.Parallel()
	text, _ := scenarios.Builtin("own-algorithm")
	plan := parse(t, text, "step.max=1e-6", "accelerate=true", "trials=4", "parameters.beta=0.5", "sweep.faults=[[], [{kind: loss, probability: 0.2}, {kind: delay, rounds: 1}]]")
	want := compare(t, plan, measure(t, plan, inMemory))
	allAgree(t, want)
	for i, e := range compare(t, plan, measure(t, plan, coordinator.Options{Processes: 2})).Experiments {
		if identical(t, "on processes", e, want.Experiments[i]); !e.Accelerated {
			t.Errorf("%s ran plain", scenarios.Label(e.Parameters))
		}
	}
}

// everythingAtOnce has a text that uses each function and keeps scalars and vectors, under each kind of fault.
const everythingAtOnce = `
topology: {kind: random, nodes: 5, degree: 3}
cost: {dimension: 5, l1: 0.1, batch: 2}
weights: {a: averaging}
initial: {random: 1}
step: {max: 2e-3, decay: {power: 0.6, after: 20}}
stop: {rounds: 80}
trials: 3
strategy: mine
strategies:
  mine:
    parameters: {gamma: 0.3, steps: 2}
    start: "v = 1\ny = grad(w)"
    round: |
      for _ in range(steps):
        w = prox(w - mu * grad(w) / (1 + norm(y)), mu)
      q = compress(w - known)
      known += q
      s += mix(q)
      v = push(v)
      y = mix(sign(s) * sqrt(abs(y)) / max(v, degree, dot(q, q)) + min(w) / t)
      w = solve(w + gamma * (s - known), mu)
faults:
  - {kind: loss, probability: 0.2}
  - {kind: delay, rounds: 2, from: 10}
  - {kind: crash, nodes: [1], from: 20, until: 30}
  - {kind: cut, links: all, from: 35, until: 38}
  - {kind: noise, sigma: 1e-3}
  - {kind: quantize, resolution: 1e-6}
sweep:
  - {parameters.steps: [1, 2], on_missing: [self, renormalize, hold], compression: [{kind: top, keep: 2}, {kind: levels, levels: 3}]}
  - {parameters.gamma: [0.1, 0.2], compression: [{kind: random, keep: 1}, {kind: sign}, {kind: none}]}
`

// drawsAndGates has a text that draws in every way, keeps matrices and stays silent by node, by link and by coordinate.
const drawsAndGates = `
topology: {edges: [[0, 1], [1, 2], [2, 0], [2, 3], [3, 4]]}
cost: {kind: lms, dimension: 3, impulse_probability: 0.1, impulse_noise: 2}
weights: {a: averaging}
initial: {random: 1}
step: {max: 0.02}
stop: {rounds: 60}
trials: 3
strategy: mine
strategies:
  mine:
    parameters: {v: [1, 2, 3], chance: {each: {0: 0.2, 1: 0.4, 2: 0.6, 3: 0.8, 4: 1}}}
    start: "P = eye\ny = full_grad(w) + normal(ones)"
    round: |
      u, d = sample()
      P = 0.9 * P + 0.1 * outer(u, u)
      psi = w - mu * tanh(P @ grad(w, u, d) / v) + laplace(0.01 * ones) + uniform(-0.01, 0.01, shared=True)
      heard = hear(psi, send=coin(chance * (weight > 0)))
      if t % 3 == 0 or coin(0.5):
        y = push(y + grad(psi), send=mask(2))
      else:
        y = y / nodes
      w = mix((median(heard, psi) + total((rank(heard) == 0) * heard)) / 2 - mu * y, send=abs(psi - w) > 0.01)
faults:
  - {kind: loss, probability: 0.2}
  - {kind: delay, rounds: 2, from: 10}
  - {kind: crash, nodes: [1], from: 20, until: 30}
  - {kind: noise, sigma: 1e-3}
sweep: {on_missing: [self, renormalize, hold]}
`

func TestATextThatDrawsAndStaysSilentHasTheSameBitsAndCountsWhereverItRuns(t *testing.T) {
	slow(t)
	t.Parallel()
	scenario, dir := write(t, "s.yaml", drawsAndGates), t.TempDir()
	want := result(t, "simulate", scenario)
	start(t, "diffnet", "run", scenario, "--set", "stop.rounds=25", "--out", dir).Ends(0)
	for what, got := range map[string]document{
		"on processes": result(t, "run", scenario),
		"packed":       result(t, "run", scenario, "--processes", "2"),
		"resumed":      decode(t, start(t, "diffnet", "resume", dir, "--set", "stop.rounds=60", "--json").Ends(0)),
	} {
		sameBits(t, what, got, want)
		for i, w := range want.Experiments {
			if g := got.Experiments[i]; g.Messages != w.Messages || g.Gradients != w.Gradients || w.Gradients.Rows == 0 {
				t.Errorf("%s: got %+v and %+v, want %+v and %+v", what, g.Messages, g.Gradients, w.Messages, w.Gradients)
			}
		}
	}
}

func TestATextGivesTheSameBitsOnProcessesPackedAndAloneInMemory(t *testing.T) {
	slow(t)
	t.Parallel()
	plan := parse(t, everythingAtOnce)
	want := compare(t, plan, measure(t, plan, inMemory))
	for _, options := range []coordinator.Options{{}, {Processes: 2}} {
		for i, e := range compare(t, plan, measure(t, plan, options)).Experiments {
			identical(t, "on processes", e, want.Experiments[i])
		}
	}
	for _, e := range want.Experiments {
		expect(t, e, record.Completed, analysis.Inconclusive)
		settings := []string{"sweep={}"}
		for _, p := range e.Parameters {
			settings = append(settings, p.Key+"="+string(p.Value))
		}
		identical(t, "without the sweep", simulate(t, everythingAtOnce, settings...).Experiments[0], e)
	}
}

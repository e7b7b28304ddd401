// Package bench measures diffnet against baselines in the same run.
// docs/performance.md has the figures and the commands.
package bench

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/diffnet/diffnet/cli"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/scenarios"
)

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == launch.Argument {
		os.Exit(cli.Main())
	}
	m.Run()
}

func must(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// build compiles the command in a folder, and returns its path.
func build(b *testing.B, folder string) string {
	path := filepath.Join(b.TempDir(), filepath.Base(folder))
	if said, err := exec.Command("go", "build", "-o", path, folder).CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, said)
	}
	return path
}

// network returns the paper's setting, at some size, for a fixed number of rounds.
func network(b *testing.B, nodes, rounds int, settings ...string) *scenarios.Plan {
	plan, err := scenarios.Parse("bench", fmt.Appendf(nil,
		"seed: 7\ntopology: {kind: random, nodes: %d, degree: 4}\nweights: {a: averaging, c: relative-degree}\nstep: {max: 1e-4}\nstop: {rounds: %d}", nodes, rounds), settings...)
	must(b, err)
	return plan
}

// figures is what one run showed.
type figures struct {
	// start is the seconds until the floor's processes have subscribed, or until diffnet's have
	// reported their first round. rate is the rounds per second after that.
	start, rate float64
	// memory is the mean PSS of a node process in MB at the end, and early that after a tenth of the rounds.
	memory, early float64
}

// pss returns the mean proportional set size of some processes in MB, or 0 where the system does not tell.
func pss(pids []int) (mean float64) {
	for _, pid := range pids {
		text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/smaps_rollup", pid))
		if match := regexp.MustCompile(`Pss:\s+(\d+)`).FindSubmatch(text); match != nil {
			kilobytes, _ := strconv.ParseFloat(string(match[1]), 64)
			mean += kilobytes * 1024 / 1e6 / float64(len(pids))
		}
	}
	return mean
}

// product runs a plan. The rate covers every round after the first, with all checks and reports.
func product(b *testing.B, plan *scenarios.Plan, options coordinator.Options) (f figures) {
	began, rounds := time.Now(), plan.Experiments[0].Stop.Rounds
	var first time.Time
	var skipped int
	var pids []int
	options.Launched = func(placements []coordinator.Placement) {
		for _, p := range placements {
			pids = append(pids, p.PID)
		}
	}
	options.Progress = func(p coordinator.Progress) {
		switch now := time.Now(); {
		case first.IsZero():
			first, skipped, f.start = now, p.Round, now.Sub(began).Seconds()
		case p.Round == rounds:
			f.rate, f.memory = float64(rounds-skipped)/now.Sub(first).Seconds(), pss(pids)
		case f.early == 0 && p.Round >= rounds/10:
			f.early = pss(pids)
			first = first.Add(time.Since(now))
		}
	}
	state := coordinator.NewState(plan)
	must(b, coordinator.Run(b.Context(), plan, state, options))
	if state.Record.Health.Restarts > 0 {
		b.Fatal("a false failure:", state.Record.Events)
	}
	return f
}

// floor runs the baseline on a plan's graph, with a broker in this process as the product has.
func floor(b *testing.B, binary string, plan *scenarios.Plan, processes int) (f figures) {
	began, e := time.Now(), plan.Experiments[0]
	broker, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true})
	must(b, err)
	broker.Start()
	defer broker.Shutdown()
	broker.ReadyForConnections(time.Minute)
	type job struct {
		URL        string
		Rounds     int
		Neighbours map[int][]int
	}
	var inputs []io.Writer
	var outputs []*bufio.Scanner
	var pids []int
	order := e.Graph.Components()[0]
	for nodes := range slices.Chunk(order, (len(order)+processes-1)/processes) {
		j := job{broker.ClientURL(), e.Stop.Rounds, map[int][]int{}}
		for _, k := range nodes {
			j.Neighbours[k] = e.Graph.Neighbours(k)
		}
		command := exec.CommandContext(b.Context(), binary)
		command.Env, command.Stderr = append(os.Environ(), "GOMAXPROCS=1"), os.Stderr
		input, _ := command.StdinPipe()
		output, _ := command.StdoutPipe()
		must(b, command.Start())
		defer func() { _, _ = command.Process.Kill(), command.Wait() }()
		must(b, json.NewEncoder(input).Encode(j))
		inputs, outputs, pids = append(inputs, input), append(outputs, bufio.NewScanner(output)), append(pids, command.Process.Pid)
	}
	awaitAll := func() time.Time {
		for _, output := range outputs {
			if !output.Scan() {
				b.Fatal("a process of the floor failed")
			}
		}
		return time.Now()
	}
	ready := awaitAll()
	for _, input := range inputs {
		_, _ = io.WriteString(input, "go\n")
	}
	return figures{start: ready.Sub(began).Seconds(), rate: float64(e.Stop.Rounds) / awaitAll().Sub(ready).Seconds(), memory: pss(pids)}
}

// medians reports the median of each figure over a benchmark's turns.
func medians(b *testing.B, turn func() map[string]float64) {
	all := map[string][]float64{}
	for b.Loop() {
		for unit, value := range turn() {
			all[unit] = append(all[unit], value)
		}
	}
	for unit, values := range all {
		slices.Sort(values)
		b.ReportMetric(values[len(values)/2], unit)
	}
	b.ReportMetric(0, "ns/op")
}

// rates measures a baseline and a subject in turn.
func rates(b *testing.B, baseline, subject func() figures) {
	medians(b, func() map[string]float64 {
		base, own := baseline().rate, subject().rate
		return map[string]float64{"baseline-rounds/s": base, "rounds/s": own, "ratio": own / base}
	})
}

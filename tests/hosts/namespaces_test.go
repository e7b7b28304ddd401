//go:build linux

package hosts

import (
	"bytes"
	"crypto/rand"
	"encoding/csv"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

// twoHosts is two network namespaces of the test's own. The hub has a broker and an agent.
// The far host has an agent with room for one process, behind a link that the kernel limits to 1 Mbit/s each way.
type twoHosts struct {
	t        testing.TB
	hub, far string
}

func newTwoHosts(t testing.TB) *twoHosts {
	name := "diffnet-test-" + strings.ToLower(rand.Text()[:8])
	h := &twoHosts{t, name + "-hub", name + "-far"}
	for _, space := range []string{h.hub, h.far} {
		if _, err := testkit.Ask("ip", "netns", "add", space); err != nil {
			testkit.Lacking(t, "network namespaces cannot be made here; that takes iproute2 and root")
		}
		t.Cleanup(func() { _, _ = testkit.Ask("ip", "netns", "delete", space) })
	}
	shell.Start(t, "ip", "-n", h.hub, "link", "add", "line", "type", "veth", "peer", "name", "line", "netns", h.far).Ends(0)
	for i, space := range []string{h.hub, h.far} {
		for _, command := range []string{
			"ip link set lo up", fmt.Sprintf("ip address add 10.0.0.%d/24 dev line", i+1), "ip link set line up",
			"tc qdisc add dev line root tbf rate 1mbit burst 2k latency 2s",
		} {
			h.in(space, strings.Fields(command)...).Ends(0)
		}
	}
	h.in(h.hub, "diffnet", "broker", "--listen", ":4222").Await("is ready")
	h.in(h.hub, "diffnet", "agent", "--nats", "127.0.0.1", "--name", "hub").Await("is ready")
	h.in(h.far, "diffnet", "agent", "--nats", "10.0.0.1", "--name", "far", "--capacity", "1").Await("is ready")
	return h
}

func (h *twoHosts) in(space string, command ...string) *shell.Program {
	return shell.Start(h.t, "ip", append([]string{"netns", "exec", space, "env", "NATS_TOKEN=" + h.hub}, command...)...)
}

// run runs a ring whose frames each take the far host's link about 40 ms, and returns the result and its directory.
func (h *twoHosts) run(settings ...string) (shell.Document, string) {
	scenario := testkit.Write(h.t, "s.yaml", "topology: {kind: ring, nodes: 6}\ncost: {dimension: 600, rows: 1, ridge: 1}\nstep: {max: 1e-4}\nstop: {rounds: 200}")
	dir := filepath.Join(h.t.TempDir(), "run")
	command := []string{"diffnet", "run", scenario, "--nats", "127.0.0.1", "--agents", "2", "--json", "--out", dir}
	for _, setting := range settings {
		command = append(command, "--set", setting)
	}
	return shell.Decode(h.t, h.in(h.hub, command...).Ends(0)), dir
}

func TestADeadlineFindsTheHostWhoseLinkIsReallySlowAndReplaysToTheBit(t *testing.T) {
	shell.Long(t)
	got, dir := newTwoHosts(t).run("deadline=20ms", "stop.rounds=100")
	var far []string
	for _, host := range got.Hosts {
		if host.Agent == "far" {
			far = host.Nodes
		}
	}
	e := got.Experiments[0]
	if len(far) != 1 || len(e.Links) != 12 || e.PathVerdict != "agrees" {
		t.Fatalf("hosts %+v, links %+v, and the path %s", got.Hosts, e.Links, e.PathVerdict)
	}
	// A busy machine may make any link late now and then, so the test goes by their order.
	leastOfFar, mostOfOthers := 1.0, 0.0
	for _, link := range e.Links {
		if slices.Contains(far, link.From) {
			leastOfFar = min(leastOfFar, link.LateShare)
		} else if !slices.Contains(far, link.To) {
			mostOfOthers = max(mostOfOthers, link.LateShare)
		}
	}
	t.Logf("far host %v: %+v", far, e.Links)
	if leastOfFar < 0.5 || leastOfFar <= mostOfOthers {
		t.Error("the far host's links are not the late ones")
	}
	shell.SameBits(t, "replayed", shell.Result(t, "simulate", filepath.Join(dir, "replay.yaml")), got)
}

// secondsOfRounds returns when the run in a directory reached the last point of its learning curve.
func secondsOfRounds(t testing.TB, dir string) float64 {
	rows, err := csv.NewReader(bytes.NewReader(shell.Read(t, dir, "tables", "learning.csv"))).ReadAll()
	testkit.Must(t, err)
	seconds, err := strconv.ParseFloat(rows[len(rows)-1][slices.Index(rows[0], "seconds")], 64)
	testkit.Must(t, err)
	return seconds
}

// BenchmarkADeadlineOnASlowLink compares the rounds a second with a deadline and in lockstep. The
// whole run also has the start and the reports, which must cross the slow link either way.
func BenchmarkADeadlineOnASlowLink(b *testing.B) {
	h := newTwoHosts(b)
	var lockstep, bounded, wholeLockstep, wholeBounded float64
	for b.Loop() {
		waiting, waitingDir := h.run()
		going, goingDir := h.run("deadline=20ms")
		lockstep += secondsOfRounds(b, waitingDir)
		bounded += secondsOfRounds(b, goingDir)
		wholeLockstep += waiting.Seconds
		wholeBounded += going.Seconds
	}
	b.ReportMetric(wholeLockstep/wholeBounded, "whole-run-ratio")
	b.ReportMetric(200*float64(b.N)/lockstep, "baseline-rounds/s")
	b.ReportMetric(200*float64(b.N)/bounded, "rounds/s")
	b.ReportMetric(lockstep/bounded, "ratio")
}

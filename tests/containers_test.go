//go:build linux

package tests

import (
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

// cluster is a folder from which the test runs containers, all named after its project.
type cluster struct {
	t                      *testing.T
	folder, project, image string
}

func newCluster(t *testing.T) *cluster {
	slow(t)
	if _, err := ask("docker", "info"); err != nil {
		lacking(t, "there is no Docker engine")
	}
	if _, err := exec.LookPath("docker-compose"); err != nil {
		if _, err := ask("docker", "compose", "version"); err != nil {
			lacking(t, "there is no Docker Compose")
		}
	}
	c := &cluster{t: t, folder: t.TempDir(), image: "diffnet-test-" + strings.ToLower(rand.Text()[:8])}
	must(t, os.Chmod(c.folder, 0o755))
	t.Cleanup(func() { _, _ = ask("docker", "rmi", "--force", c.image) })
	return c
}

func (c *cluster) docker(args ...string) string {
	c.t.Helper()
	return strings.TrimSpace(string(start(c.t, "docker", args...).ends(0)))
}

// composing lets one test at a time run the script, which builds its binary into the checkout.
var composing sync.Mutex

// run is the documented command, in a project of its own. A test may call it once.
func (c *cluster) run(scenario string, flags ...string) *program {
	composing.Lock()
	c.t.Cleanup(composing.Unlock)
	script, _ := filepath.Abs("../compose-run")
	project := "diffnettest" + strings.ToLower(rand.Text()[:8])
	c.project = project
	must(c.t, os.WriteFile(filepath.Join(c.folder, "s.yaml"), []byte(scenario), 0o644))
	c.t.Cleanup(func() { // for a test that fails before the script has cleaned up
		ids, _ := ask("docker", "ps", "-aq", "--filter", "label=com.docker.compose.project="+project)
		_, _ = ask("docker", append([]string{"rm", "--force"}, strings.Fields(ids)...)...)
		_, _ = ask("docker", "network", "rm", project+"_default")
	})
	return start(c.t, "env", append([]string{"-C", c.folder, "COMPOSE_PROJECT_NAME=" + project, "DIFFNET_IMAGE=" + c.image,
		script, "s.yaml", "--json", "--out", "runs/" + project}, flags...)...)
}

func (c *cluster) container(service string) string {
	return c.docker("ps", "-q", "--filter", "label=com.docker.compose.project="+c.project, "--filter", "label=com.docker.compose.service="+service)
}

func TestComposeGivesTheSameBitsAsSimulateAndTheRunsExitCode(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	const scenario = small + "sweep: {gradients: [local, remote], step.max: [4e-3, 9]}"
	got := decode(t, c.run(scenario).ends(1)) // two of them diverge
	sameBits(t, "in containers", got, decode(t, start(t, "diffnet", "simulate", filepath.Join(c.folder, "s.yaml"), "--json", "--out", t.TempDir()).ends(1)))
	if report := read(t, c.folder, "runs", c.project, "report.html"); len(got.Hosts) != 3 || !strings.Contains(string(report), "2 in agreement") {
		t.Errorf("%+v", got.Hosts)
	}
	if left := c.docker("ps", "-aq", "--filter", "label=com.docker.compose.project="+c.project); left != "" {
		t.Errorf("containers are left: %s", left)
	}
	if user := c.docker("inspect", "--format", "{{.Config.User}}", c.image); user != "65532:65532" {
		t.Errorf("the image runs as %q", user)
	}
}

// Each strike comes while rounds are running, and the run recovers from one before the next.
func TestComposeSurvivesLosingABrokerANetworkAndAnAgent(t *testing.T) {
	long(t)
	t.Parallel()
	c := newCluster(t)
	p := c.run(small+"faults: [{kind: latency, time: 2ms}]", "--stay", "--patience", "3s")
	p.await("latency")
	inject := func(command ...string) {
		start(t, "diffnet", append([]string{"inject", filepath.Join(c.folder, "runs", c.project)}, command...)...).ends(0)
	}
	inject("loss", "0.1") // with this and the speed, it is far from settling
	inject("speed", "20")
	network := c.project + "_default"

	stranger := start(t, "docker", "run", "--rm", "--network", network, c.image, "agent", "--nats", "nats1")
	if stranger.ends(3); !strings.Contains(stranger.said.String(), "Authorization Violation") {
		t.Errorf("a client without credentials got: %s", &stranger.said)
	}
	if ports := c.docker("port", c.container("nats1")); ports != "" {
		t.Errorf("published: %s", ports)
	}

	c.docker("kill", c.container("nats1"))
	p.await("lost their broker and reconnected")

	second := c.container("agent2")
	c.docker("network", "disconnect", network, second)
	p.await("agent agent2 stopped answering")
	c.docker("network", "connect", network, second)
	p.await("agent agent2 is back")

	c.docker("kill", c.container("agent3"))
	p.await("agent agent3 stopped answering")
	p.await("started a new process")
	inject("heal")
	inject("finish")

	got := decode(t, p.ends(0))
	var kinds, survivors []string
	for _, event := range got.Events {
		kinds = append(kinds, event.Kind)
	}
	for _, host := range got.Hosts {
		if host.Agent != "agent3" {
			survivors = append(survivors, host.Nodes...)
		}
	}
	slices.Sort(survivors)
	if e := got.Experiments[0]; e.Status != "converged" || e.Verdict != "agrees" || !slices.Equal(slices.Compact(survivors), got.Nodes) {
		t.Errorf("%s; hosts %+v", e.Reason, got.Hosts)
	}
	for _, kind := range []string{"broker-reconnected", "agent-lost", "agent-back", "process-restarted"} {
		if !slices.Contains(kinds, kind) {
			t.Errorf("the timeline lacks %s", kind)
		}
	}
	sameBits(t, "replayed", result(t, "simulate", filepath.Join(c.folder, "runs", c.project, "replay.yaml")), got)
}

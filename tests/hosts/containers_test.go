//go:build linux

package hosts

import (
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

// cluster is a folder from which the test runs containers, all named after its project.
type cluster struct {
	t                      *testing.T
	folder, project, image string
}

func newCluster(t *testing.T) *cluster {
	shell.Slow(t)
	if _, err := testkit.Ask("docker", "info"); err != nil {
		testkit.Lacking(t, "there is no Docker engine")
	}
	if _, err := exec.LookPath("docker-compose"); err != nil {
		if _, err := testkit.Ask("docker", "compose", "version"); err != nil {
			testkit.Lacking(t, "there is no Docker Compose")
		}
	}
	c := &cluster{t: t, folder: t.TempDir(), image: "diffnet-test-" + strings.ToLower(rand.Text()[:8])}
	testkit.Must(t, os.Chmod(c.folder, 0o755))
	t.Cleanup(func() { _, _ = testkit.Ask("docker", "rmi", "--force", c.image) })
	return c
}

func (c *cluster) docker(args ...string) string {
	c.t.Helper()
	return strings.TrimSpace(string(shell.Start(c.t, "docker", args...).Ends(0)))
}

// composing lets one test at a time run the script, which builds its binary into the checkout.
var composing sync.Mutex

// run is the documented command, in a project of its own. A test may call it once.
func (c *cluster) run(scenario string, flags ...string) *shell.Program {
	composing.Lock()
	c.t.Cleanup(composing.Unlock)
	script, _ := filepath.Abs("../../compose-run")
	project := "diffnettest" + strings.ToLower(rand.Text()[:8])
	c.project = project
	testkit.Must(c.t, os.WriteFile(filepath.Join(c.folder, "s.yaml"), []byte(scenario), 0o644))
	c.t.Cleanup(func() { // for a test that fails before the script has cleaned up
		ids, _ := testkit.Ask("docker", "ps", "-aq", "--filter", "label=com.docker.compose.project="+project)
		_, _ = testkit.Ask("docker", append([]string{"rm", "--force"}, strings.Fields(ids)...)...)
		_, _ = testkit.Ask("docker", "network", "rm", project+"_default")
	})
	return shell.Start(c.t, "env", append([]string{"-C", c.folder, "COMPOSE_PROJECT_NAME=" + project, "DIFFNET_IMAGE=" + c.image,
		script, "s.yaml", "--json", "--out", "runs/" + project}, flags...)...)
}

func (c *cluster) container(service string) string {
	return c.docker("ps", "-q", "--filter", "label=com.docker.compose.project="+c.project, "--filter", "label=com.docker.compose.service="+service)
}

func TestComposeGivesTheSameBitsAsSimulateAndTheRunsExitCode(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	const scenario = testkit.Small + "sweep: {gradients: [local, remote], step.max: [4e-3, 9]}"
	got := shell.Decode(t, c.run(scenario).Ends(1)) // two of them diverge
	shell.SameBits(t, "in containers", got, shell.Decode(t, shell.Start(t, "diffnet", "simulate", filepath.Join(c.folder, "s.yaml"), "--json", "--out", t.TempDir()).Ends(1)))
	if report := shell.Read(t, c.folder, "runs", c.project, "report.html"); len(got.Hosts) != 3 || !strings.Contains(string(report), "2 in agreement") {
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
	shell.Long(t)
	t.Parallel()
	c := newCluster(t)
	p := c.run(testkit.Small+"faults: [{kind: latency, time: 2ms}]", "--stay", "--patience", "3s")
	p.Await("latency")
	inject := func(command ...string) {
		shell.Start(t, "diffnet", append([]string{"inject", filepath.Join(c.folder, "runs", c.project)}, command...)...).Ends(0)
	}
	inject("loss", "0.1") // with this and the speed, it is far from settling
	inject("speed", "20")
	network := c.project + "_default"

	stranger := shell.Start(t, "docker", "run", "--rm", "--network", network, c.image, "agent", "--nats", "nats1")
	if stranger.Ends(3); !strings.Contains(stranger.Said.String(), "Authorization Violation") {
		t.Errorf("a client without credentials got: %s", &stranger.Said)
	}
	if ports := c.docker("port", c.container("nats1")); ports != "" {
		t.Errorf("published: %s", ports)
	}

	c.docker("kill", c.container("nats1"))
	p.Await("lost their broker and reconnected")

	second := c.container("agent2")
	c.docker("network", "disconnect", network, second)
	p.Await("agent agent2 stopped answering")
	c.docker("network", "connect", network, second)
	p.Await("agent agent2 is back")

	c.docker("kill", c.container("agent3"))
	p.Await("agent agent3 stopped answering")
	p.Await("started a new process")
	inject("heal")
	inject("finish")

	got := shell.Decode(t, p.Ends(0))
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
	shell.SameBits(t, "replayed", shell.Result(t, "simulate", filepath.Join(c.folder, "runs", c.project, "replay.yaml")), got)
}

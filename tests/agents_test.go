//go:build unix

package tests

import (
	"regexp"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/msg"
)

func TestAgentsShareTheNodesAndOutliveRuns(t *testing.T) {
	slow(t)
	t.Parallel()
	broker := start(t, "diffnet", "broker", "--listen", "127.0.0.1:0")
	broker.Await("is ready")
	url := regexp.MustCompile(`nats://\S+`).FindString(broker.Said.String())
	one, other := startAgent(t, url, "--name", "small", "--capacity", "2"), startAgent(t, url, "--name", "large", "--capacity", "8")
	scenario := write(t, "s.yaml", small+"accelerate: true\nfaults: [{kind: crash, nodes: [1], from: 10, until: 20}]")
	for processes, shares := range map[string][2]int{"6": {4, 2}, "2": {3, 3}} {
		got := result(t, "run", scenario, "--nats", url, "--agents", "2", "--processes", processes)
		sameBits(t, "on agents", got, result(t, "simulate", scenario))
		if len(got.Hosts) != 2 || got.Hosts[0].Agent != "large" || [2]int{len(got.Hosts[0].Nodes), len(got.Hosts[1].Nodes)} != shares {
			t.Errorf("%+v", got.Hosts)
		}
		eventually(t, "the agents are idle", func() bool { return len(one.Children())+len(other.Children()) == 0 })
	}
	fails(t, "room for 10 of the 11 processes", "diffnet", "run", scenario, "--set", "topology.nodes=11", "--nats", url, "--agents", "2")
	fails(t, "only 2 of 3 agents answered", "diffnet", "run", scenario, "--nats", url, "--agents", "3", "--wait", "2s")

	// A killed coordinator sends no farewell, so its lease runs out.
	p := start(t, "diffnet", append(endless, "--nats", url, "--agents", "2", "--out", t.TempDir())...)
	p.Await("/s")
	nodes := append(one.Children(), other.Children()...)
	must(t, p.Command.Process.Kill())
	if len(nodes) != 10 {
		t.Error(nodes)
	}
	testkit.AwaitEndOf(t, nodes)
}

func TestAnAgentOfAnotherVersionIsNamed(t *testing.T) {
	slow(t)
	t.Parallel()
	url := serve(t, server.Options{}).ClientURL()
	old, err := nats.Connect(url)
	must(t, err)
	defer old.Close()
	id := uuid.New()
	_, err = old.Subscribe(msg.Calls, func(m *nats.Msg) {
		call, _ := msg.Decode[msg.Assignment](m.Data)
		_ = old.Publish(call.Session.Rolls(id), msg.Encode(msg.Roll{Agent: id, Name: "attic", Version: "v0.0.1", Protocol: 1, Room: 99}))
	})
	must(t, err)
	fails(t, "version mismatch: agent attic runs diffnet v0.0.1", "diffnet", "run", "quickstart", "--nats", url, "--agents", "1")
}

func TestCredentialsComeFromTheUsualPlacesAndWrongOnesAreNamed(t *testing.T) {
	slow(t)
	t.Parallel()
	scenario := write(t, "s.yaml", small+"accelerate: true")
	byToken := serve(t, server.Options{Authorization: "sesame"}).ClientURL()
	byPassword := serve(t, server.Options{Users: []*server.User{
		{Username: "ann", Password: "sesame"},
		{Username: "mute", Password: "sesame", Permissions: &server.Permissions{Publish: &server.SubjectPermission{Deny: []string{"diffnet.*.from.*"}}}},
		{Username: "deaf", Password: "sesame", Permissions: &server.Permissions{Subscribe: &server.SubjectPermission{Deny: []string{">"}}}},
	}}).ClientURL()
	as := func(user string) string { return strings.Replace(byPassword, "://", "://"+user+"@", 1) }
	for _, variables := range [][]string{
		{"NATS_URL=" + byToken, "NATS_TOKEN=sesame"},
		{"NATS_URL=" + byPassword, "NATS_USER=ann", "NATS_PASSWORD=sesame"},
		{"NATS_URL=" + as("ann:sesame")},
		{"NATS_URL=" + byToken, "NATS_TOKEN=file://" + write(t, "token", "sesame\n")},
		{"NATS_URL=" + byPassword, "NATS_USER=ann", "NATS_PASSWORD=env://ELSEWHERE", "ELSEWHERE=sesame"},
	} {
		start(t, "env", append(variables, "diffnet", "run", scenario, "--processes", "2", "--out", t.TempDir())...).Ends(0)
	}
	unset := start(t, "env", "NATS_TOKEN=env://NOWHERE", "diffnet", "run", scenario, "--nats", byToken, "--out", t.TempDir())
	unset.Await("NATS_TOKEN: the variable that it names is not set")
	unset.Ends(2)
	closed := serve(t, server.Options{})
	nowhere := closed.ClientURL()
	closed.Shutdown()
	for url, want := range map[string]string{
		byToken: "Authorization Violation", as("bob:sesame"): "Authorization Violation", nowhere: "connection refused",
		as("mute:sesame"): "(?i)node .* failed: .*Permissions Violation for Publish", as("deaf:sesame"): "(?i)Permissions Violation for Subscription",
		"nats://ann:sesame@127.0.0.1:port": "not a valid URL",
	} {
		fails(t, want, "diffnet", "run", scenario, "--nats", url)
	}
}

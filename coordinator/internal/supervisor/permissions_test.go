package supervisor

import (
	"errors"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/msg"
)

// receive returns the next value on a channel, or ends the test if none comes.
func receive[T any](t *testing.T, channel <-chan T, what string) (value T) {
	t.Helper()
	select {
	case value = <-channel:
	case <-time.After(30 * time.Second):
		t.Fatalf("%s did not come", what)
	}
	return value
}

// On the path 0 - 1 - 2, node 0's credentials reach node 1 and nothing else.
func TestTheBrokerKeepsANodeToItsNeighbours(t *testing.T) {
	path := topology.New([]string{"a", "b", "c"}, [][2]int{{0, 1}, {1, 2}})
	// No process is started, so there is nothing for an observer to hear.
	supervisor, err := Start(t.Context(), Settings{Graph: path, Load: Load{Nodes: make([]NodeLoad, 3)}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer supervisor.Close()
	conn, err := msg.Connect(supervisor.boot(supervisor.workerOf[0]).Server, "node 0", 8)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	refused := func(what string) {
		if err := receive(t, conn.Faults(), "the refusal of "+what); !errors.Is(err, nats.ErrPermissionViolation) {
			t.Errorf("%s: %v", what, err)
		}
	}
	s := supervisor.session
	for _, subject := range []string{s.Neighbourhood(2), s.Inbox(1), s.Orders(1), s.AllReports(), s.AllParts(1), ">"} {
		_ = conn.Subscribe(subject)
		refused(subject)
	}
	for _, subject := range []string{s.Neighbourhood(1), s.Direct(0, 2), s.Direct(2, 1), s.Orders(1), s.Reports(1), s.Pings(), s.Parts(0, 2), s.Parts(1, msg.Coordinator)} {
		conn.Send(subject, nil)
		refused(subject)
	}
	_ = conn.Subscribe(s.Neighbourhood(1))
	supervisor.conn.Send(s.Neighbourhood(2), nil)
	supervisor.conn.Send(s.Neighbourhood(1), nil)
	if heard := receive(t, conn.Inbox(), "the neighbour's message"); heard.Subject != s.Neighbourhood(1) {
		t.Errorf("node 0 heard %s", heard.Subject)
	}
}

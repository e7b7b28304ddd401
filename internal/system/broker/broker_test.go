package broker

import (
	"bytes"
	"errors"
	"net"
	"runtime"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/msg"
)

var all = []string{">"}

func started(t *testing.T) *Broker {
	t.Helper()
	b, err := Start()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	return b
}

func subscribed(t *testing.T, b *Broker, capacity int) *msg.Conn {
	t.Helper()
	conn, err := msg.Connect(b.Grant(all, all), "test", capacity)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	if err := conn.Subscribe("subject"); err != nil {
		t.Fatal(err)
	}
	return conn
}

func TestItListensOnLoopbackOnlyAndNeedsItsOwnCredentials(t *testing.T) {
	one, other := started(t), started(t)
	if address := one.server.Addr().(*net.TCPAddr); !address.IP.IsLoopback() || strings.Contains(one.URL(), "@") {
		t.Error(address, one.URL())
	}
	for _, access := range []msg.Server{{}, other.Grant(all, all)} {
		access.URL = one.URL()
		if _, err := msg.Connect(access, "stranger", 1); !errors.Is(err, nats.ErrAuthorization) {
			t.Errorf("a stranger got %v", err)
		}
	}
}

func TestAFailedBindIsReported(t *testing.T) {
	taken := started(t).server.Addr().(*net.TCPAddr)
	if _, err := start(&server.Options{Host: "127.0.0.1", Port: taken.Port}, nil); err == nil || !strings.Contains(err.Error(), taken.String()) {
		t.Error(err)
	}
}

func TestAMessageOverThePayloadLimitArrivesWhole(t *testing.T) {
	conn := subscribed(t, started(t), 8)
	want := bytes.Repeat([]byte("0123456"), server.MAX_PAYLOAD_SIZE/2)
	conn.Send("subject", want)
	for {
		if got, whole := conn.Open(<-conn.Inbox()); whole {
			if !bytes.Equal(got, want) {
				t.Errorf("%d bytes of %d", len(got), len(want))
			}
			return
		}
	}
}

func TestAFullInboxIsCounted(t *testing.T) {
	conn := subscribed(t, started(t), 2)
	for range 5 {
		conn.Send("subject", nil)
	}
	for conn.Overflows() == 0 { // the handler runs on a goroutine of its own
		runtime.Gosched()
	}
	if len(conn.Inbox()) != 2 {
		t.Errorf("%d messages are queued", len(conn.Inbox()))
	}
}

func TestAnEmptyGrantAllowsNothing(t *testing.T) {
	conn, err := msg.Connect(started(t).Grant(nil, nil), "test", 1)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	_ = conn.Subscribe("subject")
	if err := <-conn.Faults(); !errors.Is(err, nats.ErrPermissionViolation) {
		t.Error(err)
	}
}

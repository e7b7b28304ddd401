package shell

import (
	"cmp"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/diffnet/diffnet/internal/testkit"
)

// Serve starts a nats-server of the test's own on loopback.
func Serve(t testing.TB, options server.Options) *server.Server {
	t.Helper()
	options.Host = "127.0.0.1"
	options.Port = cmp.Or(options.Port, server.RANDOM_PORT)
	options.NoSigs = true
	s, err := server.NewServer(&options)
	testkit.Must(t, err)
	s.Start()
	t.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(testkit.Deadline) {
		t.Fatal("the test's broker did not start")
	}
	return s
}

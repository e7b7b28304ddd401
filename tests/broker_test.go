package tests

import (
	"cmp"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

// serve starts a nats-server of the test's own on loopback.
func serve(t testing.TB, options server.Options) *server.Server {
	t.Helper()
	options.Host, options.Port, options.NoSigs = "127.0.0.1", cmp.Or(options.Port, server.RANDOM_PORT), true
	s, err := server.NewServer(&options)
	must(t, err)
	s.Start()
	t.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(deadline) {
		t.Fatal("the test's broker did not start")
	}
	return s
}

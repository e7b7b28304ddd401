// Package broker runs nats-server inside the process.
package broker

import (
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/diffnet/diffnet/msg"
)

// Broker is a running server.
type Broker struct {
	server *server.Server
	// Access holds its address and credentials.
	Access msg.Server
}

const startTimeout = 30 * time.Second

// Start runs a server on a free loopback port, with random credentials.
func Start() (*Broker, error) {
	access := msg.Server{User: rand.Text(), Password: rand.Text()}
	s, err := start(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT,
		Username: access.User, Password: access.Password,
	})
	if err != nil {
		return nil, err
	}
	access.URL = s.ClientURL()
	return &Broker{s, access}, nil
}

func start(options *server.Options) (*server.Server, error) {
	options.NoSigs = true // or it would exit the process on Ctrl-C
	options.AuthTimeout = startTimeout.Seconds()
	s, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("starting the broker: %w", err)
	}
	log := &fatalLog{}
	s.SetLogger(log, false, false)
	s.Start()
	if log.failure() != nil || !s.ReadyForConnections(startTimeout) {
		s.Shutdown()
		return nil, errors.Join(errors.New("the broker did not start"), log.failure())
	}
	return s, nil
}

// Close stops the server and waits for it.
func (b *Broker) Close() {
	b.server.Shutdown()
	b.server.WaitForShutdown()
}

// fatalLog keeps the server's fatal error, such as a failed bind, which is
// otherwise silent. It drops all else.
type fatalLog struct {
	mu  sync.Mutex
	err error
}

func (l *fatalLog) Fatalf(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.err = fmt.Errorf(format, args...)
}

func (l *fatalLog) failure() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.err
}

func (*fatalLog) Noticef(string, ...any) {}
func (*fatalLog) Warnf(string, ...any)   {}
func (*fatalLog) Errorf(string, ...any)  {}
func (*fatalLog) Debugf(string, ...any)  {}
func (*fatalLog) Tracef(string, ...any)  {}

// Package broker runs nats-server inside the process.
package broker

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"regexp"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/diffnet/diffnet/msg"
)

// Broker is a running server.
type Broker struct {
	server *server.Server
	guests *guests
}

const startTimeout = 30 * time.Second

// Start runs a server on a free loopback port. It admits only whom Grant has.
func Start() (*Broker, error) {
	b := &Broker{guests: &guests{byName: map[string]*server.User{}}}
	var err error
	b.server, err = start(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, CustomClientAuthentication: b.guests}, nil)
	return b, err
}

// Grant returns random credentials that can publish and subscribe on those subjects alone.
func (b *Broker) Grant(publish, subscribe []string) msg.Server {
	user := &server.User{
		Username: rand.Text(), Password: rand.Text(),
		Permissions: &server.Permissions{Publish: only(publish), Subscribe: only(subscribe)},
	}
	b.guests.mu.Lock()
	defer b.guests.mu.Unlock()
	b.guests.byName[user.Username] = user
	return msg.Server{URL: b.server.ClientURL(), User: user.Username, Password: user.Password, Embedded: true}
}

// only denies outright where there is nothing to allow, since an empty list would allow everything.
func only(subjects []string) *server.SubjectPermission {
	if len(subjects) == 0 {
		return &server.SubjectPermission{Deny: []string{">"}}
	}
	return &server.SubjectPermission{Allow: subjects}
}

// guests checks credentials that are granted while the server runs.
type guests struct {
	mu     sync.Mutex
	byName map[string]*server.User
}

func (g *guests) Check(client server.ClientAuthentication) bool {
	g.mu.Lock()
	user := g.byName[client.GetOpts().Username]
	g.mu.Unlock()
	if user == nil || subtle.ConstantTimeCompare([]byte(user.Password), []byte(client.GetOpts().Password)) != 1 {
		return false
	}
	client.RegisterUser(user)
	return true
}

func start(options *server.Options, notice func(format string, args ...any)) (*server.Server, error) {
	options.NoSigs = true // or it would exit the process on Ctrl-C
	options.AuthTimeout = startTimeout.Seconds()
	s, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("starting the broker: %w", err)
	}
	log := &logger{notice: notice}
	const debug, trace = false, false
	s.SetLogger(log, debug, trace)
	s.Start()
	ready := false
	for end := time.Now().Add(startTimeout); !ready && log.failure() == nil && time.Now().Before(end); {
		ready = s.ReadyForConnections(100 * time.Millisecond)
	}
	if !ready || log.failure() != nil {
		s.Shutdown()
		return nil, fmt.Errorf("the broker did not start: %w", cmp.Or(log.failure(), errors.New("it timed out")))
	}
	return s, nil
}

// Close stops the server and waits for it.
func (b *Broker) Close() {
	b.server.Shutdown()
	b.server.WaitForShutdown()
}

// logger keeps the server's fatal error, such as a failed bind, which is
// otherwise silent. It passes warnings and errors to notice, if there is one.
type logger struct {
	notice func(format string, args ...any)
	mu     sync.Mutex
	err    error
}

func (l *logger) Fatalf(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.err = fmt.Errorf(format, args...)
}

func (l *logger) failure() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.err
}

// userName matches where the server quotes a client's user name, which may be a token.
var userName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(User "|user:)(\\.|[^"\\])*`) })

func (l *logger) Warnf(format string, args ...any) {
	if l.notice != nil {
		l.notice("%s", userName().ReplaceAllString(fmt.Sprintf(format, args...), "$1..."))
	}
}

func (l *logger) Errorf(format string, args ...any) { l.Warnf(format, args...) }
func (*logger) Noticef(string, ...any)              {}
func (*logger) Debugf(string, ...any)               {}
func (*logger) Tracef(string, ...any)               {}

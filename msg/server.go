package msg

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/internal/system/rawio"
)

// Server says how to reach a NATS server.
type Server struct {
	// URL may list several, with commas. The first is preferred.
	URL                   string
	User, Password, Token string
	// Creds, Cert, Key and CA are paths.
	Creds, Cert, Key, CA string
	// NKey is the path of a user's seed. JWT and Seed are what a Creds file holds.
	// As in the nats tool, a User with a Password, or Creds, comes before NKey, and that before JWT.
	NKey, JWT, Seed string
	// TLSFirst begins TLS before the server's greeting.
	TLSFirst bool
	// Embedded says that the server is in the coordinator, so no network lies between.
	Embedded bool
}

func (s Server) options() ([]nats.Option, error) {
	if err := s.checkFiles(); err != nil {
		return nil, err
	}
	options := []nats.Option{nats.DontRandomize()}
	if !s.Embedded {
		// A cut cable closes no connection, and the default pings take minutes to tell.
		options = append(options, nats.PingInterval(3*time.Second), nats.MaxPingsOutstanding(3), nats.Timeout(10*time.Second))
	}
	if strings.Contains(s.Address(), ",") {
		options = append(options, nats.IgnoreDiscoveredServers())
	}
	if s.User != "" {
		options = append(options, nats.UserInfo(s.User, s.Password))
	}
	if s.Token != "" {
		options = append(options, nats.Token(s.Token))
	}
	switch {
	case s.Creds != "":
		options = append(options, nats.UserCredentials(s.Creds))
	case s.User != "" && s.Password != "":
	case s.NKey != "":
		option, err := nats.NkeyOptionFromSeed(s.NKey)
		if err != nil {
			return nil, fmt.Errorf("the NKey file %s: %w", s.NKey, err)
		}
		options = append(options, option)
	case s.JWT != "" && s.Seed != "":
		options = append(options, nats.UserJWTAndSeed(s.JWT, s.Seed))
	case s.JWT != "": // a bearer token, which signs nothing
		options = append(options, nats.UserJWT(func() (string, error) { return s.JWT, nil }, func([]byte) ([]byte, error) { return nil, nil }))
	}
	if s.TLSFirst {
		options = append(options, nats.TLSHandshakeFirst())
	}
	if s.Cert != "" || s.Key != "" {
		options = append(options, nats.ClientCert(s.Cert, s.Key))
	}
	if s.CA != "" {
		options = append(options, nats.RootCAs(s.CA))
	}
	return options, nil
}

// checkFiles catches a secret that stands in place of its file's path, which the client's error would quote.
func (s Server) checkFiles() error {
	for what, path := range map[string]string{"credentials": s.Creds, "NKey": s.NKey, "TLS key": s.Key, "certificate": s.Cert} {
		const seedLength = 58
		seed := len(path) >= seedLength && path[0] == 'S' && path == strings.ToUpper(path)
		encoded := strings.Contains(path, "-----") || strings.HasPrefix(path, "eyJ") || strings.HasPrefix(path, "data:")
		if !seed && !encoded {
			continue
		}
		if _, err := os.Stat(path); err != nil {
			return fmt.Errorf("expected the path of the %s file, and found what looks like its content", what)
		}
	}
	return nil
}

// explain names the server, and gives the cause that nats.go drops when none could be reached.
func (s Server) explain(err, dialling error) error {
	network, ok := errors.AsType[*net.OpError](err)
	noGreeting := errors.Is(err, io.EOF) || ok && network.Timeout() && network.Op != "dial"
	switch {
	case errors.Is(err, nats.ErrNoServers) && dialling != nil:
		err = dialling
	case !s.Embedded && !s.TLSFirst && noGreeting:
		err = fmt.Errorf("%w; a server that expects TLS before its greeting needs --tlsfirst", err)
	}
	return fmt.Errorf("connecting to NATS at %s: %w", s.Address(), err)
}

// unreachable reports whether an error from Connect may pass by itself, as when
// the server is still starting. Refused credentials or certificates will not.
func unreachable(err error) bool {
	operation, network := errors.AsType[*net.OpError](err)
	return network && operation.Op != "remote error" || errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF)
}

// dialTimeout is short, so that the next server of a list is soon tried.
const dialTimeout = 3 * time.Second

type dialer struct {
	failure atomic.Pointer[error]
	// connected is set once a server has first accepted the client.
	connected atomic.Bool
}

func (d *dialer) Dial(network, address string) (net.Conn, error) {
	conn, err := net.DialTimeout(network, address, dialTimeout)
	if err != nil {
		d.failure.Store(&err)
		return nil, err
	}
	return &listeningConn{rawio.Conn(conn), &d.connected}, nil
}

// listeningConn hides a failed write until the client is connected. A full server gives its reason and hangs up
// at once, and nats.go would report the broken pipe. The read that follows finds the reason, or fails in turn.
type listeningConn struct {
	net.Conn
	connected *atomic.Bool
}

func (c *listeningConn) Write(data []byte) (int, error) {
	n, err := c.Conn.Write(data)
	if err != nil && !c.connected.Load() {
		return len(data), nil
	}
	return n, err
}

package msg

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

// Server says how to reach a NATS server.
type Server struct {
	// URL may list several, with commas. The first is preferred.
	URL                   string
	User, Password, Token string
	// Creds, Cert, Key and CA are paths.
	Creds, Cert, Key, CA string
	// Embedded says that the server is in the coordinator, so no network lies between.
	Embedded bool
}

// Address returns the URL without any credentials in it.
func (s Server) Address() string {
	return regexp.MustCompile(`(^|,|://)[^,]*@`).ReplaceAllStringFunc(s.URL, func(match string) string {
		if scheme, _, found := strings.Cut(match, "://"); found {
			return scheme + "://"
		}
		return match[:len(match)-len(strings.TrimLeft(match, ","))]
	})
}

func (s Server) options() []nats.Option {
	options := []nats.Option{nats.DontRandomize()}
	if !s.Embedded {
		// A cut cable closes no connection, and the default pings take minutes to tell.
		options = append(options, nats.PingInterval(3*time.Second), nats.MaxPingsOutstanding(3), nats.Timeout(10*time.Second))
	}
	if strings.Contains(s.URL, ",") {
		options = append(options, nats.IgnoreDiscoveredServers())
	}
	if s.User != "" {
		options = append(options, nats.UserInfo(s.User, s.Password))
	}
	if s.Token != "" {
		options = append(options, nats.Token(s.Token))
	}
	if s.Creds != "" {
		options = append(options, nats.UserCredentials(s.Creds))
	}
	if s.Cert != "" || s.Key != "" {
		options = append(options, nats.ClientCert(s.Cert, s.Key))
	}
	if s.CA != "" {
		options = append(options, nats.RootCAs(s.CA))
	}
	return options
}

// explain keeps credentials in a malformed URL out of the error, and gives the
// cause that nats.go drops when no server could be reached.
func (s Server) explain(err, dialling error) error {
	if malformed, ok := errors.AsType[*url.Error](err); ok {
		err = fmt.Errorf("not a valid URL: %w", malformed.Err)
	} else if errors.Is(err, nats.ErrNoServers) && dialling != nil {
		err = dialling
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

type dialer struct{ failure atomic.Pointer[error] }

func (d *dialer) Dial(network, address string) (net.Conn, error) {
	conn, err := net.DialTimeout(network, address, dialTimeout)
	if err != nil {
		d.failure.Store(&err)
	}
	return quieten(conn), err
}

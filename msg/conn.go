package msg

import (
	"cmp"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"
)

// Generous, because a thousand processes may be starting on the same cores.
const serverTimeout = 30 * time.Second

// Conn is a NATS connection whose subscriptions all feed one bounded channel.
type Conn struct {
	nats    *nats.Conn
	inbox   chan *nats.Msg
	faults  chan error
	resumed chan struct{}
	closed  chan struct{}
	closing sync.Once

	overflows atomic.Int64
	trouble   atomic.Pointer[error]
	large     transfers
}

// Connect opens a connection that reconnects for as long as it is open.
// The inbox holds capacity messages; further ones are dropped and counted.
func Connect(server Server, name string, capacity int) (*Conn, error) {
	c := &Conn{
		inbox: make(chan *nats.Msg, capacity), faults: make(chan error, 1), resumed: make(chan struct{}, 1), closed: make(chan struct{}),
		large: transfers{name: uuid.NewString(), limit: maxDirect, in: downloads{capacity: capacity}},
	}
	dial := &dialer{}
	options := []nats.Option{
		nats.Name(name),
		nats.SetCustomDialer(dial),
		nats.Timeout(serverTimeout),
		nats.FlusherTimeout(serverTimeout),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(100 * time.Millisecond),
		nats.ReconnectJitter(200*time.Millisecond, 500*time.Millisecond),
		// Buffered messages could go out before peers are back. Asking again covers them.
		nats.ReconnectBufSize(-1),
		nats.ReconnectOnFlusherError(),
		nats.ReconnectHandler(c.hearReconnected),
		nats.DisconnectErrHandler(c.noteTrouble),
		nats.ReconnectErrHandler(c.noteTrouble),
		nats.ErrorHandler(c.hearError),
		nats.ClosedHandler(c.hearClosed),
	}
	list, err := server.escapedURL()
	if err != nil {
		return nil, server.explain(err, nil)
	}
	access, err := server.options()
	if err != nil {
		return nil, server.explain(err, nil)
	}
	c.nats, err = nats.Connect(list, append(options, access...)...)
	if err != nil {
		return nil, server.explain(err, *cmp.Or(dial.failure.Load(), new(error)))
	}
	dial.connected.Store(true)
	return c, nil
}

func (c *Conn) hearReconnected(*nats.Conn) {
	c.download((*downloads).reconnected)
	offer(c.resumed, struct{}{})
}

// Reach is Connect, but keeps trying for a while if the server is not there. It
// may be starting beside the caller, or restarting.
func Reach(server Server, name string, capacity int) (*Conn, error) {
	const patience, pause = 10 * time.Second, 250 * time.Millisecond
	for end := time.Now().Add(patience); ; time.Sleep(pause) {
		if conn, err := Connect(server, name, capacity); !unreachable(err) || time.Now().After(end) {
			return conn, err
		}
	}
}

func offer[T any](to chan<- T, value T) {
	select {
	case to <- value:
	default:
	}
}

// Subscribe adds subjects to the inbox, and returns once the server knows.
func (c *Conn) Subscribe(subjects ...string) error {
	for _, subject := range subjects {
		if _, err := c.nats.ChanSubscribe(subject, c.inbox); err != nil {
			return c.refusal("subscribing to "+subject, err)
		}
	}
	return c.Sync()
}

// Answer calls handle for each message on a subject, apart from the inbox, so
// that a busy process still answers.
func (c *Conn) Answer(subject string, handle func(data []byte)) error {
	_, err := c.nats.Subscribe(subject, func(m *nats.Msg) { handle(m.Data) })
	return c.refusal("subscribing to "+subject, err)
}

// Sync returns once the server has seen all that was sent. If the connection
// is down it returns no error: reconnecting renews the subscriptions.
func (c *Conn) Sync() error {
	if c.nats.IsReconnecting() {
		return nil
	}
	reconnects := c.nats.Stats().Reconnects
	err := c.nats.FlushTimeout(serverTimeout)
	if c.nats.IsReconnecting() || c.nats.Stats().Reconnects != reconnects {
		return nil
	}
	return c.refusal("waiting for the NATS server to confirm", err)
}

// Inbox delivers the messages of all subscriptions. Pass each to Open.
func (c *Conn) Inbox() <-chan *nats.Msg { return c.inbox }

// Resumed signals that the connection was lost and is back.
func (c *Conn) Resumed() <-chan struct{} { return c.resumed }

// Overflows returns how often the inbox was full since the last call.
func (c *Conn) Overflows() int { return int(c.overflows.Swap(0)) }

// Close ends the connection.
func (c *Conn) Close() {
	c.closing.Do(func() { close(c.closed) })
	c.nats.Close()
}

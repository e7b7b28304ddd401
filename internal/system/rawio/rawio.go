// Package rawio reads and writes without telling Go's scheduler, where the system allows that.
//
// An ordinary system call wakes the runtime's monitor thread, and in a process that sleeps between
// messages that costs more than the message. These descriptors never block, so the scheduler has no need to know.
package rawio

import (
	"io"
	"net"
	"syscall"
)

// Conn returns such a connection in the place of one over TCP, and any other as it is.
func Conn(conn net.Conn) net.Conn {
	if tcp, ok := conn.(*net.TCPConn); ok {
		return &connection{conn, Stream(tcp, 0)}
	}
	return conn
}

type connection struct {
	net.Conn
	stream io.ReadWriter
}

func (c *connection) Read(buffer []byte) (int, error) { return c.stream.Read(buffer) }

func (c *connection) Write(buffer []byte) (int, error) { return c.stream.Write(buffer) }

// Descriptor is a socket or a pipe that Go has opened, and so does not block.
type Descriptor interface {
	io.ReadWriter
	syscall.Conn
}

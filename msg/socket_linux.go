package msg

import (
	"cmp"
	"io"
	"net"
	"syscall"
	"unsafe"
)

// quietConn reads and writes without telling Go's scheduler. An ordinary system
// call wakes the runtime's monitor thread, and in a process that sleeps between
// frames that costs more than the frame. The socket never blocks, so the
// scheduler has no need to know.
type quietConn struct {
	net.Conn
	raw syscall.RawConn
}

func quieten(conn net.Conn) net.Conn {
	if tcp, ok := conn.(*net.TCPConn); ok {
		if raw, err := tcp.SyscallConn(); err == nil {
			return &quietConn{conn, raw}
		}
	}
	return conn
}

// transfer tries a read or write of a buffer that is not empty, and reports false if it would block.
func transfer(call, fd uintptr, buffer []byte) (n int, done bool, err error) {
	for {
		count, _, errno := syscall.RawSyscall(call, fd, uintptr(unsafe.Pointer(&buffer[0])), uintptr(len(buffer)))
		switch errno {
		case 0:
			return int(count), true, nil
		case syscall.EAGAIN:
			return 0, false, nil
		case syscall.EINTR:
		default:
			return 0, true, &net.OpError{Op: "transfer", Net: "tcp", Err: errno}
		}
	}
}

func (c *quietConn) Read(buffer []byte) (n int, err error) {
	if len(buffer) == 0 {
		return 0, nil
	}
	waiting := c.raw.Read(func(fd uintptr) (done bool) {
		n, done, err = transfer(syscall.SYS_READ, fd, buffer)
		return done
	})
	if err = cmp.Or(waiting, err); err == nil && n == 0 {
		return 0, io.EOF
	}
	return n, err
}

func (c *quietConn) Write(buffer []byte) (n int, err error) {
	waiting := c.raw.Write(func(fd uintptr) bool {
		for n < len(buffer) && err == nil {
			var count int
			var done bool
			if count, done, err = transfer(syscall.SYS_WRITE, fd, buffer[n:]); !done {
				return false
			}
			n += count
		}
		return true
	})
	return n, cmp.Or(waiting, err)
}

package rawio

import (
	"cmp"
	"io"
	"net"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Stream reads and writes a descriptor by raw calls. Closing the descriptor still ends a wait.
//
// A read first waits for up to patience in the kernel, where that is cheaper. Its processor then runs no other goroutine.
func Stream(d Descriptor, patience time.Duration) io.ReadWriter {
	raw, err := d.SyscallConn()
	if err != nil {
		return d
	}
	return stream{raw, patience}
}

type stream struct {
	raw      syscall.RawConn
	patience time.Duration
}

// awaitInput may return early, for a signal or an error.
func awaitInput(fd uintptr, patience time.Duration) {
	wanted, limit := unix.PollFd{Fd: int32(fd), Events: unix.POLLIN}, unix.NsecToTimespec(int64(patience))
	_, _, _ = syscall.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&wanted)), 1, uintptr(unsafe.Pointer(&limit)), 0, 0, 0)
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
			return 0, true, &net.OpError{Op: "transfer", Err: errno}
		}
	}
}

func (s stream) Read(buffer []byte) (n int, err error) {
	if len(buffer) == 0 {
		return 0, nil
	}
	waiting := s.raw.Read(func(fd uintptr) (done bool) {
		if s.patience > 0 {
			awaitInput(fd, s.patience)
		}
		n, done, err = transfer(syscall.SYS_READ, fd, buffer)
		return done
	})
	if err = cmp.Or(waiting, err); err == nil && n == 0 {
		return 0, io.EOF
	}
	return n, err
}

func (s stream) Write(buffer []byte) (n int, err error) {
	waiting := s.raw.Write(func(fd uintptr) bool {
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

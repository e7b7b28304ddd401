package crew

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// awaitReading returns when the child has taken all that was written to it, or never will.
func (c *child) awaitReading() {
	for pause := 200 * time.Microsecond; holdsUnread(c.in); pause = min(2*pause, 10*time.Millisecond) {
		time.Sleep(pause)
	}
}

// holdsUnread reports whether a pipe that is written to has both a reader and bytes for it.
func holdsUnread(pipe *os.File) (holds bool) {
	raw, err := pipe.SyscallConn()
	if err != nil {
		return false
	}
	_ = raw.Control(func(descriptor uintptr) { // it fails only for a pipe that is closed
		unread, _ := unix.IoctlGetInt(int(descriptor), unix.TIOCINQ)
		broken, _ := unix.Poll([]unix.PollFd{{Fd: int32(descriptor)}}, 0)
		holds = unread > 0 && broken <= 0
	})
	return holds
}

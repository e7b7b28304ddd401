package launch

import (
	"os"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

// Attributes are a child's. A group of its own keeps a terminal's Ctrl-C from the node. The death signal
// reaches even a frozen node, which cannot see its standard input close.
func Attributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// Settle tunes the calling process to be one node process among many.
//
// Under SCHED_BATCH a woken node does not preempt the broker, which so delivers
// to all neighbours first, and each node then finds several frames at once.
func Settle() {
	threads, _ := os.ReadDir("/proc/self/task") // without it, the node is only slower
	for _, thread := range threads {
		if id, err := strconv.Atoi(thread.Name()); err == nil {
			if attributes, err := unix.SchedGetAttr(id, 0); err == nil && attributes.Policy == unix.SCHED_NORMAL {
				attributes.Policy = unix.SCHED_BATCH
				_ = unix.SchedSetAttr(id, attributes, 0)
			}
		}
	}
}

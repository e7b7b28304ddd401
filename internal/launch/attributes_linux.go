package launch

import (
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Attributes returns the settings for a child. A process group of its own keeps a terminal's Ctrl-C from it.
// The death signal reaches even a frozen node, which cannot see its standard input close.
func Attributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// TuneScheduling tunes the calling process to be one node process among many.
//
// Under SCHED_BATCH a node that is woken does not preempt the broker. So the broker
// delivers to all neighbours first, and each node then finds several frames at once.
func TuneScheduling() {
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

// parentThread runs what it is sent on a thread that lasts as long as the process.
// The death signal comes when the thread that started a child ends, and Go ends
// a thread whenever a goroutine returns while it is locked to one.
var parentThread = sync.OnceValue(func() chan<- func() {
	jobs := make(chan func())
	go func() {
		runtime.LockOSThread()
		for job := range jobs {
			job()
		}
	}()
	return jobs
})

// spawn starts a command. With coarseTimers the child inherits a millisecond of timer slack.
// Without that, the monitor thread of a starting Go program wakes every 20 µs, which is a
// sixth of the cost of starting. It suits large runs, whose rounds take far longer than the slack.
func spawn(command *exec.Cmd, coarseTimers bool) error {
	started := make(chan error, 1)
	parentThread() <- func() {
		if coarseTimers {
			_ = unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(time.Millisecond), 0, 0, 0)
			defer func() { _ = unix.Prctl(unix.PR_SET_TIMERSLACK, 0, 0, 0, 0) }() // back to the default
		}
		started <- command.Start()
	}
	return <-started
}

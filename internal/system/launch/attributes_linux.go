package launch

import (
	"os/exec"
	"runtime"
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

// spawn starts a command, which inherits its scheduling from the thread that starts it.
// If the system refuses a setting, the child is only slower.
func spawn(command *exec.Cmd, how scheduling) error {
	started := make(chan error, 1)
	parentThread() <- func() {
		if how.batch {
			restore := useBatchPolicy()
			defer restore()
		}
		if how.coarseTimers {
			_ = unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(time.Millisecond), 0, 0, 0)
			defer func() { _ = unix.Prctl(unix.PR_SET_TIMERSLACK, 0, 0, 0, 0) }() // back to the default
		}
		if how.sameAddresses {
			restore := useSameAddresses()
			defer restore()
		}
		started <- command.Start()
	}
	return <-started
}

// useSameAddresses keeps the children of the calling thread from being laid out in memory at random, as debuggers do.
func useSameAddresses() (restore func()) {
	const onlyAsk, noRandomAddresses = 0xffffffff, 0x0040000
	usual, _, errno := unix.RawSyscall(unix.SYS_PERSONALITY, onlyAsk, 0, 0)
	if errno != 0 {
		return func() {}
	}
	_, _, _ = unix.RawSyscall(unix.SYS_PERSONALITY, usual|noRandomAddresses, 0, 0)
	return func() { _, _, _ = unix.RawSyscall(unix.SYS_PERSONALITY, usual, 0, 0) }
}

// useBatchPolicy puts the calling thread under SCHED_BATCH, unless the user has chosen a policy.
func useBatchPolicy() (restore func()) {
	const callingThread = 0
	usual, err := unix.SchedGetAttr(callingThread, 0)
	if err != nil || usual.Policy != unix.SCHED_NORMAL {
		return func() {}
	}
	batch := *usual
	batch.Policy = unix.SCHED_BATCH
	_ = unix.SchedSetAttr(callingThread, &batch, 0)
	return func() { _ = unix.SchedSetAttr(callingThread, usual, 0) }
}

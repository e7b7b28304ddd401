package quiet

import (
	"runtime"
	"syscall"
	"time"
)

func init() {
	var usual syscall.Rlimit
	if _, asked := syscall.Getenv(Variable); !asked || syscall.Getrlimit(syscall.RLIMIT_NOFILE, &usual) != nil {
		return
	}
	runtime.MemProfileRate = 0                  // the broker links the profiler, which turns its sampling on too
	time.AfterFunc(time.Hour, func() {}).Stop() // the runtime opens files for its first timer, and dies if it cannot
	if syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Max: usual.Max}) == nil {
		Reopen = func() { _ = syscall.Setrlimit(syscall.RLIMIT_NOFILE, &usual) }
	}
}

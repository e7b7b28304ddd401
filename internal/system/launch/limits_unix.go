//go:build unix

package launch

import (
	"os"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

func systemLimits() (limits []limit) {
	var r unix.Rlimit
	// Go has already raised the soft limit on files to the hard one.
	if unix.Getrlimit(unix.RLIMIT_NOFILE, &r) == nil {
		limits = append(limits, limit{files, float64(r.Cur), "raise the hard limit (ulimit -Hn)"})
	}
	if unix.Getrlimit(unix.RLIMIT_NPROC, &r) == nil && os.Getuid() != 0 {
		available := float64(r.Cur)
		if runtime.GOOS != "linux" { // only Linux counts threads
			available *= threadsEach
		}
		limits = append(limits, limit{threads, available, "raise ulimit -u"})
	}
	if kilobytes, ok := numberIn("/proc/meminfo", "MemAvailable:"); ok {
		limits = append(limits, limit{ram, 1024 * kilobytes, "free some memory"})
	}
	groups, _ := os.ReadFile("/proc/self/cgroup")
	_, group, _ := strings.Cut(string(groups), "0::")
	// A limit may be set at any level, in the second version of cgroups or the first.
	folders := []string{"/sys/fs/cgroup/pids", "/sys/fs/cgroup/memory", "/sys/fs/cgroup"}
	for part := range strings.SplitSeq(strings.Trim(group, "/\n"), "/") {
		folders = append(folders, folders[len(folders)-1]+"/"+part)
	}
	for _, folder := range folders {
		for _, l := range []struct {
			resource resource
			file     string
		}{{threads, "pids.max"}, {ram, "memory.max"}, {ram, "memory.limit_in_bytes"}} {
			if most, ok := numberIn(folder+"/"+l.file, ""); ok {
				limits = append(limits, limit{l.resource, most, "raise " + l.file + " of the container or cgroup"})
			}
		}
	}
	return limits
}

// ownMemoryLimits returns what is left under the limits that hold for each process alone.
func ownMemoryLimits() (limits []limit) {
	for _, own := range []struct {
		resource    int
		used, raise string
	}{{unix.RLIMIT_AS, "VmSize:", "raise ulimit -v"}, {unix.RLIMIT_DATA, "VmData:", "raise ulimit -d"}} {
		var r unix.Rlimit
		if kilobytes, known := numberIn("/proc/self/status", own.used); known && unix.Getrlimit(own.resource, &r) == nil {
			limits = append(limits, limit{ram, float64(r.Cur) - 1024*kilobytes, own.raise})
		}
	}
	return limits
}

// numberIn returns the number that follows a label in a file of the system's.
func numberIn(path, label string) (float64, bool) {
	text, _ := os.ReadFile(path)
	_, rest, _ := strings.Cut(string(text), label)
	x, err := strconv.ParseFloat(append(strings.Fields(rest), "")[0], 64)
	return x, err == nil
}

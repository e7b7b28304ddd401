package launch

import "fmt"

// What one node process takes, as measured on Linux.
const (
	// Its launcher holds two pipes and a process handle, and the broker a socket.
	filesEach   = 4
	spareFiles  = 64
	threadsEach = 5
	bytesEach   = 6 << 20
	// bytesPerValue covers each number's copies in lanes, frames and reports.
	bytesPerValue = 100
	// bytesPerDatum covers a number in a seed: sent, received and decoded.
	bytesPerDatum = 26
)

// limit is something of which the system allows only so much. It is absent if unknown.
type limit struct {
	resource  resource
	available float64
	// raise says how to get more.
	raise string
}

// resource says what the processes need of something: a fixed amount, and so much more for each of them.
type resource struct {
	unit        string
	fixed, each float64
}

var (
	files   = resource{"open files", spareFiles, filesEach}
	threads = resource{"processes and threads", 0, threadsEach}
	ram     = resource{"MiB of memory", 0, bytesEach >> 20}
)

// NodeBytes returns roughly the bytes that nodes take, given the values in their states and in their seeds.
func NodeBytes(state, data int) float64 {
	return float64(float64(state)*bytesPerValue) + float64(float64(data)*bytesPerDatum)
}

// Check returns an error if the system cannot hold so many node processes,
// whose nodes take so many bytes in all.
func Check(processes int, bytes float64) error { return check(systemLimits(), processes, bytes) }

// What a copy of a user's program is taken to need: three pipes and a handle, and the memory of a small Python.
var copyNeeds = map[resource]float64{files: 4, threads: 2, ram: 16}

// CheckCopies returns an error if the system cannot hold so many copies of a user's program.
func CheckCopies(copies int) error { return checkCopies(systemLimits(), copies) }

func checkCopies(limits []limit, copies int) error {
	for _, l := range limits {
		if l.resource == ram {
			l.available /= 1 << 20
		}
		each := copyNeeds[l.resource]
		if needed := l.resource.fixed + each*float64(copies); needed > l.available {
			return fmt.Errorf("%d copies of the program need about %.0f %s, and only %.0f are allowed; %s, or use fewer nodes or trials, for %d copies at most",
				copies, needed, l.resource.unit, l.available, l.raise, max(0, int((l.available-l.resource.fixed)/each)))
		}
	}
	return nil
}

func check(limits []limit, processes int, bytes float64) error {
	for _, l := range limits {
		unit, fixed, each := l.resource.unit, l.resource.fixed, l.resource.each
		if l.resource == ram {
			fixed = bytes / (1 << 20)
			l.available /= 1 << 20
		}
		needed := fixed + each*float64(processes)
		if needed <= l.available {
			continue
		}
		remedy := "use fewer nodes, experiments, trials or rows"
		if fit := int((l.available - fixed) / each); fit > 0 {
			remedy = fmt.Sprintf("pack the nodes with --processes %d or fewer", fit)
		}
		return fmt.Errorf("%d node processes need about %.0f %s, and only %.0f are allowed; %s, or %s", processes, needed, unit, l.available, l.raise, remedy)
	}
	return nil
}

package launch

import (
	"cmp"
	"fmt"
)

// MemoryLeft returns the bytes that this process may still take, or 0 if the system does not tell.
func MemoryLeft() float64 { return tightest(append(systemLimits(), ownMemoryLimits()...)).available }

// tightest returns the least limit on memory, or the zero value if there is none.
func tightest(limits []limit) (least limit) {
	for _, l := range limits {
		if l.resource == ram && (least.resource != ram || l.available < least.available) {
			least = l
		}
	}
	return least
}

// CheckMemory returns an error if this process cannot take so many bytes, or its children so many more.
// The error completes a sentence about what needs them.
func CheckMemory(own, children float64) error {
	return cmp.Or(checkBytes(tightest(systemLimits()), own+children), checkBytes(tightest(ownMemoryLimits()), own))
}

func checkBytes(l limit, bytes float64) error {
	const megabyte = 1e6
	if l.resource != ram || bytes <= l.available {
		return nil
	}
	return fmt.Errorf("would take about %.0f MB of memory, and only %.0f MB are to be had; %s", bytes/megabyte, max(l.available, 0)/megabyte, l.raise)
}

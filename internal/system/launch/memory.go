package launch

import "fmt"

// MemoryLeft returns the bytes that this process may still take, and how to get more. They are 0 if the system does not tell.
func MemoryLeft() (bytes float64, raise string) {
	for _, l := range append(systemLimits(), ownMemoryLimits()...) {
		if l.resource == ram && (raise == "" || l.available < bytes) {
			bytes, raise = l.available, l.raise
		}
	}
	return bytes, raise
}

// CheckMemory returns an error if this process cannot take so many bytes. It completes a sentence about what needs them.
func CheckMemory(bytes float64) error {
	const megabyte = 1e6
	left, raise := MemoryLeft()
	if raise == "" || bytes <= left {
		return nil
	}
	return fmt.Errorf("would take about %.0f MB of memory, and only %.0f MB are to be had; %s", bytes/megabyte, max(left, 0)/megabyte, raise)
}

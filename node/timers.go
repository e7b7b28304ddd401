package node

import (
	"slices"
	"time"
)

// timers is a queue of work that is due later. It reads no clock: whoever
// drives it sets now.
type timers struct {
	now time.Time
	// queue is sorted by due time. The lead between nodes bounds its length.
	queue []timer
}

type timer struct {
	due  time.Time
	work func()
}

func (t *timers) after(wait time.Duration, work func()) {
	due := t.now.Add(wait)
	at, _ := slices.BinarySearchFunc(t.queue, due, func(earlier timer, due time.Time) int {
		if earlier.due.After(due) {
			return 1
		}
		return -1
	})
	t.queue = slices.Insert(t.queue, at, timer{due, work})
}

// run does the work that is due, and returns the time until there is more, or 0 for never.
func (t *timers) run() time.Duration {
	for len(t.queue) > 0 {
		next := t.queue[0]
		if next.due.After(t.now) {
			return next.due.Sub(t.now)
		}
		t.queue = t.queue[1:]
		next.work()
	}
	return 0
}

func (t *timers) clear() { t.queue = nil }

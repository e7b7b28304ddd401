package node

import (
	"slices"
	"time"
)

// timers is a queue of work that is due later. Whoever drives it sets now.
type timers struct {
	now time.Time
	// clock, unless it is nil, tells the time where some work since now was set could matter.
	clock func() time.Time
	// queue is sorted by due time. The lead between nodes bounds its length.
	queue []timer
}

type timer struct {
	due  time.Time
	work func()
}

// read brings now up to date, and returns it.
func (t *timers) read() time.Time {
	if t.clock != nil {
		t.now = t.clock()
	}
	return t.now
}

func (t *timers) after(wait time.Duration, work func()) {
	due := t.read().Add(wait)
	at, _ := slices.BinarySearchFunc(t.queue, due, func(earlier timer, due time.Time) int {
		if earlier.due.After(due) {
			return 1
		}
		return -1
	})
	t.queue = slices.Insert(t.queue, at, timer{due, work})
}

// run does the work that was due when it began, and returns the time until there is more, or 0 for never.
// What falls due meanwhile is left for later, so that the frames which came meanwhile go first.
func (t *timers) run() time.Duration {
	began := t.now
	for len(t.queue) > 0 {
		next := t.queue[0]
		if next.due.After(began) {
			return max(next.due.Sub(t.now), 1)
		}
		t.queue = t.queue[1:]
		next.work()
	}
	return 0
}

func (t *timers) clear() { t.queue = nil }

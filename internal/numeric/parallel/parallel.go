// Package parallel spreads independent work over the processor's cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls work(i) for each i in [0, n), and returns when all calls have.
//
// The numbers are dealt out into a hand for each core. A core tends to get the hand that it had
// in the last call, whose data are still in its cache. When that is done, it helps with the others.
func For(n int, work func(i int)) {
	if n == 1 {
		work(0)
		return
	}
	hands := make([]hand, min(n, runtime.GOMAXPROCS(0)))
	var workers sync.WaitGroup
	for range hands {
		workers.Go(func() {
			own := claim(hands)
			for turn := range hands {
				first := (own + turn) % len(hands)
				next := func() int { return first + len(hands)*int(hands[first].taken.Add(1)-1) }
				for i := next(); i < n; i = next() {
					work(i)
				}
			}
		})
	}
	workers.Wait()
}

// Do makes some calls side by side, and returns when all have.
func Do(calls ...func()) { For(len(calls), func(i int) { calls[i]() }) }

type hand struct {
	// holder is the entry in lastHands of the core that has claimed it.
	holder atomic.Pointer[int]
	taken  atomic.Int64
	// The cores count in different lines of the cache.
	_ [48]byte
}

// lastHands holds the hand that each core had last, since a pool keeps an item for each.
var lastHands = sync.Pool{New: func() any { return new(int) }}

// claim returns a hand that no other worker has.
func claim(hands []hand) int {
	last, _ := lastHands.Get().(*int)
	defer lastHands.Put(last)
	usual := *last % len(hands)
	own := usual
	for !hands[own].holder.CompareAndSwap(nil, last) {
		own = (own + 1) % len(hands)
	}
	if hands[usual].holder.Load() != last { // a core that merely takes a second hand keeps to its first
		*last = own
	}
	return own
}

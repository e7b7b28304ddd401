package parallel

import (
	"runtime"
	"sync/atomic"
	"testing"
)

func TestEveryNumberIsWorkedOnOnceEvenWithinAnotherCall(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, cores := range []int{1, 2, 5} {
		runtime.GOMAXPROCS(cores)
		for n := range 12 {
			calls := make([]atomic.Int32, n*n)
			For(n, func(i int) { For(n, func(j int) { calls[i*n+j].Add(1) }) })
			for at := range calls {
				if count := calls[at].Load(); count != 1 {
					t.Errorf("on %d cores, call %d of %d was made %d times", cores, at, len(calls), count)
				}
			}
		}
	}
}

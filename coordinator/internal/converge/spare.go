package converge

import "sync"

// spareVectors holds those that a check has done with. New ones for every check
// would start the garbage collector, which then takes as long as the check.
var spareVectors sync.Pool

// EmptyVector returns one with room for at least so many numbers.
func EmptyVector(room int) []float64 {
	if spare, _ := spareVectors.Get().(*[]float64); spare != nil && cap(*spare) >= room && cap(*spare) <= 2*room {
		return (*spare)[:0]
	}
	return make([]float64, 0, room)
}

// discard gives up vectors to which nothing else refers.
func discard(vectors ...[]float64) {
	for _, vector := range vectors {
		if vector != nil {
			spareVectors.Put(&vector)
		}
	}
}

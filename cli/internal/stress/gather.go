package stress

import (
	"context"

	"github.com/diffnet/diffnet/internal/numeric/parallel"
)

// The theory cannot be stopped halfway. So it works on other goroutines, which are left behind when the context ends.

// gather works out so many values on all cores, and gives each to take, on the caller's goroutine and in no set order.
func gather[T any](ctx context.Context, count int, work func(i int) (T, error), take func(i int, value T)) error {
	type answer struct {
		i     int
		value T
		err   error
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	answers := make(chan answer)
	go parallel.For(count, func(i int) {
		if ctx.Err() != nil {
			return
		}
		value, err := work(i)
		select {
		case answers <- answer{i, value, err}:
		case <-ctx.Done():
		}
	})
	for range count {
		select {
		case a := <-answers:
			if a.err != nil {
				return a.err
			}
			take(a.i, a.value)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// one is gather for a single value.
func one[T any](ctx context.Context, work func() (T, error)) (value T, err error) {
	err = gather(ctx, 1, func(int) (T, error) { return work() }, func(_ int, found T) { value = found })
	return value, err
}

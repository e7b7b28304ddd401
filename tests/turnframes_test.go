//go:build unix

package tests

import (
	"fmt"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/msg"
)

func TestALinkThatIsNotInUseCarriesNoValues(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	var mu sync.Mutex
	carried := map[string]int{}
	r.listen("diffnet.*.>", func(m *nats.Msg) {
		mu.Lock()
		defer mu.Unlock()
		if f, err := msg.DecodeFrame(m.Data); err == nil && f.Kind == msg.Data && f.Len() > 0 {
			carried[fmt.Sprint(f.From, ">", f.To)]++
		}
	})
	plan := parse(t, "topology: {kind: path, nodes: 3}\nstop: {rounds: 60}\nschedule: {kind: cycle, links: [[[0, 1]], [[1, 2]], []]}")
	got, _ := r.run(plan)
	undisturbed(t, plan, got)
	// An end of the path has one neighbour, so its frames are for all.
	want := fmt.Sprint(map[string]int{"0>-1": 20, "1>0": 20, "1>2": 20, "2>-1": 20})
	eventually(t, "frames "+want, func() bool {
		mu.Lock()
		defer mu.Unlock()
		return fmt.Sprint(carried) == want
	})
}

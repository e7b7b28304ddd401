package cli

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
)

// maxScripted bounds the lines about scripted faults, which are no news to their author.
const maxScripted = 20

// display puts a run's progress and events into words.
type display struct {
	*app
	dir      string
	scripted int
}

func (d *display) progress(p coordinator.Progress) {
	switch {
	case p.Waiting && p.Paused:
		d.begin(idle)
		d.say("round %d: paused; go on with: diffnet inject %s play", p.Round, d.dir)
	case p.Waiting:
		d.begin(idle)
		d.say("round %d: settled, and waiting for commands; end with: diffnet inject %s finish", p.Round, d.dir)
	case p.Running > 0:
		d.status.report(func() string { return progressLine(p) }, "running on from round "+input.Grouped(float64(p.Round)), time.Now())
	}
}

func progressLine(p coordinator.Progress) string {
	parts := []string{"round " + input.Grouped(float64(p.Round)), input.Grouped(p.RoundsPerSecond) + "/s"}
	if p.Batches > 1 {
		parts[0] = fmt.Sprintf("batch %d/%d, %s", p.Batch, p.Batches, parts[0])
	}
	if p.Distance < 1 {
		parts = append(parts, fmt.Sprintf("error %.1e", p.Distance))
	}
	if p.Experiments > 1 {
		parts = append(parts, fmt.Sprintf("%d/%d running", p.Running, p.Experiments))
	}
	if !math.IsInf(p.SecondsLeft, 0) {
		parts = append(parts, "about "+roughly(p.SecondsLeft)+" left")
	}
	return strings.Join(parts, ", ")
}

func (d *display) event(e record.Event) {
	if e.Kind == record.FaultStart || e.Kind == record.FaultEnd {
		d.scripted++
		if d.scripted > maxScripted {
			return
		}
	}
	d.say("round %d: %s", e.Round, e.Text)
}

package cli

import (
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
)

const (
	terminalInterval = 100 * time.Millisecond
	plainInterval    = 10 * time.Second
	// maxScripted bounds the lines about scripted faults, which are no news to their author.
	maxScripted = 20
	// widthVariable is set by a program that passes standard error on to a terminal or a notebook of that width.
	widthVariable = "DIFFNET_PROGRESS_WIDTH"
)

// display shows progress: one line that is rewritten on a terminal, and an
// occasional plain line elsewhere.
type display struct {
	*app
	dir string
	// width is the terminal's, or 0 if standard error is not one.
	width int
	// drawn is the length of the line that is on the terminal.
	drawn    int
	next     time.Time
	scripted int
}

func newDisplay(a *app, dir string) *display {
	d := &display{app: a, dir: dir}
	if width, err := strconv.Atoi(os.Getenv(widthVariable)); err == nil && width >= 2 {
		d.width = width
	} else if file, ok := a.stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		d.width, _, _ = term.GetSize(int(file.Fd()))
		if d.width < 2 {
			d.width = 80
		}
	} else {
		d.next = time.Now().Add(plainInterval / 5)
	}
	return d
}

func (d *display) progress(p coordinator.Progress) {
	switch now := time.Now(); {
	case p.Waiting && p.Paused:
		d.clear()
		d.say("round %d: paused; go on with: diffnet inject %s play", p.Round, d.dir)
	case p.Waiting:
		d.clear()
		d.say("round %d: settled, and waiting for commands; end with: diffnet inject %s finish", p.Round, d.dir)
	case now.Before(d.next) || p.Running == 0:
	case d.width == 0:
		d.say("%s", progressLine(p))
		d.next = now.Add(plainInterval)
	default:
		line := progressLine(p)
		d.draw(line[:min(len(line), d.width-1)])
		d.next = now.Add(terminalInterval)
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
	d.clear()
	d.say("round %d: %s", e.Round, e.Text)
}

// draw pads with spaces, which works on every console, where an escape code might not.
func (d *display) draw(line string) {
	_, _ = io.WriteString(d.stderr, fmt.Sprintf("\r%-*s\r%s", d.drawn, "", line))
	d.drawn = len(line)
}

func (d *display) clear() {
	if d.drawn > 0 {
		d.draw("")
	}
}

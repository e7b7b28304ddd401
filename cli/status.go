package cli

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	// firstSilence is how long a phase may be silent. Where no line can be rewritten, one then comes each plainInterval.
	firstSilence     = 2 * time.Second
	plainInterval    = 10 * time.Second
	terminalInterval = 100 * time.Millisecond
	// widthVariable is set by a program that passes standard error on to a terminal or a notebook of that width.
	widthVariable = "DIFFNET_PROGRESS_WIDTH"
)

// status is standard error, with its line of progress: one that is rewritten on a terminal, and an
// occasional plain one elsewhere. It is safe for concurrent use.
type status struct {
	mu  sync.Mutex
	out io.Writer
	// width is the terminal's, or 0 if there is none. drawn is the length of the line that is on it.
	width, drawn int
	// phase says what is going on, or is empty while there is nothing to wait for. began is when the first did.
	phase string
	began time.Time
	// nextReport is the earliest for a phase's own line, and nextReminder that for one which only shows the time.
	nextReport, nextReminder time.Time
}

func newStatus(out io.Writer) *status {
	s := &status{out: out}
	if width, err := strconv.Atoi(os.Getenv(widthVariable)); err == nil && width >= 2 {
		s.width = width
	} else if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		s.width, _, _ = term.GetSize(int(file.Fd()))
		if s.width < 2 {
			s.width = 80
		}
	}
	return s
}

// begin names the phase that follows, or with "" ends the last one.
func (s *status) begin(phase string, now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clear()
	// Short phases in a row are one silence.
	if due := now.Add(firstSilence); s.phase == "" || due.Before(s.nextReminder) {
		s.nextReminder = due
	}
	s.phase = phase
	if s.began.IsZero() && phase != "" {
		s.began = now
	}
	s.nextReport = now
	if s.width == 0 {
		s.nextReport = now.Add(firstSilence)
	}
}

// report shows a phase's own account of its progress, unless it is too soon. Reminders then begin with reached.
func (s *status) report(line func() string, reached string, now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.phase = reached
	if !now.Before(s.nextReport) {
		s.show(line(), now)
	}
	s.nextReminder = s.nextReport.Add(firstSilence)
}

// remind names the phase, if it has been silent for too long.
func (s *status) remind(now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.phase != "" && !now.Before(s.nextReminder) {
		s.show(fmt.Sprintf("%s; %.0f s so far", s.phase, now.Sub(s.began).Seconds()), now)
		s.nextReminder = s.nextReport
	}
}

func (s *status) show(line string, now time.Time) {
	if s.width == 0 {
		s.write(line + "\n")
		s.nextReport = now.Add(plainInterval)
		return
	}
	s.draw(line[:min(len(line), s.width-1)])
	s.nextReport = now.Add(terminalInterval)
}

// say writes a line that stays.
func (s *status) say(line string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clear()
	s.write(line + "\n")
}

// endsAtASignal reports whether the command is one that works towards an end, and not a server.
func (s *status) endsAtASignal() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return !s.began.IsZero()
}

// draw pads with spaces, which works on every console, where an escape code might not.
func (s *status) draw(line string) {
	s.write(fmt.Sprintf("\r%-*s\r%s", s.drawn, "", line))
	s.drawn = len(line)
}

func (s *status) clear() {
	if s.drawn > 0 {
		s.draw("")
	}
}

// write can do nothing about a failure.
func (s *status) write(text string) { _, _ = io.WriteString(s.out, text) }

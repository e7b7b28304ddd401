package scenarios

import (
	"fmt"
	"path/filepath"
	"slices"
)

// remarks holds what the reader has to tell the user, each line once.
type remarks struct {
	// Notes become warnings. Readings say how each file was understood.
	Notes, Readings []string
}

func appendNew(lines []string, line string) []string {
	if slices.Contains(lines, line) {
		return lines
	}
	return append(lines, line)
}

func (r *remarks) note(format string, args ...any) {
	r.Notes = appendNew(r.Notes, fmt.Sprintf(format, args...))
}

// recordReading records how a file was understood, and the notes on it.
func (r *remarks) recordReading(path, reading string, notes []string) {
	name := filepath.Base(path)
	r.Readings = appendNew(r.Readings, name+": "+reading)
	for _, note := range notes {
		r.note("%s: %s", name, note)
	}
}

func (r *remarks) repeat(earlier remarks) {
	for _, note := range earlier.Notes {
		r.Notes = appendNew(r.Notes, note)
	}
	for _, reading := range earlier.Readings {
		r.Readings = appendNew(r.Readings, reading)
	}
}

package report

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/record/drawing"
)

// figure is one of a run, with what the page says of it.
type figure struct {
	name string
	// subject says what is drawn, and setting for which part of the sweep. Together they make the title.
	subject, setting string
	caption          string
	body             drawing.Body
	legend           [][]drawing.Entry
	// secondary says that the page shows it only on request.
	secondary bool
}

// numbered returns the name of the i-th of some figures. The first has no number, so that every run has it.
func numbered(name string, i int) string {
	if i == 0 {
		return name
	}
	return fmt.Sprint(name, "-", i+1)
}

// worded returns the figure with the scenario's own words. In print, a caption will give the subject, so the title does not.
func (f figure) worded(w *words, forPrint bool) drawing.Figure {
	done := drawing.Figure{Title: f.setting, Body: f.body}
	if !forPrint && f.setting == "" {
		done.Title = w.replace(f.subject)
	} else if !forPrint {
		done.Title = w.replace(f.subject) + ": " + f.setting
	}
	if own, given := w.title(f.name); given && own == noTitle {
		done.Title = ""
	} else if given {
		done.Title = own
	}
	for _, group := range f.legend {
		done.Legend = append(done.Legend, slices.DeleteFunc(slices.Clone(group), func(e drawing.Entry) bool { return e.Text == "" }))
	}
	return done
}

package report

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/internal/record/presentation"
)

// figure is one of a run, with what the page says of it.
type figure struct {
	name string
	// subject says what is drawn, and setting for which part of the sweep. Together they make the title.
	subject, setting string
	caption          string
	body             drawing.Body
	legend           [][]drawing.Entry
	// optional says that it is drawn only on request, since it would repeat another or has little to show.
	optional bool
}

// numbered returns the name of the i-th of some figures. The first has no number, so that every run has it.
func numbered(name string, i int) string {
	if i == 0 {
		return name
	}
	return fmt.Sprint(name, "-", i+1)
}

// chosen returns the figures to draw, and the kinds of those that are left out.
func chosen(all []figure, wanted []string, style presentation.Style) (figures []figure, leftOut []string) {
	for _, f := range all {
		if !f.optional || presentation.Asks(wanted, f.name) || style.Mentions(f.name) {
			figures = append(figures, f)
		} else if kind := presentation.KindOf(f.name); !slices.Contains(leftOut, kind) {
			leftOut = append(leftOut, kind)
		}
	}
	return figures, leftOut
}

// unmet returns a warning for the wanted names that none of some figures has.
func unmet(key string, wanted []string, figures []figure) (warnings []string) {
	for _, name := range wanted {
		if !slices.ContainsFunc(figures, func(f figure) bool { return presentation.Asks([]string{name}, f.name) }) {
			warnings = append(warnings, fmt.Sprintf("%s: this run has no figure %q", key, name))
		}
	}
	return warnings
}

// restrictAxes gives the charts the ranges that a scenario asks for.
func restrictAxes(figures []figure, style presentation.Style) (warnings []string) {
	for _, f := range figures {
		axes, given := style.AxesOf(f.name)
		if !given {
			continue
		}
		chart, isChart := f.body.(*drawing.Chart)
		if !isChart {
			warnings = append(warnings, fmt.Sprintf("figures.axes.%s: that figure has no axes", axes.Figure))
			continue
		}
		errX, errY := chart.Restrict(axes.X, axes.Y)
		for i, err := range []error{errX, errY} {
			if err != nil {
				warnings = append(warnings, fmt.Sprintf("figures.axes.%s.%c has no effect, since %v", axes.Figure, "xy"[i], err))
			}
		}
	}
	for _, axes := range style.Axes {
		warnings = append(warnings, unmet("figures.axes", []string{axes.Figure}, figures)...)
	}
	return slices.Compact(warnings)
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

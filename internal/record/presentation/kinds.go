package presentation

import (
	"path"
	"regexp"
	"slices"
	"strings"
)

// All stands for every figure that a run has the numbers for.
const All = "all"

// Kinds lists those of figure. A figure's name is its kind, with a number if there may be several, as in msd-2.
func Kinds() []string {
	return []string{
		"bias", "steady-msd", "msd", "emse", "msd-by-node", "excess-cost", "disagreement", "learning", "variance",
		"bytes", "messages", "gradients", "seconds", "test-accuracy", "test-loss", "mismatch", "mismatch-size", "network",
	}
}

// Formats lists the endings of figures' files.
func Formats() []string { return []string{"svg", "pdf", "png", "tex"} }

var number = regexp.MustCompile(`-[1-9]\d?$`)

// KindOf returns that of a figure's name.
func KindOf(name string) string { return number.ReplaceAllString(name, "") }

// IsFigure reports whether a run may give a figure that name.
func IsFigure(name string) bool { return slices.Contains(Kinds(), KindOf(name)) }

// IsFigureFile reports whether a run may write a file of that name among its figures.
func IsFigureFile(file string) bool {
	ending := path.Ext(file)
	return slices.Contains(Formats(), strings.TrimPrefix(ending, ".")) && IsFigure(strings.TrimSuffix(file, ending))
}

// Asks reports whether a list of figures that are wanted covers the one with some name.
func Asks(wanted []string, name string) bool {
	return slices.Contains(wanted, All) || slices.Contains(wanted, name) || slices.Contains(wanted, KindOf(name))
}

// Mentions reports whether a figure has a title or axes under its very name, which shows that it is wanted.
func (s Style) Mentions(name string) bool {
	titled := slices.ContainsFunc(s.Titles, func(r Replacement) bool { return r.Of == name })
	return titled || slices.ContainsFunc(s.Axes, func(a Axes) bool { return a.Figure == name })
}

// AxesOf returns the ranges for the figure with some name. Its own come before those of its kind.
func (s Style) AxesOf(name string) (axes Axes, given bool) {
	for _, wanted := range []string{name, KindOf(name)} {
		if i := slices.IndexFunc(s.Axes, func(a Axes) bool { return a.Figure == wanted }); i >= 0 {
			return s.Axes[i], true
		}
	}
	return Axes{}, false
}

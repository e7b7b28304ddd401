// Package presentation holds what a scenario says of its figures.
package presentation

// Preset names a size of figure and of type.
type Preset string

// Screen is for the report. The others are for print: one column of a two-column journal, and both.
const (
	Screen Preset = "screen"
	Column Preset = "column"
	Page   Preset = "page"
)

// Presets lists their names, with the default first.
func Presets() []string { return []string{string(Screen), string(Column), string(Page)} }

// Style holds the settings under the key figures. The zero value leaves all at their defaults.
type Style struct {
	Preset Preset
	// Width and FontSize are in points, or 0 for the preset's.
	Width, FontSize float64
	// Series is the swept key that tells the curves of a figure apart, or "".
	Series string
	// Against is the swept key on the x axis of the bias and of the steady MSD, or "".
	Against string
	// Draw names the figures that are wanted beside those that a run draws by itself. It may hold All.
	Draw []string
	// Centralised says whether to draw the centralised baseline. If it is nil, only streams get it.
	Centralised *bool
	Axes        []Axes
	// Titles go by a figure's name, and Labels by a key, a setting or the words that a figure would have had.
	Titles, Labels []Replacement
}

// Replacement gives the text to use for something.
type Replacement struct{ Of, Text string }

// Axes holds the ranges for one figure, or for all of a kind.
type Axes struct {
	Figure string
	X, Y   Range
}

// Range holds what is asked of an axis. What is nil is left to the figure.
type Range struct {
	From, To *float64
	Log      *bool
}

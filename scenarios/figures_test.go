package scenarios

import (
	"math"
	"strings"
	"testing"
)

func TestBadWishesForFiguresAreRefusedWithTheirCause(t *testing.T) {
	for keys, want := range map[string]string{
		"figures: column":                    "a mapping such as {preset: column}",
		"figures: {preset: colum}":           `did you mean "column"`,
		"figures: {width: 84}":               "with its unit",
		"figures: {width: 2mm}":              "between 50mm and 420mm",
		"figures: {font_size: 80}":           "14",
		"figures: {title: Mine}":             "titles",
		"figures: {labels: {round: [a, b]}}": "a label",
		"sweep: {figures.preset: [page]}":    "cannot be swept",
	} {
		if _, err := Parse("s.yaml", []byte(ringOfFour+keys)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v; want %q", keys, err, want)
		}
	}
}

func TestAWidthIsReadInPointsWhateverItsUnit(t *testing.T) {
	for _, width := range []string{"3.5in", "88.9mm", "8.89 cm", "252pt"} {
		plan, err := Parse("s.yaml", []byte(ringOfFour), "figures.width="+width)
		if err != nil {
			t.Fatal(err)
		}
		if got := plan.Experiments[0].Wishes().Width; math.Abs(got-252) > 1e-9 {
			t.Errorf("%s is %g points", width, got)
		}
	}
}

package algorithm

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit/manual"
)

var variantNote = regexp.MustCompile(`(?m)^# Variant: (.*(\n#   .*)*)`)

func TestTheManualListsEveryAlgorithm(t *testing.T) {
	var page strings.Builder
	for _, family := range Families() {
		fmt.Fprintf(&page, "\n## %s\n\n%s", family.Heading, manual.Head("`strategy`", "what it is"))
		for _, name := range family.Names() {
			a, _ := Named(name)
			text := a.Summary
			if variant := variantNote.FindStringSubmatch(strings.Join(Notes(name), "\n")); variant != nil {
				text += " " + strings.ReplaceAll(variant[1], "\n#  ", "")
			}
			var parameters []string
			for _, p := range a.Parameters {
				parameters = append(parameters, fmt.Sprintf("%s=%g", p.Name, p.Value))
			}
			if parameters != nil {
				text += " Defaults: " + manual.Code(parameters...) + "."
			}
			page.WriteString(manual.Row(manual.Code(name), text))
		}
	}
	manual.Generated(t, "algorithms.md", page.String())
}

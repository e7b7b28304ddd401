package table

import (
	"regexp"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

const (
	// afterComments passes over the blank lines and comments at the top of a file.
	afterComments = `\A(\s*[#%].*\n)*\s*`
	fromNetworkX  = "read it with NetworkX or igraph, and write it with write_graphml"
)

// foreignTexts lists text formats that are not read, and that could pass for a table.
var foreignTexts = []struct{ signature, name, advice string }{
	{`\A\s*(\{\s*["}]|\[\s*[\[{"(]|\[\s*-?[\d.]+[ ,]+-?[\d.])`, "JSON or a printed list", "write a table with pandas' to_csv or numpy.savetxt, and a graph with NetworkX's write_graphml"},
	{`(?i)` + afterComments + `\*(vertices|network)\b`, "Pajek", fromNetworkX},
	{`\A(c( .*)?\n|\n)*p (edge|col|sp|max|min) +\d+ +\d+`, "DIMACS", fromNetworkX},
	{afterComments + `LEDA\.GRAPH`, "LEDA", fromNetworkX},
	{`\A>>(graph|sparse|digraph)6<<`, "graph6", fromNetworkX},
	{`(?i)\A\s*dl[\s,]+n\s*=`, "UCINET's DL", fromNetworkX},
	{`(?i)\A\s*<(\?xml|!doctype|html|table)`, "XML or HTML", "read it with pandas and write it with to_csv"},
	{`\A\s*\\begin\{tabular`, "LaTeX", "save the table as CSV"},
}

var octaveVariable = input.Pattern(`(?m)^# name: .*\n# type: (.*)$`)

// RefuseForeign names the format of a text that is known not to be a table.
func RefuseForeign(source, text string) error {
	place, head := input.Place{Source: source}, text[:min(len(text), 1<<16)]
	for _, format := range foreignTexts {
		if regexp.MustCompile(format.signature).MatchString(head) {
			return place.Errorf("this looks like %s, which is not read; %s", format.name, format.advice)
		}
	}
	if !strings.Contains(head, "# name: ") {
		return nil
	}
	// One full matrix in Octave's default format is a table with comments. Anything else only looks like one.
	variables := octaveVariable().FindAllStringSubmatch(text, 2)
	if len(variables) > 1 || len(variables) == 1 && (variables[0][1] != "matrix" || strings.Contains(head, "\n# ndims: ")) {
		return place.Errorf("this is Octave's text format, which is read only for one full matrix; save it with save -v7")
	}
	return nil
}

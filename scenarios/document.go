package scenarios

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input"
)

// document is a parsed scenario, with aliases and merges expanded.
type document struct {
	source string
	// text is what was parsed.
	text string
	// folder is what paths are relative to.
	folder string
	root   *yaml.Node
	// origins names the setting from which a node came, if not from the file.
	origins map[*yaml.Node]string
	// files holds the files that the scenario names, in the order of their first use.
	files []File
	// edition names the rules by which the scenario is read.
	edition int
	// storedByFirstRelease says that the scenario lies in a run directory and names no edition.
	storedByFirstRelease bool
	// overrides lists the keys that a setting changed so that other keys no longer apply.
	overrides []string
}

func (d *document) place(node *yaml.Node) input.Place {
	if origin, ok := d.origins[node]; ok {
		return input.Place{Source: origin}
	}
	if node == nil {
		return input.Place{Source: d.source}
	}
	return input.Place{Source: d.source, Line: node.Line}
}

var (
	yamlPosition = input.Pattern(`^yaml: (?:line (\d+): )?`)
	// Text pasted from a web page has no-break spaces where YAML needs plain ones.
	pastedSpace   = input.Pattern(`(?m)(^|[:,-])[ \x{a0}]*\x{a0}`)
	surrogatePair = input.Pattern(`\\\\|\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}`)
)

// parseYAML returns the one value that text holds, or nil if it holds none.
func parseYAML(source, text string) (*yaml.Node, error) {
	if json.Valid([]byte(text)) {
		// JSON spells some characters as surrogate pairs, and may begin or end
		// with tabs. YAML has neither.
		text = surrogatePair().ReplaceAllStringFunc(strings.ReplaceAll(text, "\t", " "), func(escape string) string {
			character := escape
			if escape != `\\` {
				_ = json.Unmarshal([]byte(`"`+escape+`"`), &character)
			}
			return character
		})
	}
	if strings.Contains(text, "\u00a0") {
		text = pastedSpace().ReplaceAllStringFunc(text, strings.NewReplacer("\u00a0", " ").Replace)
	}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var root *yaml.Node
	for {
		var next yaml.Node
		err := decoder.Decode(&next)
		switch {
		case errors.Is(err, io.EOF):
			if root == nil {
				return nil, nil
			}
			x := expander{source: source, sizes: map[*yaml.Node]int{}}
			root, _ = x.expand(root, 0)
			return root, x.err
		case err != nil:
			return nil, syntaxError(source, text, err)
		case len(next.Content) == 0 || isNull(next.Content[0]):
		case root != nil:
			return nil, input.Place{Source: source, Line: next.Line}.Errorf("a second YAML document begins here; a file holds one scenario")
		default:
			root = next.Content[0]
		}
	}
}

func syntaxError(source, text string, err error) error {
	place, cause := input.Place{Source: source, Line: 1}, err.Error()
	if match := yamlPosition().FindStringSubmatch(cause); match != nil {
		line, _ := strconv.Atoi(match[1])
		place.Line = max(line, 1)
		cause = cause[len(match[0]):]
	}
	lines := strings.Split(text, "\n")
	if i := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(strings.TrimLeft(line, " "), "\t") }); i >= 0 && i <= place.Line {
		place.Line = i + 1
		cause = "this line is indented with a tab; use spaces"
	} else if place.Line <= len(lines) {
		cause += fmt.Sprintf(", at or after %q", input.Shorten(strings.TrimSpace(lines[place.Line-1])))
	}
	return place.Errorf("not valid YAML: %s", cause)
}

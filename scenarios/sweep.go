package scenarios

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Parameter is the value that a sweep gives one key.
type Parameter struct {
	Key   string
	Value json.RawMessage

	key, node *yaml.Node
}

// Number returns the value if it is a number.
func (p Parameter) Number() (float64, bool) {
	x, err := strconv.ParseFloat(string(p.Value), 64)
	return x, err == nil
}

// Text returns the value for people to read.
func (p Parameter) Text() string {
	if x, ok := p.Number(); ok {
		return strconv.FormatFloat(x, 'g', 6, 64)
	}
	var text string
	if json.Unmarshal(p.Value, &text) == nil && text != "" {
		return text
	}
	return string(p.Value)
}

// Label returns the parameters as "key=value key=value".
func Label(parameters []Parameter) string {
	words := make([]string, len(parameters))
	for i, p := range parameters {
		words[i] = p.Key + "=" + p.Text()
	}
	return strings.Join(words, " ")
}

// readSweep returns the points of a grid or a list of grids. In each grid the
// last key varies fastest. Without a sweep there is one point, with no parameters.
func readSweep(sweep value) [][]Parameter {
	grids := []value{sweep}
	if sweep.isList() && len(sweep.node.Content) > 0 {
		grids = sweep.items()
	} else if sweep.isList() {
		return [][]Parameter{nil}
	}
	var all [][]Parameter
	for _, grid := range grids {
		points := [][]Parameter{nil}
		for key, list := range grid.entries {
			path := key.node.Value
			if head, _, _ := strings.Cut(path, "."); slices.Contains(unsweepable, head) || slices.Contains(strings.Split(path, "."), "") {
				key.fail("%q cannot be swept", path)
			}
			choices := list.choices()
			if len(choices) == 0 {
				list.fail("the list is empty, so the sweep would have no experiment")
			}
			if len(all)+len(points)*len(choices) > sweep.scope.mostExperiments() {
				refuseSweep(list)
				return nil
			}
			points = extend(points, key.node, choices)
		}
		all = append(all, points...)
	}
	if len(all) > sweep.scope.mostExperiments() {
		refuseSweep(sweep)
	}
	return all
}

func refuseSweep(v value) {
	if limit := v.scope.mostExperiments(); limit < maxShardedExperiments {
		v.fail("the sweep is over the limit of %d experiments; %s", limit, v.scope.shardAdvice())
	} else {
		v.fail("the sweep is over the limit of %d experiments in all shards together", limit)
	}
}

func extend(points [][]Parameter, key *yaml.Node, choices []value) [][]Parameter {
	parameters := make([]Parameter, len(choices))
	for i, choice := range choices {
		parameters[i] = Parameter{key.Value, appendJSON(nil, choice.node), key, choice.node}
	}
	var longer [][]Parameter
	for _, point := range points {
		for _, p := range parameters {
			longer = append(longer, append(slices.Clip(point), p))
		}
	}
	return longer
}

func appendJSON(dst []byte, node *yaml.Node) []byte {
	if node.Kind == yaml.ScalarNode {
		return append(dst, scalarJSON(node)...)
	}
	brackets := "[]"
	if node.Kind == yaml.MappingNode {
		brackets = "{}"
	}
	dst = append(dst, brackets[0])
	for i, child := range node.Content {
		switch {
		case node.Kind == yaml.MappingNode && i%2 == 1:
			dst = append(dst, ':')
		case i > 0:
			dst = append(dst, ',')
		}
		if node.Kind == yaml.MappingNode && i%2 == 0 {
			child = scalar(child.Value)
		}
		dst = appendJSON(dst, child)
	}
	return append(dst, brackets[1])
}

func scalarJSON(node *yaml.Node) []byte {
	switch node.ShortTag() {
	case "!!null":
		return []byte("null")
	case "!!bool":
		return []byte(strconv.FormatBool(strings.EqualFold(node.Value, "true")))
	case "!!int", "!!float":
		if json.Valid([]byte(node.Value)) {
			return []byte(node.Value)
		}
		// A leading zero marks a name such as 007.
		if x, err := strconv.ParseFloat(strings.ReplaceAll(node.Value, "_", ""), 64); err == nil && node.Value[0] != '0' {
			if text, err := json.Marshal(x); err == nil {
				return text
			}
		}
	}
	text, _ := json.Marshal(node.Value) // a string always encodes
	return text
}

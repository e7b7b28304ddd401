package graphfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// networkXStamp matches the comments with which NetworkX begins an adjacency list, and no other format.
const networkXStamp = `\A#.*\n# GMT .*\n#`

// readAdjacencyList reads a node and its neighbours from each line. In NetworkX's multi-line form,
// a node and its number of neighbours stand on one line, and each neighbour on one of its own.
func readAdjacencyList(f *file) error {
	stamped, dictionaries := regexp.MustCompile(networkXStamp).MatchString(f.text), len(dictionary().FindAllStringIndex(f.text, -1))
	f.takeDictionaries()
	if tupleLine().MatchString(f.text) {
		f.text = quoteTuples(f.text)
		f.Delimiter = ' '
	} else {
		f.Delimiter = listDelimiter(f.text)
	}
	var err error
	if f.table, err = table.Split(f.source, f.text, f.Options.Options); err != nil {
		return err
	}
	rows := f.table.Rows
	// lines holds the line of each neighbour in the multi-line form, in the file's order.
	var lines []int
	// In the multi-line form, only the neighbours have attributes.
	if dictionaries > 0 && dictionaries < len(rows) {
		if rows, lines, err = f.joinLines(rows); err != nil {
			return err
		}
	}
	// A file with at most two names on each line may be an edge list, in which a node may begin many lines.
	pairs := !stamped && !slices.ContainsFunc(rows, func(r table.Row) bool { return len(r.Cells) > 2 })
	for _, row := range rows {
		nodes := f.Len()
		if _, err := f.node(strings.TrimSuffix(row.Cells[0], ":"), row.Line); err != nil {
			return err
		}
		if f.Len() == nodes && !pairs {
			return f.at(row.Line).Errorf("a second line begins with %q, so this is no adjacency list, or its names hold blanks; "+
				useCommas, input.Shorten(row.Cells[0]))
		}
	}
	return f.linkNeighbours(rows, lines, stamped)
}

// linkNeighbours adds the edges. With complete, every node must have a line of its own, as NetworkX gives it.
func (f *file) linkNeighbours(rows []table.Row, lines []int, complete bool) error {
	declared := f.Len()
	for _, row := range rows {
		k := f.Node(f.name(strings.TrimSuffix(row.Cells[0], ":")))
		for _, name := range slices.DeleteFunc(row.Cells[1:], func(cell string) bool { return cell == "" }) {
			l, err := f.node(name, row.Line)
			if err != nil {
				return err
			}
			if complete && l >= declared {
				return f.at(row.Line).Errorf("%q has no line of its own, so the file is cut short, or its names hold blanks; "+
					"for such names, "+useCommas, input.Shorten(name))
			}
			line := row.Line
			if len(lines) > 0 {
				line = lines[0]
				lines = lines[1:]
			}
			if err := f.add(record{ends: [2]int{k, l}, line: line, pairs: f.dictionaryOn(line)}); err != nil {
				return err
			}
		}
	}
	return nil
}

var separatedLine = input.Pattern(`(?m)^[^#%\n][^\n]*?([\t,;])`)

// listDelimiter returns the first tab, comma or semicolon, or else a blank. It cannot go
// by what most lines have, as a table does, since many lines hold only one name.
func listDelimiter(text string) byte {
	if match := separatedLine().FindStringSubmatch(text); match != nil {
		return match[1][0]
	}
	return ' '
}

// joinLines turns the multi-line form into one row for each node. It also returns the line of each neighbour.
func (f *file) joinLines(rows []table.Row) (joined []table.Row, lines []int, err error) {
	for len(rows) > 0 {
		head := rows[0]
		degree, err := strconv.Atoi(head.Cells[len(head.Cells)-1])
		if err != nil || len(head.Cells) < 2 || degree < 0 || degree >= len(rows) {
			return nil, nil, f.at(head.Line).Errorf("expected a node and the number of its neighbours, which follow on lines of their own")
		}
		names := []string{strings.Join(head.Cells[:len(head.Cells)-1], " ")}
		for _, row := range rows[1 : 1+degree] {
			names = append(names, strings.Join(row.Cells, " "))
			lines = append(lines, row.Line)
		}
		joined = append(joined, table.Row{Line: head.Line, Cells: names})
		rows = rows[1+degree:]
	}
	return joined, lines, nil
}

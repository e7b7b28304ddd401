package graphfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/arrayfile"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file reads a power grid from a MATPOWER case: a node for each bus, and a link for each branch in service.

const (
	matpowerTitle = "a MATPOWER case"
	// The buses come first, and a large case has its branches beyond the part in which a signature is looked for.
	matpowerSignature = `(?m)^[ \t]*(\w+\.)?(bus|branch)[ \t]*=[ \t]*\[`
	// branchStatus is the column, from 0, that is 0 for a branch out of service.
	branchStatus = 10
)

var (
	matlabBlockComment = input.Pattern(`(?ms)^[ \t]*%\{[ \t]*$.*?^[ \t]*%\}[ \t]*$`)
	matlabComment      = input.Pattern(`%.*`)
	// changedByCode matches a statement that removes branches or sets their status.
	changedByCode = input.Pattern(`(?m)^[^%\n]*\bbranch[ \t]*\([^=\n]*((BR_STATUS|\b11)[ \t]*\)[ \t]*=[^=]|:[ \t]*\)[ \t]*=[^=])`)
)

func readMATPOWER(f *file) error {
	onlyLineEnds := func(text string) string { return strings.Repeat("\n", strings.Count(text, "\n")) }
	f.text = matlabComment().ReplaceAllString(matlabBlockComment().ReplaceAllStringFunc(f.text, onlyLineEnds), "")
	if at := changedByCode().FindStringIndex(f.text); at != nil {
		return f.at(f.lineOf(at[0])).Errorf("this statement changes the branches, and diffnet runs no MATLAB; load the case, and write it again with savecase")
	}
	buses, err := f.matlabMatrix("bus")
	if err != nil {
		return err
	}
	branches, err := f.matlabMatrix("branch")
	if err != nil {
		return err
	}
	return f.addGrid(buses, branches)
}

func (f *file) lineOf(offset int) int { return 1 + strings.Count(f.text[:offset], "\n") }

// matlabMatrix returns the rows of the matrix that is written out under a name.
func (f *file) matlabMatrix(name string) (rows []table.Row, err error) {
	found := regexp.MustCompile(`(?m)^[ \t]*(?:\w+\.)?`+name+`[ \t]*=[ \t]*\[([^\]]*)\]`).FindAllStringSubmatchIndex(f.text, 2)
	if len(found) != 1 {
		return nil, f.at(0).Errorf("a MATPOWER case needs one whole matrix mpc.%s = [...], and this file has %s", name, []string{"none", "", "several"}[len(found)])
	}
	line, continued := f.lineOf(found[0][2]), ""
	for text := range strings.Lines(f.text[found[0][2]:found[0][3]]) {
		if before, _, goesOn := strings.Cut(text, "..."); goesOn {
			continued += before + " "
		} else {
			rows = appendMATLABRows(rows, continued+text, line)
			continued = ""
		}
		line++
	}
	return rows, nil
}

func appendMATLABRows(rows []table.Row, text string, line int) []table.Row {
	for row := range strings.SplitSeq(text, ";") {
		if cells := strings.Fields(strings.ReplaceAll(row, ",", " ")); len(cells) > 0 {
			rows = append(rows, table.Row{Line: line, Cells: cells})
		}
	}
	return rows
}

// ReadGrid returns the network of a MATPOWER case that was saved as arrays.
func ReadGrid(source string, buses, branches *arrayfile.Array, options Options) (*Network, error) {
	f := newFile(source, "", options)
	var rows [2][]table.Row
	for i, array := range []*arrayfile.Array{buses, branches} {
		t, err := table.FromArray(source, array, 20*f.MaxEdges)
		if err != nil {
			return nil, err
		}
		rows[i] = t.Rows
	}
	return f.readAs(format{title: matpowerTitle, read: func(f *file) error { return f.addGrid(rows[0], rows[1]) }})
}

func (f *file) addGrid(buses, branches []table.Row) error {
	for _, row := range buses {
		if !table.Whole(f.name(row.Cells[0])) {
			return f.at(row.Line).Errorf("a bus needs a whole number, and this one has %q", input.Shorten(row.Cells[0]))
		}
		if _, err := f.declare(row.Cells[0], row.Line); err != nil {
			return err
		}
	}
	var inService []reference
	for _, row := range branches {
		if len(row.Cells) <= branchStatus {
			return f.at(row.Line).Errorf("a branch needs at least %d numbers, and this one has %d", branchStatus+1, len(row.Cells))
		}
		status, err := strconv.ParseFloat(row.Cells[branchStatus], 64)
		if err != nil {
			return f.at(row.Line).Errorf("a branch's status must be a number, and this one is %q", input.Shorten(row.Cells[branchStatus]))
		}
		if status != 0 {
			inService = append(inService, reference{ids: [2]string(slices.Clone(row.Cells[:2])), record: record{line: row.Line, sense: twoWay}})
		}
	}
	if idle := len(branches) - len(inService); idle > 0 {
		f.note("left out %d of the %d branches, as out of service", idle, len(branches))
	}
	return f.resolve(inService)
}

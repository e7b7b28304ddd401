package analysis

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/guest"
)

// This file explains a program's conformance in words.

// Explanation returns some lines on how users' programs compared with their likes. Of a sweep, it explains the first mismatch.
// Lines that begin with spaces belong in a fixed-width font. folder is the run directory, as the reader would name it.
// name tells the experiments of a sweep apart. It is for diffnet's own packages.
func (r *Result) Explanation(folder string, name func(*Experiment) string) (lines []string) {
	var likes []string
	var largest record.Float
	var matching int
	for _, e := range r.Experiments {
		if e.Outcome == nil {
			continue
		}
		switch c := e.Conformance; {
		case c == nil || c.Matches && e.Status == record.Interrupted: // its later rounds may yet differ
		case c.Matches:
			matching++
			largest = max(largest, c.Gap)
			if !slices.Contains(likes, c.Like) {
				likes = append(likes, c.Like)
			}
		case lines == nil:
			lines = e.explainMismatch(folder)
			if len(r.Experiments) > 1 {
				lines = slices.Insert(lines, 0, "The first mismatch is in this experiment: "+name(e)+".")
			}
		}
	}
	if matching == 0 {
		return lines
	}
	subject := "The program"
	if len(r.Experiments) > 1 {
		subject = "In " + input.Count(matching, "experiment") + " the program"
	}
	match := fmt.Sprintf("%s matches %s at every node in every round, to %.1e of the estimates' size.", subject, input.List(likes, 4), largest)
	return slices.Insert(lines, 0, match)
}

func (e *Experiment) explainMismatch(folder string) []string {
	c := e.Conformance
	lines := e.describeMismatch()
	if c.Unrepeatable {
		return append(lines, "That did not happen again when the program was run a second time, so it does not repeat itself, "+
			"and no cause can be named; "+guest.HowToRepeat+".")
	}
	lines = append(lines, e.describeWrongMessage()...)
	lines = append(lines, e.hints()...)
	for _, kept := range c.Measured.Inputs {
		if kept.Node == c.cause().Node {
			command := input.ShellWords(e.Plan.Setup.Guest.Command...) + " < " + input.ShellWords(filepath.Join(folder, filepath.FromSlash(kept.File)))
			lines = append(lines, "To repeat it without diffnet, as under a debugger:", "    "+command)
		}
	}
	return lines
}

func (e *Experiment) nameOf(node int) string { return input.Shorten(e.Plan.Graph.Names()[node]) }

func (e *Experiment) describeMismatch() []string {
	const mostNeighbours = 6
	c, first := e.Conformance, e.Conformance.Measured.Mismatch
	trial, around := "", first.FurthestCoordinate()
	if e.Trials > 1 {
		trial = fmt.Sprint(" of trial ", first.Trial)
	}
	var rows [][2]string
	for exchange, from := range first.Heard {
		for j, l := range e.Plan.Graph.Neighbours(first.Node)[:min(len(from), mostNeighbours)] {
			label := "heard from " + e.nameOf(l)
			if len(first.Heard) > 1 {
				label += fmt.Sprint(", exchange ", exchange+1)
			}
			rows = append(rows, [2]string{label, excerpt(from[j], around)})
		}
		if len(from) > mostNeighbours {
			rows = append(rows, [2]string{fmt.Sprintf("and from %d more", len(from)-mostNeighbours), "see result.json"})
		}
	}
	rows = append(rows, [2]string{"gave", excerpt(first.Got, around)}, [2]string{"expected", excerpt(first.Expected, around)})
	size := fmt.Sprintf("by %.1e of its size; the tolerance is %g", first.Gap, c.Tolerance)
	if !first.Gap.Finite() {
		size = "beyond all bounds"
	}
	heading := fmt.Sprintf("In round %d%s, the estimate at node %s is the first to differ from %s, %s.",
		first.Round, trial, e.nameOf(first.Node), c.Like, size)
	return append([]string{heading}, aligned(rows)...)
}

func (e *Experiment) describeWrongMessage() []string {
	c := e.Conformance
	first, sent := c.Measured.Mismatch, c.Measured.WrongSend
	if sent == nil && first.Misled {
		return []string{"That estimate is right for what the node heard, so small differences at other nodes have added up."}
	} else if sent == nil {
		return nil
	}
	heading := fmt.Sprintf("Node %s had already sent a wrong message", e.nameOf(sent.Node))
	if first.Misled {
		heading = fmt.Sprintf("That estimate is right for what the node heard, but node %s had sent a wrong message", e.nameOf(sent.Node))
	}
	heading += fmt.Sprintf(", in round %d", sent.Round)
	if len(e.Plan.Setup.Guest.Lengths) > 1 {
		heading += fmt.Sprint(", exchange ", sent.Exchange)
	}
	around := sent.FurthestCoordinate()
	return append([]string{heading + "."}, aligned([][2]string{{"sent", excerpt(sent.Got, around)}, {"expected", excerpt(sent.Expected, around)}})...)
}

// hints gives the circumstances that often point to the cause.
func (e *Experiment) hints() (lines []string) {
	c := e.Conformance
	if cause := c.cause(); c.AfterMissingMessage {
		a := cause.Absence
		before := "It had missed none before"
		if a.Earlier > 0 {
			before = fmt.Sprintf("It had come through %s with missing messages before", input.Count(a.Earlier, "round"))
		}
		lines = append(lines, fmt.Sprintf("This is right after a missing message: in round %d, node %s got nothing from %s. %s. "+
			"The program must deal with that itself, as on_missing: %s does.",
			a.Round, e.nameOf(cause.Node), input.List(e.Plan.Names(a.From), 4), before, e.Plan.OnMissing))
	}
	if c.SinglePrecision {
		lines = append(lines, "The difference is of the size of single precision, or of numbers that are printed with too few digits. "+
			"If that is meant, give the program tolerance: 1e-5.")
	} else if e.Plan.Batch > 0 && c.cause().Round <= 2 {
		lines = append(lines, fmt.Sprintf("Gradients come from random samples here, so the program must ask for them, in the rounds in which %s takes them.", c.Like))
	}
	return lines
}

func aligned(rows [][2]string) (lines []string) {
	width := 0
	for _, row := range rows {
		width = max(width, len([]rune(row[0])))
	}
	for _, row := range rows {
		lines = append(lines, fmt.Sprintf("    %-*s  %s", width, row[0], row[1]))
	}
	return lines
}

// excerpt shows a vector, or of a long one the coordinates from some position on.
func excerpt(v record.Vector, position int) string {
	const most = 4
	if v == nil {
		return "nothing"
	}
	from := max(0, min(position, len(v)-most))
	var words []string
	if from > 0 {
		words = append(words, fmt.Sprintf("... %d before", from))
	}
	for _, x := range v[from:min(from+most, len(v))] {
		words = append(words, strconv.FormatFloat(x, 'g', 11, 64))
	}
	if from+most < len(v) {
		words = append(words, fmt.Sprintf("... %d more", len(v)-from-most))
	}
	return "[" + strings.Join(words, ", ") + "]"
}

package graphfile

import (
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// NetworkX separates names with a blank and never quotes them, though they may hold blanks
// themselves. This file puts in the quotes, so that the text can be split as a table.

func quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

var (
	tupleLine = input.Pattern(`(?m)^\([^()\n]*[,(]`)
	// blankEdge matches a line of three or more words before a dictionary, with no other delimiter.
	blankEdge      = input.Pattern(`(?m)^[^\s#"]\S*( \S+){2,}? \{('.*)?\} *$`)
	otherDelimiter = input.Pattern(`[\t"]|[,;|]\S`)
)

func (f *file) quoteNetworkXNames() error {
	head := f.text[:min(len(f.text), 1<<16)]
	switch {
	case tupleLine().MatchString(head):
		f.takeDictionaries()
		f.text = quoteTuples(f.text)
		f.Delimiter = ' '
	case strings.Contains(head, " {") && blankEdge().MatchString(f.text):
		return f.quoteNamesWithBlanks()
	}
	return nil
}

// quoteTuples quotes names such as (0, 1), which the nodes of a lattice have, and puts blanks between names.
func quoteTuples(text string) string {
	var quoted strings.Builder
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "#") {
			quoted.WriteString(line)
			continue
		}
		depth, start := 0, 0
		line = strings.TrimSuffix(line, "\n") + " "
		for at, c := range line {
			switch {
			case c == '(':
				depth++
			case c == ')':
				depth--
			case depth <= 0 && strings.ContainsRune(" \t,;", c) || at == len(line)-1:
				if at > start {
					quoted.WriteString(quote(line[start:at]) + " ")
				}
				start = at + 1
			}
		}
		quoted.WriteByte('\n')
	}
	return quoted.String()
}

// edgeLine is a line that holds two names.
type edgeLine struct {
	number int
	// splits holds each way to cut the line in two. The line is settled when one is left.
	splits [][2]string
}

const (
	mostWordsInLine = 24
	// mostPasses bounds the work. Each pass settles the lines that share a name with a settled one.
	mostPasses = 50
)

// quoteNamesWithBlanks cuts each line where it leaves a name that other lines confirm.
func (f *file) quoteNamesWithBlanks() error {
	lines := strings.Split(dictionary().ReplaceAllString(f.text, ""), "\n")
	var open []*edgeLine
	wordy := false
	for i := f.Skip; i < len(lines); i++ {
		words := strings.Fields(lines[i])
		if len(words) == 0 || strings.HasPrefix(lines[i], "#") {
			continue
		}
		if len(words) < 2 || len(words) > mostWordsInLine || otherDelimiter().MatchString(lines[i]) {
			return nil
		}
		if strings.ContainsAny(lines[i], "{}") {
			return f.at(i + 1).Errorf("expected two nodes, a blank, and a dictionary that ends the line")
		}
		wordy = wordy || len(words) > 2 && slices.ContainsFunc(words, func(word string) bool { return !table.Numeric(word) })
		line := &edgeLine{number: i + 1}
		for cut := 1; cut < len(words); cut++ {
			line.splits = append(line.splits, [2]string{strings.Join(words[:cut], " "), strings.Join(words[cut:], " ")})
		}
		open = append(open, line)
	}
	if !wordy {
		return nil
	}
	settleLines(open)
	var example string
	for _, line := range open {
		if len(line.splits) > 1 {
			return f.at(line.number).Errorf("names hold blanks, and the file does not show where %q divides into two; "+
				useCommas, input.Shorten(lines[line.number-1]))
		}
		names := line.splits[0]
		lines[line.number-1] = quote(names[0]) + " " + quote(names[1])
		if example == "" && strings.Contains(names[0]+names[1], " ") {
			example = input.Shorten(lines[line.number-1])
		}
	}
	f.note("names hold blanks, so each line was divided where other lines confirm a name, as in %s", example)
	f.takeDictionaries()
	f.text = strings.Join(lines, "\n")
	f.Delimiter = ' '
	f.Header = new(false)
	return nil
}

// settleLines chooses where each line divides. At first, a name is known if it could stand on
// the left of one line and on the right of another. Each line that is settled adds its two names.
func settleLines(lines []*edgeLine) {
	left, known := nameSet{}, nameSet{}
	for _, line := range lines {
		for _, split := range line.splits {
			left[split[0]] = true
		}
	}
	for _, line := range lines {
		for _, split := range line.splits {
			known[split[1]] = known[split[1]] || left[split[1]]
		}
	}
	open := slices.Clone(lines)
	for range mostPasses {
		open = slices.DeleteFunc(open, func(line *edgeLine) bool { return line.settle(known) })
	}
}

// settle keeps the one split that has the most known names, if there is one, and makes its names known.
func (l *edgeLine) settle(known nameSet) bool {
	var best [][2]string
	most := 0
	for _, split := range l.splits {
		count := 0
		for _, name := range split {
			if known[name] {
				count++
			}
		}
		if count > most {
			best = nil
			most = count
		}
		if count == most {
			best = append(best, split)
		}
	}
	if len(best) > 1 {
		return false
	}
	l.splits = best
	known[best[0][0]], known[best[0][1]] = true, true
	return true
}

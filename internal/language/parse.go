package language

import (
	"errors"
	"fmt"
	"strings"

	"go.starlark.net/syntax"
)

// The limits on a text. docs/own-algorithm.md lists them.
const (
	maxBytes      = 16 << 10
	maxNesting    = 50
	maxLoopCount  = 1000
	maxOperations = 50_000
	maxKept       = 64
	// MaxExchanges is the most exchanges that a round may have.
	MaxExchanges = 16
)

// Error is a mistake in a text.
type Error struct {
	// Section is "start" or "round". Line and Column count from 1 within it.
	Section      string
	Line, Column int
	Cause        string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s, line %d, column %d: %s", e.Section, e.Line, e.Column, e.Cause)
}

// section is one parsed text.
type section struct {
	name       string
	statements []syntax.Stmt
}

func parse(name, text string) (section, error) {
	if len(text) > maxBytes {
		return section{}, &Error{name, 1, 1, fmt.Sprintf("the text is over the limit of %d bytes", maxBytes)}
	}
	file, err := (&syntax.FileOptions{}).Parse(name, text+"\n", 0)
	if err == nil {
		return section{name, file.Stmts}, nil
	}
	if mistake, ok := errors.AsType[syntax.Error](err); ok {
		return section{}, explain(name, text, mistake)
	}
	return section{}, &Error{name, 1, 1, err.Error()}
}

// explain words a syntax error, and places it within the text.
func explain(name, text string, mistake syntax.Error) error {
	lines := strings.Split(strings.TrimRight(text, " \t\r\n"), "\n")
	e := &Error{name, int(mistake.Pos.Line), int(mistake.Pos.Col), "not valid syntax: " + mistake.Msg}
	if e.Line > len(lines) || e.Column == 1 && e.Line > 1 && strings.HasPrefix(mistake.Msg, "got newline") {
		// The parser has passed the end of the line that is at fault.
		e.Line = min(e.Line-1, len(lines))
		e.Column = len([]rune(lines[e.Line-1])) + 1
	}
	before := strings.Join(lines[:max(e.Line-1, 0)], "\n")
	switch {
	case strings.Contains(mistake.Msg, "**"):
		e.Cause = noPowers
	case strings.Contains(lines[max(e.Line-1, 0)], "lambda"):
		e.Cause += "; lambda is a reserved word, so choose another name"
	case strings.Count(before, "(") > strings.Count(before, ")") || strings.HasPrefix(mistake.Msg, "got end of file"):
		e.Cause += "; is a bracket left open?"
	case strings.HasPrefix(mistake.Msg, "got identifier"):
		e.Cause += "; a product needs its *, and each assignment a line of its own"
	}
	return e
}

const noPowers = "there are no powers; write x * x or sqrt(x)"

// assignedNames returns the names that some statements set, each once and in the order of the text.
func assignedNames(names []string, statements []syntax.Stmt) []string {
	for _, statement := range statements {
		switch s := statement.(type) {
		case *syntax.ForStmt:
			names = assignedNames(names, s.Body)
		case *syntax.AssignStmt:
			for _, target := range listed(s.LHS) {
				if name, isName := target.(*syntax.Ident); isName {
					names = appendNew(names, name.Name)
				}
			}
		}
	}
	return names
}

// listed returns the parts of "a, b", or else the one expression.
func listed(e syntax.Expr) []syntax.Expr {
	if bracketed, ok := e.(*syntax.ParenExpr); ok {
		if tuple, ok := bracketed.X.(*syntax.TupleExpr); ok {
			return tuple.List
		}
	}
	if tuple, ok := e.(*syntax.TupleExpr); ok {
		return tuple.List
	}
	return []syntax.Expr{e}
}

package manual

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/internal/testkit/manual"
)

// prose returns a comment as one line.
func prose(comment *ast.CommentGroup) string {
	return strings.Join(strings.Fields(comment.Text()), " ")
}

// namesIn returns a row for each comment in a file's table of names, with the entries that follow it.
func namesIn(t *testing.T, file string) (rows string) {
	files := token.NewFileSet()
	source, err := parser.ParseFile(files, filepath.Join(manual.Root(t), "internal/language", file), nil, parser.ParseComments)
	testkit.Must(t, err)
	above := map[int]string{}
	for _, comment := range source.Comments {
		above[files.Position(comment.End()).Line+1] = prose(comment)
	}
	var table *ast.CompositeLit
	for node := range ast.Preorder(source) {
		if literal, isLiteral := node.(*ast.CompositeLit); isLiteral && table == nil {
			if _, isMap := literal.Type.(*ast.MapType); isMap {
				table = literal
			}
		}
	}
	var names []string
	for _, element := range slices.Backward(table.Elts) {
		entry, _ := element.(*ast.KeyValueExpr)
		spelling := entry.Key
		if function, isFunction := entry.Value.(*ast.CompositeLit); isFunction {
			spelling = function.Elts[0]
		}
		literal, _ := spelling.(*ast.BasicLit)
		usage, _ := strconv.Unquote(literal.Value)
		names = append(strings.Split(usage, " or "), names...)
		if meaning := above[files.Position(entry.Pos()).Line]; meaning != "" {
			rows = manual.Row(manual.Code(names...), meaning) + rows
			names = nil
		}
	}
	if names != nil {
		t.Errorf("%s: no comment covers %v", file, names)
	}
	return rows
}

func TestTheManualListsEveryNameOfTheLanguage(t *testing.T) {
	manual.Generated(t, "language.md", manual.Head("name", "meaning at node k")+namesIn(t, "expression.go")+namesIn(t, "functions.go"))
}

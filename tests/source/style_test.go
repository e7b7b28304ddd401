// Package source checks rules that the source itself must keep.
package source

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
)

// hiddenEffects returns where a file gives one statement more than one effect.
func hiddenEffects(files *token.FileSet, file *ast.File) (places []string) {
	ast.Inspect(file, func(n ast.Node) bool {
		var hides bool
		switch n := n.(type) {
		case *ast.IfStmt:
			hides = !onlyDeclares(n.Init)
		case *ast.SwitchStmt:
			hides = !onlyDeclares(n.Init)
		case *ast.AssignStmt:
			hides = n.Tok == token.ASSIGN && len(n.Rhs) > 1 && !allPlain(n.Rhs)
		}
		if hides {
			places = append(places, files.Position(n.Pos()).String())
		}
		return true
	})
	return places
}

// onlyDeclares accepts no initialiser, one that declares, and Go's usual "if x, err = f(); err != nil".
func onlyDeclares(init ast.Stmt) bool {
	assignment, assigns := init.(*ast.AssignStmt)
	if !assigns {
		return init == nil
	}
	return assignment.Tok == token.DEFINE || len(assignment.Rhs) == 1 && types.ExprString(assignment.Lhs[len(assignment.Lhs)-1]) == "err"
}

// allPlain accepts a pair of values that are only named, as in a swap or "low, high = a, b".
func allPlain(values []ast.Expr) bool {
	return len(values) == 2 && !slices.ContainsFunc(values, func(value ast.Expr) bool {
		switch value.(type) {
		case *ast.Ident, *ast.BasicLit, *ast.SelectorExpr, *ast.IndexExpr:
			return false
		}
		return true
	})
}

func TestEachStatementHasOneEffect(t *testing.T) {
	t.Parallel()
	files, parsed := token.NewFileSet(), 0
	testkit.Must(t, filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, 0)
		if err != nil {
			return err
		}
		parsed++
		for _, place := range hiddenEffects(files, file) {
			t.Errorf("%s: give each effect a statement of its own", place)
		}
		return nil
	}))
	if parsed == 0 {
		t.Error("no source was found")
	}
}

func TestTheSearchForHiddenEffectsCanFail(t *testing.T) {
	t.Parallel()
	for statement, want := range map[string]int{
		"if changed = true; needed {}":   1,
		"if advance(); done {}":          1,
		"switch n++; {}":                 1,
		"a, b = append(a, x), true":      1,
		"a, b, c = 0, 0, 0":              1,
		"a, b = b, a":                    0,
		"if x, err = f(); err != nil {}": 0,
		"if x := f(); x > 0 {}":          0,
	} {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "", "package p; func f() { "+statement+" }", 0)
		testkit.Must(t, err)
		if got := len(hiddenEffects(files, file)); got != want {
			t.Errorf("%d findings in %q, want %d", got, statement, want)
		}
	}
}

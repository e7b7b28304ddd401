package manual

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/internal/testkit/manual"
)

// structures holds those that results are made of, by their names with their package's.
type structures map[string]*ast.StructType

func readStructures(t *testing.T) structures {
	all := structures{}
	for _, folder := range []string{"analysis", "cli/internal/stress", "internal/record", "internal/record/require", "internal/network/fastmix"} {
		paths, _ := filepath.Glob(filepath.Join(manual.Root(t), folder, "*.go"))
		for _, path := range paths {
			source, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
			testkit.Must(t, err)
			for node := range ast.Preorder(source) {
				if declared, isType := node.(*ast.TypeSpec); isType {
					all[source.Name.Name+"."+declared.Name.Name], _ = declared.Type.(*ast.StructType)
				}
			}
		}
	}
	return all
}

// typeName returns that of a field's entries, with its package's.
func typeName(expression ast.Expr, within string) string {
	switch e := expression.(type) {
	case *ast.StarExpr:
		return typeName(e.X, within)
	case *ast.ArrayType:
		return typeName(e.Elt, within)
	case *ast.SelectorExpr:
		return fmt.Sprint(e.X, ".", e.Sel)
	}
	ownPackage, _, _ := strings.Cut(within, ".")
	return fmt.Sprint(ownPackage, ".", expression)
}

// field is one that has a key in JSON.
type field struct{ name, key, holds, comment string }

// fieldsOf includes those of what a structure embeds.
func (s structures) fieldsOf(name string) (fields []field) {
	if s[name] == nil {
		return nil
	}
	for _, f := range s[name].Fields.List {
		if f.Names == nil && f.Tag == nil {
			fields = append(fields, s.fieldsOf(typeName(f.Type, name))...)
		} else if f.Tag != nil {
			key, _, _ := strings.Cut(reflect.StructTag(strings.Trim(f.Tag.Value, "`")).Get("json"), ",")
			if key != "" && key != "-" {
				fields = append(fields, field{f.Names[0].Name, key, typeName(f.Type, name), prose(f.Doc)})
			}
		}
	}
	return fields
}

var capitalised = regexp.MustCompile(`[+-]Inf\b|\bnil\b|\b[A-Z]\w*`)

// sentencesOn returns the comments on some fields, with keys in the place of names, and then the keys that none mentions.
func sentencesOn(fields []field) (sentences, unmentioned []string) {
	keys := map[string]string{"nil": "null", "NaN": "null", "+Inf": "null", "-Inf": "null"}
	for _, f := range fields {
		keys[f.name] = f.key
	}
	for _, f := range fields {
		if f.comment != "" {
			sentences = append(sentences, capitalised.ReplaceAllStringFunc(f.comment, func(word string) string {
				if key, isField := keys[word]; isField {
					return manual.Code(key)
				}
				return word
			}))
		}
	}
	for _, f := range fields {
		if !strings.Contains(strings.Join(sentences, ""), manual.Code(f.key)) {
			unmentioned = append(unmentioned, f.key)
		}
	}
	return sentences, unmentioned
}

// reference writes the keys of structures, each of them once.
type reference struct {
	structures
	text      strings.Builder
	described map[string]bool
}

const manyKeys = 12

// describe gives a large structure a section, and a small one a paragraph. paths says where it stands.
func (r *reference) describe(name, heading string, paths []string) {
	fields := r.fieldsOf(name)
	sentences, unmentioned := sentencesOn(fields)
	prefix := ""
	if len(fields) >= manyKeys {
		if unmentioned != nil {
			sentences = append(sentences, "The other keys are "+manual.Code(unmentioned...)+".")
		}
		fmt.Fprintf(&r.text, "\n%s\n\n- %s\n", heading, strings.Join(sentences, "\n- "))
	} else {
		if unmentioned != nil {
			sentences = slices.Insert(sentences, 0, "there are "+manual.Code(unmentioned...)+".")
		}
		fmt.Fprintf(&r.text, "\n**In %s:** %s\n", manual.Code(paths...), strings.Join(sentences, " "))
		prefix = paths[0] + "."
	}
	r.describeWithin(fields, prefix)
}

// describeWithin describes the structures that some fields hold, the small ones first.
func (r *reference) describeWithin(fields []field, prefix string) {
	var small, large []string
	paths := map[string][]string{}
	for _, f := range fields {
		paths[f.holds] = append(paths[f.holds], prefix+f.key)
		switch size := len(r.fieldsOf(f.holds)); {
		case size == 0 || r.described[f.holds]:
		case size < manyKeys:
			small = append(small, f.holds)
		default:
			large = append(large, f.holds)
		}
		r.described[f.holds] = true
	}
	for _, name := range append(small, large...) {
		r.describe(name, "### Under "+strings.Join(paths[name], ", "), paths[name])
	}
}

func TestTheManualListsEveryKeyOfAResult(t *testing.T) {
	r := reference{structures: readStructures(t), described: map[string]bool{
		"analysis.Counts": true, // a link has these keys
		"stress.Findings": true, // and the top level these
	}}
	r.describe("analysis.Result", "## result.json", nil)
	r.describe("stress.Result", "## The result of stress", nil)
	manual.Generated(t, "results.md", r.text.String())
}

package stress

import (
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/testkit"
)

// The Python package gives None for an absent key only if it is listed here. Only this package can see both results.
const pythonKeys = "../../../python/src/diffnet/result_keys.txt"

func TestPythonKnowsEveryKeyOfBothResults(t *testing.T) {
	text, err := os.ReadFile(pythonKeys)
	testkit.Must(t, err)
	// kindUnder maps a kind and one of its keys to the kind of the objects there, or to "".
	kindUnder := map[[2]string]string{}
	for line := range strings.Lines(string(text)) {
		words := strings.Fields(line)
		for i := 1; i < len(words) && words[0] != "#"; i++ {
			key, inner, _ := strings.Cut(words[i], ":")
			kindUnder[[2]string{words[0], key}] = inner
			if words[0] == "findings" {
				kindUnder[[2]string{"stress", key}] = inner
			}
		}
	}
	var check func(kind string, object reflect.Type)
	check = func(kind string, object reflect.Type) {
		for _, field := range reflect.VisibleFields(object) {
			key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			if key == "" || key == "-" {
				continue
			}
			inner, listed := kindUnder[[2]string{kind, key}]
			switch nested := objectIn(field.Type); {
			case !listed:
				t.Errorf("add %q to the keys of %q in %s", key, kind, pythonKeys)
			case nested != nil && inner == "":
				t.Errorf("%q of %q holds an object, so give it a kind in %s", key, kind, pythonKeys)
			case nested != nil:
				check(inner, nested)
			}
		}
	}
	check("result", reflect.TypeFor[analysis.Result]())
	check("stress", reflect.TypeFor[Result]())
}

// objectIn returns the struct whose fields are written as keys for a value of some type, or nil.
func objectIn(t reflect.Type) reflect.Type {
	switch {
	case t.Implements(reflect.TypeFor[json.Marshaler]()):
		return nil
	case t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice:
		return objectIn(t.Elem())
	case t.Kind() == reflect.Struct:
		return t
	}
	return nil
}

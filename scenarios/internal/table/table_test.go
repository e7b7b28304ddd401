package table

import (
	"fmt"
	"strings"
	"testing"
)

// readAny reads a table as a data file is read.
func readAny(text string) (*Table, error) {
	switch {
	case IsLIBSVM(text):
		return ReadLIBSVM("f", text, 0, 100, 10_000)
	case IsARFF(text):
		return ReadARFF("f", text)
	case IsMatrixMarket(text):
		matrix, err := ReadMatrixMarket("f", text, 10_000)
		if err != nil {
			return nil, err
		}
		return matrix.Table(10_000)
	}
	t, err := Read("f", text, Options{})
	if err != nil {
		return nil, err
	}
	t.DropEmptyColumns()
	t.ReplaceTruth()
	return t, t.FindHeader(nil)
}

// numbers prints a table's header and numbers.
func numbers(text string) (string, error) {
	t, err := readAny(text)
	if err != nil {
		return "", err
	}
	columns := make([]int, t.Width())
	for i := range columns {
		columns[i] = i
	}
	reader, err := t.Numbers(columns, 0)
	var all []float64
	for i := 0; i < len(t.Rows)*len(columns) && err == nil; i++ {
		var x float64
		x, err = reader.At(t.Rows[i/len(columns)], i%len(columns))
		all = append(all, x)
	}
	return fmt.Sprint(t.Column("X 1"), all), err
}

var sameTable = map[string]string{
	"commas":                "x 1,y\n1.5,-2\n1234.5,4\n",
	"semicolons and commas": "x 1;y\n1,5;-2\n1234,5;4",
	"grouped thousands":     "x 1;y\n1,5;-2\n1.234,5;4",
	"spaced thousands":      "x 1;y\n1,5;-2\n1\u00a0234,5;4",
	"tabs":                  "x 1\ty\n1.5\t-2\n1234.5\t4\n",
	"a space for a tab":     "x 1\ty\n1.5\t-2\n1234.5 4\n",
	"blanks":                "\"x 1\"   y\n  1.5 \t -2 # a note\n0.12345D4 4\n",
	"blanks and commas":     "x_1 y\n1,5 -2\n1234,5 4\n",
	"quoted":                "\"x 1\",\"y, \"\"two\"\"\nlines\"\n\"1.5\",\"-2\"\n\"1,234.5\", \"4\"\n",
	"quoted decimal commas": "x 1,y\n\"1,5\",−2\n\"1234,5\",4\n",
	"stray spaces and case": " X  1\u00a0, Y \n 1.5 , -2\n1234.5,4\u200b\n",
	"blank rows":            "\n\nx 1,y\n,\n1.5,-2\n   \n1234.5,4\n,\n\n",
	"a title":               "My data of 2020\n\nx 1,y\n1.5,-2\n1234.5,4\n",
	"a padded title":        "My data;\n;\nx 1;y\n1.5;-2\n1234.5;4\n",
	"a title with commas":   "Data, spring, 2020\nx 1,y\n1.5,-2\n1234.5,4\n",
	"Excel's hint":          "sep=|\nx 1|y\n1.5|-2\n1234.5|4\n",
	"trailing delimiters":   "x 1,y\n1.5,-2,\n1234.5,4,\n",
	"a commented header":    "# saved today\n# x-1 y\n1.5 -2\n% note\n1234.5 4\n",
}

func TestATableIsTheSameHoweverItIsSpelt(t *testing.T) {
	for name, text := range sameTable {
		if got, err := numbers(text); got != "0 [1.5 -2 1234.5 4]" || err != nil {
			t.Errorf("%s: %s, %v", name, got, err)
		}
	}
	for text, want := range map[string]string{
		"1,2\n3,4":                             "-1 [1 2 3 4]",
		"+1 1:0.5 3:2 \n-1 qid:7 2:1 # note\n": "-1 [0.5 0 2 1 0 1 0 -1]",
	} {
		if got, err := numbers(text); got != want || err != nil {
			t.Errorf("%q: %s, %v", text, got, err)
		}
	}
}

func TestWhatIsAmbiguousOrWrongIsRefusedWithItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"a;b\n1,234;2\n5;6":      `f:2: the comma in "1,234" may be a decimal mark or group thousands`,
		"a;b\n1,5;2\n2.5;6":      `f:2: "1,5" has a decimal comma, but "2.5" on line 3`,
		"0,1,2\n5,6,7":           "f:1: the first row counts from 0",
		"a,b\n1,2\n3\n4,5":       "f:3: this row has 1 field, and most have 2",
		"a,b\n1,5,2,5\n3,5,4,5":  "f:1: this row has 2 fields, and most have 4",
		"1,2x,3\n4,5,6":          `f:1: column 2: "2x" is not a finite number`,
		"a,b\n1,inf\n1,2":        `f:2: column 2 (b): "inf" is not a finite number`,
		"a,b\n1,1e999\n1,2":      "is not a finite number",
		"a,b\n1,0x10\n1,2":       "is not a finite number",
		"a,b\n1,2\n1,?":          "f:3: column 2 (b) has a missing value",
		"a,b\n1,2\n3,4\n\"5,6\n": "f:4: a quote opens here and never closes",
		"\n# nothing\n":          "the file has no rows",
		"1 1:2 999999999:1\n":    "up to the limit of 100",
		"1 1:2 1:3\n":            "f:1: feature 1 is given twice",
	} {
		if got, err := numbers(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %s, %v; want %s", text, got, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range sameTable {
		f.Add(text)
	}
	f.Add("+1 1:0.5 3:2\n-1 2:1\n")
	f.Add("%%MatrixMarket matrix coordinate real general\n2 3 2\n1 1 0.5\n2 3 1\n")
	f.Add("%%MatrixMarket\n2 1\n0.5\n1\n")
	f.Add("@relation r\n@attribute 'a b' numeric\n@attribute y real\n@data\n1,'2'\n")
	f.Add("\"a\" \"y\"\n\"1\" TRUE 2\n\"2\" FALSE 4\n")
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := numbers(text); err == nil && (strings.Contains(got, "NaN") || strings.Contains(got, "Inf") || strings.Contains(got, "[]")) {
			t.Errorf("%q reads as %s", text, got)
		}
	})
}

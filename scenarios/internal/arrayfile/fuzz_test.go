package arrayfile

import (
	"cmp"
	"path/filepath"
	"testing"
)

// checkPromises holds any file, however damaged, to what the types' comments say.
func checkPromises(t *testing.T, data []byte) {
	limits := Limits{MaxBytes: 1 << 16, MaxValues: 1 << 10}
	variables, err := Open("f", data, limits)
	if err == nil && !Holds(data) {
		t.Fatal("Open reads a file that Holds denies")
	}
	for _, v := range variables {
		a, err := v.Read()
		if err != nil {
			continue
		}
		dense := len(a.Numbers) + len(a.Text)
		if v.Unreadable != "" || min(a.Rows, a.Columns) < 0 || dense+len(a.Entries) > limits.MaxValues {
			t.Fatalf("%+v was read", v)
		}
		if !a.Sparse && dense != a.Rows*a.Columns || a.Sparse && dense > 0 || a.Header != nil && len(a.Header) != a.Columns {
			t.Fatalf("the content does not fit the shape: %+v", a)
		}
		last := Entry{Row: -1}
		for _, e := range a.Entries {
			inOrder := cmp.Or(e.Row-last.Row, e.Column-last.Column) > 0
			if !inOrder || min(e.Row, e.Column) < 0 || e.Row >= a.Rows || e.Column >= a.Columns || e.Value == 0 {
				t.Fatalf("%v follows %v in a %d x %d matrix", e, last, a.Rows, a.Columns)
			}
			last = e
		}
	}
}

func seedWithFiles(f *testing.F, pattern string) {
	paths, err := filepath.Glob(filepath.Join("testdata", pattern))
	if err != nil || len(paths) == 0 {
		f.Fatalf("no files match %s: %v", pattern, err)
	}
	for _, path := range paths {
		f.Add(load(f, filepath.Base(path)))
	}
}

func FuzzMAT(f *testing.F) {
	seedWithFiles(f, "*.mat")
	f.Add(littleMAT.file(littleMAT.object("T", "table")))
	f.Fuzz(checkPromises)
}

func FuzzNPY(f *testing.F) {
	seedWithFiles(f, "*.npy")
	f.Add(npyTyped("[(('t', 'a'), '|S1'), ('', '|V1'), ('b', '>f2')]", "(1,)", 'x', 0, 60, 0))
	f.Fuzz(checkPromises)
}

func FuzzNPZ(f *testing.F) {
	seedWithFiles(f, "*.npz")
	f.Fuzz(checkPromises)
}

// FuzzSciPy changes the parts of a matrix, which the archive's checksums keep FuzzNPZ from.
func FuzzSciPy(f *testing.F) {
	list := func(data ...byte) []byte { return npyTyped("'|i1'", "(2,)", data...) }
	f.Add("csr", list(1, 3), list(0, 2), list(2, 0), list(7, 8))
	f.Add("csc", list(3, 1), list(0, 2), list(2, 2), list(7, 8))
	f.Add("coo", list(2, 3), list(1, 0), list(2, 0), list(7, 8))
	f.Fuzz(func(t *testing.T, format string, shape, first, second, values []byte) {
		checkPromises(t, zipOf(t, member{"format.npy", npyTyped("'|S3'", "()", []byte(format)...)},
			member{"shape.npy", shape}, member{"data.npy", values},
			member{"indptr.npy", first}, member{"indices.npy", second}, member{"row.npy", first}, member{"col.npy", second}))
	})
}

package arrayfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/input"
)

var roomy = Limits{MaxBytes: 1 << 20, MaxValues: 1 << 16}

// The matrix that the scripts in testdata save in every form.
const (
	denseMatrix  = "2x3 [1 0 3 4 5 0]"
	sparseMatrix = "2x3 sparse [{0 0 1} {0 2 3} {1 0 4} {1 1 5}]"
	denseMask    = "2x3 [1 0 1 1 1 0]"
	sparseMask   = "2x3 sparse [{0 0 1} {0 2 1} {1 0 1} {1 1 1}]"
)

func load(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// show returns a variable's content as one line, or the error from reading it.
func show(v Variable) string {
	a, err := v.Read()
	switch {
	case err != nil:
		return err.Error()
	case a.Sparse:
		return fmt.Sprintf("%dx%d sparse %v", a.Rows, a.Columns, a.Entries)
	case a.Text != nil:
		return fmt.Sprintf("%dx%d %q %q", a.Rows, a.Columns, a.Header, a.Text)
	default:
		return fmt.Sprintf("%dx%d %v", a.Rows, a.Columns, a.Numbers)
	}
}

// contents returns "name = content" for each variable, or the error from opening the file.
func contents(data []byte, limits Limits) []string {
	variables, err := Open("f", data, limits)
	if err != nil {
		return []string{err.Error()}
	}
	var lines []string
	for _, v := range variables {
		lines = append(lines, v.Name+" = "+show(v))
	}
	return lines
}

func expectContents(t *testing.T, data []byte, want ...string) {
	t.Helper()
	got := contents(data, roomy)
	if !Holds(data) || !slices.Equal(got, want) {
		t.Errorf("Holds is %v, and the file reads as\n%s\nwant\n%s", Holds(data), strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

// expectRefusals checks that the variables, in order, fail with these words.
func expectRefusals(t *testing.T, data []byte, want ...string) {
	t.Helper()
	got := contents(data, roomy)
	if len(got) != len(want) {
		t.Fatalf("got %q, want %d refusals", got, len(want))
	}
	for i, line := range got {
		if !strings.Contains(line, "f: ") || !strings.Contains(line, want[i]) {
			t.Errorf("got %q, want an error with %q", line, want[i])
		}
	}
}

type member struct {
	name string
	data []byte
}

func zipOf(t testing.TB, members ...member) []byte {
	t.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, m := range members {
		writer, err := archive.Create(m.name)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := writer.Write(m.data); err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestOtherFilesAreNotHeld(t *testing.T) {
	for name, data := range map[string][]byte{
		"empty":    nil,
		"csv":      bytes.Repeat([]byte("MATLAB,IM\n1,2\n"), 20),
		"utf-32":   bytes.Repeat([]byte("1\x00\x00\x00\n\x00\x00\x00"), 40),
		"zeros":    make([]byte, 200),
		"workbook": zipOf(t, member{"xl/workbook.xml", []byte("<a/>")}),
	} {
		_, err := Open(name, data, roomy)
		problem, isInputError := errors.AsType[*input.Error](err)
		if Holds(data) || !isInputError || problem.Place.Source != name {
			t.Errorf("%s: Holds is %v, and Open gives %v", name, Holds(data), err)
		}
	}
}

func TestAFileThatIsCutShortIsAnError(t *testing.T) {
	for _, name := range []string{"plain.npy", "version2.npy", "records.npy", "stored.npz", "csr.npz", "octave6.mat", "octave7.mat"} {
		data := load(t, name)
		whole := contents(data, roomy)
		// A MAT-file does not count its variables, so a cut between two of them cannot show.
		unseen := 0
		if strings.HasSuffix(name, ".mat") {
			unseen = 3
		}
		for size := range data {
			_, err := Open("f", data[:size], roomy)
			if size >= 48 && !Holds(data[:size]) {
				t.Fatalf("%s is not recognised by its first %d bytes", name, size)
			}
			if err != nil {
				continue
			}
			unseen--
			got := contents(data[:size], roomy)
			if unseen < 0 || !slices.Equal(got, whole[:len(got)]) {
				t.Fatalf("the first %d bytes of %s read as %q", size, name, got)
			}
		}
	}
}

func TestChecksumsCatchAChangedByte(t *testing.T) {
	for _, name := range []string{"coo.npz", "octave7.mat"} {
		data := load(t, name)
		whole := contents(data, roomy)
		for at := range data {
			changed := slices.Clone(data)
			changed[at] ^= 0x10
			variables, err := Open("f", changed, roomy)
			// The names in a zip archive's list have no checksum.
			if err != nil || len(variables) != len(whole) {
				continue
			}
			if got := contents(changed, roomy); !slices.Equal(got, whole) {
				t.Fatalf("%s with byte %d changed reads as %q", name, at, got)
			}
		}
	}
}

func TestLimitsHold(t *testing.T) {
	for _, c := range []struct {
		file   string
		limits Limits
		want   string
	}{
		{"plain.npy", Limits{0, 6}, denseMatrix},
		{"plain.npy", Limits{0, 5}, "it holds 6 values, over the limit of 5"},
		{"records.npy", Limits{0, 9}, "it holds 10 values"},
		{"csr.npz", Limits{1000, 4}, sparseMatrix},
		{"csr.npz", Limits{1000, 3}, "it holds 4 values"},
		{"scipy.mat", Limits{0, 3}, `"dense": it holds 6 values`},
		{"scipy.mat", Limits{0, 3}, `"sparse": it holds 4 values`},
		// Each variable fits, but not all together.
		{"types.npz", Limits{500, 6}, "unpacks to over the limit of 500 bytes"},
		{"types.mat", Limits{500, 6}, "unpacks to over the limit of 500 bytes"},
	} {
		got := strings.Join(contents(load(t, c.file), c.limits), "\n")
		if !strings.Contains(got, c.want) {
			t.Errorf("%s under %v: got %q, want %q", c.file, c.limits, got, c.want)
		}
	}
}

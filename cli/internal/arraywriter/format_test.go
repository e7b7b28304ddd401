package arraywriter

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
)

func TestWhatIsTooLargeIsRefusedWithoutBeingRead(t *testing.T) {
	const numbersInGiB = 1 << 27
	of := func(numbers int) Variable { return Variable{"X", Numbers(nil, numbers)} }
	for _, c := range []struct {
		path      string
		variables []Variable
		want      string
	}{
		{"a.mat", []Variable{of(2*numbersInGiB - 100)}, ""},
		{"a.mat", []Variable{of(2*numbersInGiB - 1)}, "X would take 2.0 GiB"},
		{"a.npz", []Variable{of(3 * numbersInGiB)}, ""},
		{"a.npz", []Variable{of(3 * numbersInGiB), of(numbersInGiB + 1)}, "over 4 GiB"},
		{"a.mat", slices.Repeat([]Variable{of(numbersInGiB)}, 5), "over 4 GiB"},
		// NumPy pads every string to the longest.
		{"a.npz", []Variable{{"nodes", Texts(append(make([]string, 2000), strings.Repeat("x", 1<<20)))}}, "over 4 GiB"},
	} {
		format, _ := FormatOf(c.path)
		err := format.Check(slices.Values(c.variables))
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.path, err, c.want)
		}
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	reader, closed := io.Pipe()
	_ = reader.Close()
	for _, path := range []string{"a.mat", "a.npz"} {
		// The first fits the buffers, and the second does not.
		for _, count := range []int{1, 100_000} {
			format, _ := FormatOf(path)
			variables := []Variable{{"X", Numbers(func(i int) float64 { return 1 / float64(i) }, count)}}
			if err := format.Write(closed, slices.Values(variables)); !errors.Is(err, io.ErrClosedPipe) {
				t.Errorf("%s with %d numbers: got %v", path, count, err)
			}
		}
	}
}

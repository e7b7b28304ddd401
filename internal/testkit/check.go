package testkit

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/analysis/report"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// Near reports whether two numbers are within a tolerance. It is false for NaN, which a test for "too far" lets pass.
func Near[T ~float64](got, want, tolerance T) bool {
	return math.Abs(float64(got-want)) <= float64(tolerance)
}

// Between reports whether a number is in a range, ends included. It is false for NaN.
func Between(low, x, high float64) bool { return low <= x && x <= high }

// Expect checks how an experiment ended, and its verdict.
func Expect(t testing.TB, e *analysis.Experiment, status record.Status, verdict analysis.Verdict) {
	t.Helper()
	if e.Status != status || e.Verdict != verdict {
		t.Errorf("%s: %s and %s after %d rounds (%s); want %s and %s",
			scenarios.Label(e.Parameters), e.Status, e.Verdict, e.Rounds, e.Reason, status, verdict)
	}
}

// AllAgree checks that every experiment converged, and agrees with the theory.
func AllAgree(t testing.TB, r *analysis.Result) {
	t.Helper()
	for _, e := range r.Experiments {
		Expect(t, e, record.Converged, analysis.Agrees)
	}
}

// Identical checks that two experiments ended alike, to the bit.
func Identical(t testing.TB, what string, got, want *analysis.Experiment) {
	t.Helper()
	same := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	if len(want.Estimates.Values) == 0 {
		t.Fatalf("%s: there are no estimates to compare", what)
	}
	sameEnd := got.Rounds == want.Rounds && got.Status == want.Status
	if !sameEnd || !slices.EqualFunc(got.Estimates.Values, want.Estimates.Values, same) {
		t.Errorf("%s: %s after %d rounds at %v; want %s after %d at %v", what,
			got.Status, got.Rounds, got.Estimates.At(0), want.Status, want.Rounds, want.Estimates.At(0))
	}
}

// Drawn renders a result, and checks that each figure is sound XML with finite coordinates.
func Drawn(t *testing.T, r *analysis.Result, formats ...string) map[string][]byte {
	t.Helper()
	list, err := report.Render(r, report.Options{Formats: formats})
	Must(t, err)
	files := map[string][]byte{}
	for _, file := range list {
		files[file.Name] = file.Data
		if !strings.HasSuffix(file.Name, ".svg") {
			continue
		}
		for decoder := xml.NewDecoder(bytes.NewReader(file.Data)); err == nil; {
			_, err = decoder.Token()
		}
		if !errors.Is(err, io.EOF) || regexp.MustCompile(`NaN|Inf|\de\+\d`).Match(file.Data) {
			t.Errorf("%s is not a sound drawing: %v", file.Name, err)
		}
		err = nil
	}
	return files
}

// Says checks that a drawn file holds some phrases.
func Says(t *testing.T, files map[string][]byte, name string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !bytes.Contains(files[name], []byte(phrase)) {
			t.Errorf("%s lacks %q", name, phrase)
		}
	}
}

// ExpectPath checks the verdict on the learning curve, and a phrase of its reason.
func ExpectPath(t testing.TB, e *analysis.Experiment, verdict analysis.Verdict, phrase string) {
	t.Helper()
	if e.PathVerdict != verdict || !strings.Contains(e.PathReason, phrase) {
		t.Errorf("%s: the path %s (%s); want %s (%s)",
			scenarios.Label(e.Parameters), e.PathVerdict, e.PathReason, verdict, phrase)
	}
}

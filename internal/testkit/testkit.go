// Package testkit holds what the tests of several packages share: runs in memory, checks of their results, and
// seeded scenarios. Only tests import it.
package testkit

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/diffnet/diffnet/internal/numeric/parallel"
)

// Long reports whether sweeps and calibrations run at full size. Go's cache of results sees the variable only if
// it is read during a test, so no flag's default may depend on it.
func Long() bool { return os.Getenv("DIFFNET_TEST_LONG") != "" }

// Samples returns how many cases a test draws: those that its flag asks for, or else the usual or the full number.
// A smaller sample is the beginning of a larger one.
func Samples(asked, usual, full int) int {
	switch {
	case asked > 0:
		return asked
	case testing.Short():
		return max(1, full/20)
	case Long():
		return full
	}
	return usual
}

// Slow skips a test under -short.
func Slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow; it runs without -short")
	}
}

// EachSeed runs a check for many seeds, and logs the scenario that it returns if it fails.
func EachSeed(t *testing.T, count int, stream uint64, check func(t *testing.T, source *rand.Rand) string) {
	parallel.For(count, func(seed int) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if scenario := check(t, rand.New(rand.NewPCG(uint64(seed), stream))); t.Failed() && scenario != "" {
				t.Log(scenario)
			}
		})
	})
}

// Deadline only ends a hang. No test passes or fails by being quick.
const Deadline = 4 * time.Minute

// Bounded returns a context that ends at the deadline, or with the test.
func Bounded(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), Deadline)
	t.Cleanup(cancel)
	return ctx
}

// Write makes a file in a new folder, and returns its path.
func Write(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	Must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

// Must ends the test at an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

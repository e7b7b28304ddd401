package stress

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/diffnet/diffnet/internal/testkit"
)

const ring = "topology: {kind: ring, nodes: 5}\ncost: {dimension: 2}\n"

// usual returns the command's default options, with time for all schedules.
func usual(t *testing.T) Options {
	folder := t.TempDir()
	return Options{Links: 1, Nodes: 1, Time: time.Hour, Store: func(name string, data []byte) (string, error) {
		return filepath.Join(folder, name), os.WriteFile(filepath.Join(folder, name), data, 0o666)
	}}
}

func stress(t *testing.T, scenario string, options Options) *Result {
	t.Helper()
	r, err := Run(testkit.Bounded(t), testkit.Parse(t, scenario), options)
	testkit.Must(t, err)
	return r
}

// baselineOf returns a design that is ready to be ranked.
func baselineOf(ctx context.Context, t *testing.T, scenario string) *design {
	d := newDesign(testkit.Parse(t, scenario).Experiments[0])
	var err error
	d.baseline, err = d.appraise(ctx, nil)
	testkit.Must(t, err)
	return &d
}

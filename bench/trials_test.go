package bench

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
)

const (
	trials        = 96
	ownGradients  = "weights.c=identity"
	thirtyPercent = "faults=[{kind: loss, probability: 0.3}]"
)

// buildCeiling compiles the baseline, or the C file that DIFFNET_CEILING names.
func buildCeiling(b *testing.B) string {
	path := filepath.Join(b.TempDir(), "ceiling")
	flags := []string{"-O3", "-ffp-contract=off", "-o", path, cmp.Or(os.Getenv("DIFFNET_CEILING"), "testdata/ceiling.c")}
	if runtime.GOARCH == "amd64" {
		flags = append(flags, "-mavx2")
	}
	if said, err := exec.Command("cc", flags...).CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, said)
	}
	return path
}

// ceiling returns the baseline's trial-rounds a second.
func ceiling(b *testing.B, binary string, loss float64) float64 {
	return printedRate(b, exec.CommandContext(b.Context(), binary, fmt.Sprint(loss)))
}

func printedRate(b *testing.B, baseline *exec.Cmd) float64 {
	said, err := baseline.Output()
	must(b, err)
	rate, err := strconv.ParseFloat(strings.TrimSpace(string(said)), 64)
	must(b, err)
	return rate
}

func sweepOfSteps() string {
	steps := make([]string, trials)
	for i := range steps {
		steps[i] = fmt.Sprintf("%de-5", i+1)
	}
	return "sweep={step.max: [" + strings.Join(steps, ", ") + "]}"
}

func BenchmarkSimulatedTrialsAgainstTheCeiling(b *testing.B) {
	binary, many := buildCeiling(b), fmt.Sprint("trials=", trials)
	for _, c := range []struct {
		name string
		// loss is the baseline's.
		loss     float64
		rounds   int
		settings []string
	}{
		{"sweep", 0, 40_000, []string{sweepOfSteps()}},
		{"loss", 0.3, 20_000, []string{many, thirtyPercent}},
		{"noise", 0.3, 2000, []string{many, "faults=[{kind: noise, sigma: 0.01}]"}},
		{"batch", 0.3, 10_000, []string{many, "cost.batch=2"}},
		{"renormalize", 0.3, 5000, []string{many, thirtyPercent, "on_missing=renormalize"}},
		{"hold", 0.3, 2000, []string{many, thirtyPercent, "on_missing=hold"}},
		{"short-loss", 0.3, 2000, []string{many, thirtyPercent}},
		{"long-noise", 0.3, 20_000, []string{many, "faults=[{kind: noise, sigma: 0.01}]"}},
		{"long-hold", 0.3, 20_000, []string{many, thirtyPercent, "on_missing=hold"}},
		{"burst", 0.3, 5000, []string{many, "faults=[{kind: loss, probability: 0.3, burst: 5}]"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			plan := network(b, 50, c.rounds, append(c.settings, ownGradients)...)
			medians(b, func() map[string]float64 {
				base, own := ceiling(b, binary, c.loss), trials*product(b, plan, inMemory).rate
				return map[string]float64{"ceiling-M/s": base / 1e6, "M/s": own / 1e6, "ratio": own / base}
			})
		})
	}
}

// Noise on every link cannot be simulated faster than its draws are made.
func BenchmarkTheDrawsOfNoiseAloneAgainstTheCeiling(b *testing.B) {
	const rounds, arcs, dimension = 2000, 200, 4
	binary, cores := buildCeiling(b), runtime.GOMAXPROCS(0)
	medians(b, func() map[string]float64 {
		base, began := ceiling(b, binary, 0.3), time.Now()
		parallel.For(cores, func(int) {
			own := trials / cores
			values, keys := make(lanes.Block, dimension*own), make(lanes.Keys, own)
			for message := range rounds * arcs {
				lanes.Children(keys, keys, message)
				lanes.AddNoise(values.Span(0, own, own), keys, 0, 1)
			}
		})
		return map[string]float64{"ratio": rounds * trials / time.Since(began).Seconds() / base}
	})
}

func BenchmarkOneSimulatedTrialAgainstTheCeiling(b *testing.B) {
	binary := buildCeiling(b)
	for _, c := range []struct {
		name     string
		settings []string
	}{
		{"plain", []string{ownGradients}},
		{"shared-gradients", nil},
		{"loss", []string{ownGradients, thirtyPercent}},
		{"batch", []string{ownGradients, "cost.batch=2"}},
		{"extra", []string{ownGradients, "strategy=extra", "weights.a=metropolis"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			plan := network(b, 50, 150_000, c.settings...)
			medians(b, func() map[string]float64 {
				base, own := ceiling(b, binary, 0), product(b, plan, inMemory).rate
				return map[string]float64{"rounds/s": own, "ratio": own / base}
			})
		})
	}
}

func BenchmarkAHundredLossyTrialsAgainstOneOnFiftyProcesses(b *testing.B) {
	one, hundred := network(b, 50, 2000, thirtyPercent), network(b, 50, 2000, thirtyPercent, "trials=100")
	rates(b, func() figures { return product(b, one, separate) }, func() figures { return product(b, hundred, separate) })
}

func BenchmarkATCAsTextAgainstTheBuiltIn(b *testing.B) {
	asText := []string{"strategy=mine", "strategies={mine: {round: 'w = mix(w - mu * grad(w))'}}"}
	for _, c := range []struct {
		name     string
		rounds   int
		options  coordinator.Options
		settings []string
	}{
		{"alone", 200_000, inMemory, nil},
		{"sweep", 20_000, inMemory, []string{sweepOfSteps()}},
		{"loss", 10_000, inMemory, []string{fmt.Sprint("trials=", trials), thirtyPercent}},
		{"processes", 1000, coordinator.Options{}, nil},
	} {
		b.Run(c.name, func(b *testing.B) {
			settings := append([]string{ownGradients}, c.settings...)
			builtIn, text := network(b, 50, c.rounds, settings...), network(b, 50, c.rounds, append(settings, asText...)...)
			rates(b, func() figures { return product(b, builtIn, c.options) }, func() figures { return product(b, text, c.options) })
		})
	}
}

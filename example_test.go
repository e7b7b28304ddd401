package diffnet_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/diffnet/diffnet"
)

func TestMain(m *testing.M) {
	diffnet.Init()
	m.Run()
}

func ExampleRun() {
	result, err := diffnet.Run(context.Background(), "quickstart", diffnet.Options{
		Set: []string{"accelerate=true", "sweep.strategy=[atc, cta]"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range result.Experiments {
		fmt.Printf("%s %s; node 0 is off by %.4f, and (8) says %.4f\n", e.Label, e.Verdict, e.Optimum[0]-e.Estimates["0"][0], e.Bias["0"][0])
	}
	// Output:
	// strategy=atc agrees; node 0 is off by -0.0370, and (8) says -0.0370
	// strategy=cta agrees; node 0 is off by -0.0330, and (8) says -0.0330
}

func ExampleRegisterCost() {
	// The sum of log cosh(x'w - y) over a node's rows.
	diffnet.RegisterCost("log-cosh", func(data diffnet.Data) (diffnet.Gradient, error) {
		return func(dst, w []float64) {
			for r, x := range data.Features {
				e := -data.Targets[r]
				for i := range w {
					e += x[i] * w[i]
				}
				for i := range w {
					dst[i] += math.Tanh(e) * x[i]
				}
			}
		}, nil
	})
	result, err := diffnet.Run(context.Background(), "quickstart", diffnet.Options{
		Set: []string{"cost.kind=log-cosh", "accelerate=true"}, Simulate: true,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Experiments[0].Verdict)
	// Output: agrees
}

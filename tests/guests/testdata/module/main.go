package main

import (
	"context"
	"fmt"
	"log"
	"strconv"

	"github.com/diffnet/diffnet"
)

func main() {
	diffnet.RegisterCost("quartic", func(data diffnet.Data) (diffnet.Gradient, error) {
		centre, err := strconv.ParseFloat(data.Node, 64)
		return func(dst, w []float64) {
			e := w[0] - centre
			dst[0] = e + 0.1*e*e*e
		}, err
	})
	result, err := diffnet.Run(context.Background(), "quickstart", diffnet.Options{
		Set: []string{"topology={kind: path, nodes: 4}", "cost={kind: quartic, dimension: 1}", "accelerate=true"},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %f\n", result.Experiments[0].Verdict, result.Experiments[0].Optimum)
}

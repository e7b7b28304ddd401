package layout

import (
	"math"
	"slices"
	"testing"

	"github.com/diffnet/diffnet/model/topology"
)

func TestARingIsRoundAtAnySize(t *testing.T) {
	for _, n := range []int{8, 3000} {
		for k, p := range Place(topology.Ring(n)) {
			if radius := math.Hypot(p[0]-0.5, p[1]-0.5); math.Abs(radius-0.5) > 0.07 {
				t.Fatalf("node %d of %d is %g from the centre", k, n, radius)
			}
		}
	}
}

func TestAFilesCoordinatesAreKept(t *testing.T) {
	g := topology.Path(4)
	g.Positions = [][2]float64{{10, 50}, {math.NaN(), math.NaN()}, {30, 60}, {50, 50}}
	points := Place(g)
	if !slices.Equal([][2]float64{points[0], points[2], points[3]}, [][2]float64{{0, 0}, {0.5, 0.25}, {1, 0}}) || math.Hypot(points[1][0]-0.25, points[1][1]-0.125) > 0.1 {
		t.Error(points)
	}
}

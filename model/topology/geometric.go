package topology

import (
	"math"
	"math/rand/v2"
)

// WithinRange returns the pairs of points that are at most radius apart, or
// false if there are more than most. It sorts the points into square buckets,
// so that its time is linear in the number of points and pairs.
func WithinRange(points [][2]float64, radius float64, most int) ([][2]int, bool) {
	inSpace := make([][3]float64, len(points))
	for k, p := range points {
		copy(inSpace[k][:], p[:])
	}
	return WithinRangeInSpace(inSpace, radius, most)
}

// WithinRangeInSpace is WithinRange in three dimensions.
func WithinRangeInSpace(points [][3]float64, radius float64, most int) ([][2]int, bool) {
	// A pair that is exactly at the radius in decimal must not be lost to rounding in binary.
	radius *= 1 + 1e-12
	var edges [][2]int
	buckets := map[[3]float64][]int{}
	for k, p := range points {
		home := [3]float64{math.Floor(p[0] / radius), math.Floor(p[1] / radius), math.Floor(p[2] / radius)}
		for i := range 27 {
			for _, l := range buckets[[3]float64{home[0] + float64(i%3-1), home[1] + float64(i/3%3-1), home[2] + float64(i/9-1)}] {
				if q := points[l]; math.Hypot(math.Hypot(p[0]-q[0], p[1]-q[1]), p[2]-q[2]) <= radius {
					edges = append(edges, [2]int{l, k})
				}
			}
		}
		buckets[home] = append(buckets[home], k)
		if len(edges) > most {
			return nil, false
		}
	}
	return edges, true
}

// Geometric scatters n nodes over the unit square and links those within a
// radius. It returns nil if that makes more than most edges.
func Geometric(n int, radius float64, most int, source *rand.Rand) *Graph {
	points := make([][2]float64, n)
	for k := range points {
		points[k] = [2]float64{source.Float64(), source.Float64()}
	}
	edges, ok := WithinRange(points, radius, most)
	if !ok {
		return nil
	}
	g := numbered(n, edges)
	g.Positions = points
	return g
}

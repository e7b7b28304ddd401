// Package layout places a graph's nodes in the plane, the same way every time.
//
// gonum's Isomap needs an N x N eigenproblem and its Eades layout leaves rings
// tangled, so this is pivot MDS refined by stress majorisation.
package layout

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/topology"
)

const (
	pivots = 30
	// stressBudget bounds the pairs of nodes that refinement visits.
	stressBudget = 4e7
)

// Place returns each node's position, with y upwards. Both coordinates start at
// 0 and the larger ends at 1. A file's coordinates are used if most nodes have them.
func Place(g *topology.Graph) [][2]float64 {
	points := filePositions(g)
	if points == nil {
		points = project(g)
		reduceStress(g, points)
	}
	low, high := points[0], points[0]
	for _, p := range points {
		low = [2]float64{min(low[0], p[0]), min(low[1], p[1])}
		high = [2]float64{max(high[0], p[0]), max(high[1], p[1])}
	}
	size := max(high[0]-low[0], high[1]-low[1], 1e-300)
	for k, p := range points {
		points[k] = [2]float64{(p[0] - low[0]) / size, (p[1] - low[1]) / size}
	}
	return points
}

// filePositions returns the positions that the graph's file gives, or nil unless most nodes
// have a distinct one. A node without one goes among its neighbours.
func filePositions(g *topology.Graph) [][2]float64 {
	points := slices.Clone(g.Positions)
	var missing []int
	var centre, square [2]float64
	distinct := map[[2]float64]bool{}
	for k, p := range points {
		if math.IsNaN(p[0] + p[1]) {
			missing = append(missing, k)
			continue
		}
		distinct[p] = true
		for i, x := range p {
			centre[i] += x
			square[i] += x * x
		}
	}
	if 2*len(distinct) <= g.Len() {
		return nil
	}
	known := float64(len(points) - len(missing))
	centre = [2]float64{centre[0] / known, centre[1] / known}
	spread := math.Sqrt(max((square[0]+square[1])/known-centre[0]*centre[0]-centre[1]*centre[1], 0))
	for _, k := range missing {
		points[k] = centre
	}
	for range 30 {
		for _, k := range missing {
			sum, count := points[k], 1+float64(len(g.Neighbours(k)))
			for _, l := range g.Neighbours(k) {
				sum = [2]float64{sum[0] + points[l][0], sum[1] + points[l][1]}
			}
			points[k] = [2]float64{sum[0] / count, sum[1] / count}
		}
	}
	for _, k := range missing {
		nudge(&points[k], k, 0.12*spread)
	}
	return points
}

// nudge moves node k a little in a direction of its own, so that no two nodes coincide.
func nudge(p *[2]float64, k int, by float64) {
	sine, cosine := math.Sincos(2 * math.Pi * random.Key(0).At(k).Uniform())
	p[0] += by * cosine
	p[1] += by * sine
}

// hops returns the distances from a node. Nodes that it cannot reach count as two hops beyond the furthest.
func hops(g *topology.Graph, from int) []float64 {
	distance := slices.Repeat([]float64{-1}, g.Len())
	distance[from] = 0
	queue := append(make([]int, 0, g.Len()), from)
	for i := 0; i < len(queue); i++ {
		for _, l := range g.Neighbours(queue[i]) {
			if distance[l] < 0 {
				distance[l] = distance[queue[i]] + 1
				queue = append(queue, l)
			}
		}
	}
	for k, d := range distance {
		if d < 0 {
			distance[k] = distance[queue[len(queue)-1]] + 2
		}
	}
	return distance
}

// project takes the two principal directions of the squared distances to a few far-apart nodes.
func project(g *topology.Graph) [][2]float64 {
	n := g.Len()
	count := min(n, pivots)
	squares, nearest := mat.NewDense(n, count, nil), slices.Repeat([]float64{math.Inf(1)}, n)
	rowMeans, columnMeans, mean := make([]float64, n), make([]float64, count), 0.0
	for j := range count {
		for k, d := range hops(g, slices.Index(nearest, slices.Max(nearest))) {
			squares.Set(k, j, d*d)
			nearest[k] = min(nearest[k], d)
			rowMeans[k] += d * d / float64(count)
			columnMeans[j] += d * d / float64(n)
		}
		mean += columnMeans[j] / float64(count)
	}
	squares.Apply(func(k, j int, x float64) float64 { return (rowMeans[k] + columnMeans[j] - mean - x) / 2 }, squares)
	points := make([][2]float64, n)
	var svd mat.SVD
	if svd.Factorize(squares, mat.SVDThinU) {
		var u mat.Dense
		svd.UTo(&u)
		for i, value := range svd.Values(nil)[:min(count, 2)] {
			for k := range points {
				points[k][i] = u.At(k, i) * math.Sqrt(value*math.Sqrt(float64(n)/float64(count)))
			}
		}
	}
	for k := range points {
		nudge(&points[k], k, 0.2)
	}
	return points
}

// reduceStress moves each node to where its distances to the others best match their hops.
func reduceStress(g *topology.Graph, points [][2]float64) {
	n := g.Len()
	sweeps := min(200, int(stressBudget/float64(n)/float64(n)))
	if sweeps < 10 || n < 2 {
		return
	}
	distances := make([][]float64, n)
	for k := range distances {
		distances[k] = hops(g, k)
	}
	for range sweeps {
		for k, p := range points {
			var x, y, total float64
			for l, q := range points {
				dx, dy := p[0]-q[0], p[1]-q[1]
				if apart := math.Sqrt(dx*dx + dy*dy); apart > 0 {
					want := distances[k][l]
					weight, stretch := 1/(want*want), want/apart
					x += weight * (q[0] + stretch*dx)
					y += weight * (q[1] + stretch*dy)
					total += weight
				}
			}
			if total > 0 {
				points[k] = [2]float64{x / total, y / total}
			}
		}
	}
}

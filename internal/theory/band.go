package theory

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/model/topology"
)

// banding is an order of a state's numbers in which T is a band matrix, with half a width.
type banding struct {
	order []int
	half  int
}

// Band returns T as a band matrix, or nil if it is small, or if that many factorisations would not fit into a budget.
func (d *Tangent) Band(factorisations float64, budget *linear.Budget) *linear.Band {
	// mostNumbers bounds the memory of all factors.
	const fewestUnknowns, mostNumbers = 300, 6e7
	f := d.form
	if f.Length < fewestUnknowns {
		return nil
	}
	if f.banding == nil {
		f.banding = f.newBanding()
	}
	half := f.banding.half
	work := factorisations * linear.BandWork(f.Length, half)
	narrow := 8*half < f.Length && factorisations*float64(4*half*f.Length) < mostNumbers
	if !narrow || work > float64(*budget) || !budget.Take(float64(2*half+1)*f.tangentWork) {
		return nil
	}
	return linear.NewBand(f.banding.order, half, func(x []float64) {
		floats.Mul(x, d.Sizes)
		f.Disturb(x)
		floats.Div(x, d.Sizes)
	})
}

func (f *Form) newBanding() *banding {
	owned := make([][]int, f.N)
	own := func(k, from, count int) {
		for i := range count {
			owned[k] = append(owned[k], from+i)
		}
	}
	for name, v := range f.Program.Kept {
		for part := range f.Parts(v.Type) {
			own(f.Owner(v.Type, part), f.Kept[name]+part*v.Rows(f.M), v.Rows(f.M))
		}
	}
	for _, c := range f.channels() {
		f.eachOnItsWay(c, func(k, at int) { own(k, at, c.Rows) })
	}
	b, g := &banding{}, f.setting.A1.Graph
	first, last := make([]int, f.N), make([]int, f.N)
	for _, k := range byDistanceFromAnEnd(g) {
		slices.Sort(owned[k])
		first[k] = len(b.order)
		b.order = append(b.order, owned[k]...)
		last[k] = len(b.order) - 1
	}
	// Each exchange carries a disturbance over one link.
	for range min(len(f.Program.Exchanges)*f.Period(), f.N) {
		reached := slices.Clone(last)
		for _, arc := range f.Arcs.All {
			reached[arc[1]] = max(reached[arc[1]], last[arc[0]])
		}
		last = reached
	}
	for k := range f.N {
		b.half = max(b.half, last[k]-first[k])
	}
	return b
}

// byDistanceFromAnEnd orders the nodes so that neighbours are close, as Cuthill and McKee do.
func byDistanceFromAnEnd(g *topology.Graph) (order []int) {
	walk := func(from int, seen []bool) []int {
		queue := []int{from}
		seen[from] = true
		for i := 0; i < len(queue); i++ {
			for _, l := range g.Neighbours(queue[i]) {
				if !seen[l] {
					seen[l] = true
					queue = append(queue, l)
				}
			}
		}
		return queue
	}
	explored, placed := make([]bool, g.Len()), make([]bool, g.Len())
	for k := range g.Len() {
		if !placed[k] {
			component := walk(k, explored)
			order = append(order, walk(component[len(component)-1], placed)...)
		}
	}
	return order
}

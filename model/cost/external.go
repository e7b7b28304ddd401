package cost

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Oracle returns a user's cost's gradient at each of some points. It is called by one goroutine at a time.
type Oracle func(points [][]float64) ([][]float64, error)

// Register adds a kind of cost that is known only by its gradients.
// It must be called before any cost is made.
func Register(kind string, open func(Spec) (Oracle, error)) error {
	if _, taken := kinds[kind]; taken || kind == "" || kind != strings.ToLower(kind) {
		return fmt.Errorf("the name %q is taken, empty or not in lower case", kind)
	}
	kinds[kind] = declaration{name: kind, registered: true, build: func(spec Spec) Cost { return newExternal(spec, open) }}
	return nil
}

// Prefetcher is a cost for which many gradients at once are cheaper than one by one.
type Prefetcher interface {
	// Prefetch announces the points of the next calls of Gradient.
	Prefetch(points [][]float64)
}

// Err returns the first failure of any of the costs. After one, a cost's answers mean nothing.
func Err(costs []Cost) error {
	for _, f := range costs {
		if c, ok := f.(*external); ok {
			c.mu.Lock()
			err := c.err
			c.mu.Unlock()
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// external adds the ridge to an oracle, and takes its Hessians by central differences.
type external struct {
	spec     Spec
	spectrum func() (float64, float64)

	mu     sync.Mutex
	oracle Oracle
	err    error
	// fetched holds the last prefetched gradients, by their points' bits.
	fetched map[string][]float64
	// hessians holds those that a program was last asked for, the newest first. The theory comes back to the same few points.
	hessians []differenced
}

// differenced is a Hessian by columns, before it is made symmetric.
type differenced struct {
	point   string
	columns [][]float64
}

// A cost keeps so many Hessians, in no more memory than its program takes anyway.
const (
	mostHessians       = 12
	mostHessianNumbers = 3_000_000
)

func newExternal(spec Spec, open func(Spec) (Oracle, error)) *external {
	c := &external{spec: spec}
	c.oracle, c.err = open(spec)
	if c.err != nil {
		c.err = fmt.Errorf("the cost of node %q: %w", spec.Node, c.err)
	}
	c.spectrum = sync.OnceValues(func() (float64, float64) { return Spectrum(Sum([]Cost{c}).Hessian(make([]float64, spec.Dimension))) })
	return c
}

func bits(w []float64) string {
	key, _ := binary.Append(nil, binary.LittleEndian, w) // floats always encode
	return string(key)
}

// gradients asks the oracle. It does not ask about the points of a run that has diverged.
// For those, and after a failure, it returns the point itself as the gradient.
func (c *external) gradients(points [][]float64) [][]float64 {
	diverged := func(w []float64) bool { return !(floats.Norm(w, 1) < 1e100) }
	asked := slices.DeleteFunc(slices.Clone(points), diverged)
	c.mu.Lock()
	defer c.mu.Unlock()
	var answers [][]float64
	if c.err == nil && len(asked) > 0 {
		var err error
		if answers, err = c.oracle(asked); err != nil {
			c.err = fmt.Errorf("the cost of node %q: %w", c.spec.Node, err)
		}
	}
	all := make([][]float64, len(points))
	for i, w := range points {
		all[i] = slices.Clone(w)
		if !diverged(w) && c.err == nil {
			for j, x := range w {
				all[i][j] = answers[0][j] + float64(2*c.spec.Ridge*x)
			}
			answers = answers[1:]
		}
	}
	return all
}

func (c *external) Prefetch(points [][]float64) {
	fetched := make(map[string][]float64, len(points))
	for i, g := range c.gradients(points) {
		fetched[bits(points[i])] = g
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.fetched = fetched
}

func (c *external) Gradient(dst, w []float64) {
	c.mu.Lock()
	g := c.fetched[bits(w)]
	c.mu.Unlock()
	if g == nil {
		g = c.gradients([][]float64{w})[0]
	}
	copy(dst, g)
}

// Value returns NaN, because an oracle gives only gradients.
func (*external) Value([]float64) float64 { return math.NaN() }

// slopes returns the Hessian at w times each direction, which has length 1.
func (c *external) slopes(w []float64, directions [][]float64) [][]float64 {
	h := float64(1e-5 * max(1, norm(w))) // near the cube root of the rounding error
	var points [][]float64
	for _, v := range directions {
		points = append(points, floats.AddScaledTo(make([]float64, len(w)), w, h, v), floats.AddScaledTo(make([]float64, len(w)), w, -h, v))
	}
	gradients, slopes := c.gradients(points), make([][]float64, len(directions))
	for i := range slopes {
		slopes[i] = floats.ScaleTo(gradients[2*i], 1/(2*h), floats.SubTo(gradients[2*i], gradients[2*i], gradients[2*i+1]))
	}
	return slopes
}

func norm(x []float64) float64 { return floats.Norm(x, 2) }

// recall returns the Hessian at a point, with no columns if it is not kept.
func (c *external) recall(w []float64) differenced {
	wanted := differenced{point: bits(w)}
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := slices.IndexFunc(c.hessians, wanted.samePoint); i >= 0 {
		return c.hessians[i]
	}
	return wanted
}

func (h differenced) samePoint(other differenced) bool { return h.point == other.point }

func (c *external) keep(h differenced) {
	most := min(mostHessians, mostHessianNumbers/(len(h.columns)*len(h.columns)))
	c.mu.Lock()
	defer c.mu.Unlock()
	kept := slices.Insert(slices.DeleteFunc(c.hessians, h.samePoint), 0, h)
	c.hessians = slices.Delete(kept, min(most, len(kept)), len(kept))
}

func (c *external) hessianColumns(w []float64) [][]float64 {
	h := c.recall(w)
	if h.columns == nil {
		axes := make([][]float64, len(w))
		for i := range axes {
			axes[i] = make([]float64, len(w))
			axes[i][i] = 1
		}
		h.columns = c.slopes(w, axes)
	}
	if c.spec.Command != nil {
		c.keep(h)
	}
	return h.columns
}

func (c *external) AddHessian(dst *mat.SymDense, weight float64, w []float64) {
	columns := c.hessianColumns(w)
	for i := range w {
		for j := i; j < len(w); j++ {
			dst.SetSym(i, j, dst.At(i, j)+float64(weight*(columns[i][j]+columns[j][i])/2))
		}
	}
}

func (c *external) AddProduct(dst []float64, weight float64, w, v []float64) {
	if length := norm(v); length > 0 {
		floats.AddScaled(dst, weight*length, c.slopes(w, [][]float64{floats.ScaleTo(make([]float64, len(v)), 1/length, v)})[0])
	}
}

// powerSteps is how many products a rough curvature takes.
const powerSteps = 8

// SpareHessians makes Curvature a rough size, from a few products. It is for a cost of which nothing is predicted,
// and must be called before the cost is shared.
func (c *external) SpareHessians() {
	if c.spec.Dimension <= powerSteps {
		return
	}
	c.spectrum = sync.OnceValues(func() (float64, float64) {
		zero, v := make([]float64, c.spec.Dimension), make([]float64, c.spec.Dimension)
		for i := range v {
			v[i] = random.Key(7).At(i).Uniform() - 0.5
		}
		size := norm(v)
		for step := 0; step < powerSteps && size > 0; step++ {
			floats.Scale(1/size, v)
			v = c.slopes(zero, [][]float64{v})[0]
			size = norm(v)
		}
		return 0, size
	})
}

// Curvature returns the curvature at zero, where estimates start. It is no bound elsewhere.
func (c *external) Curvature() (lowest, highest float64) {
	lowest, highest = c.spectrum()
	if math.Abs(lowest) < 1e-8*highest {
		lowest = 0
	}
	return lowest, highest
}

func (*external) Quadratic() bool { return false }

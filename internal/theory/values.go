package theory

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/internal/numeric/hessian"
)

// This file works out a round's values, one operation after another. Each value holds all its parts in turn.

// trace is a routine with its values, and with their derivatives along the last disturbance.
type trace struct {
	language.Routine
	values, changes [][]float64
	// round stands for t, and is 0 for the start. falls is that of its branch.
	round int
	falls map[language.Value]float64
	// matrices holds the weights that the routine reads, and shared each node's sum_l c_lk J_l once that is needed.
	matrices *rota.Matrices
	shared   []*nodeCost
	// These are by operation and part. The slopes and Hessians are taken when they are first needed.
	slopes     map[int]*[2][]float64
	hessians   map[int][]*hessian.Matrix
	resolvents map[int][]resolvent
	// sampled marks the samples and targets that have been worked out.
	sampled map[int]bool
}

// newTrace returns one with the mean weights.
func (f *Form) newTrace(r language.Routine) *trace {
	return &trace{
		Routine: r, values: f.allocate(r), matrices: &rota.Matrices{A1: f.setting.A1, Push: f.setting.Push},
		slopes: map[int]*[2][]float64{}, hessians: map[int][]*hessian.Matrix{}, resolvents: map[int][]resolvent{},
		sampled: map[int]bool{},
	}
}

func (f *Form) allocate(r language.Routine) [][]float64 {
	values := make([][]float64, len(r.Ops))
	for i, op := range r.Ops {
		values[i] = make([]float64, f.Size(op.Type))
	}
	return values
}

func (f *Form) advance(state []float64) {
	b := f.branch
	if b.round == nil {
		b.round = f.newTrace(f.Program.Round)
		b.round.matrices = &b.Matrices
		b.round.round = b.phase + 1
		b.round.falls = b.falls
	}
	clear(b.round.slopes)
	clear(b.round.hessians)
	stage := 0
	for i, op := range b.round.Ops {
		if op.Stage > stage {
			f.exchange(i, state, b.round.values, false)
			stage++
		}
		if !op.Kind.Communicates() {
			f.evaluate(b.round, i, state)
		}
		if f.shake != nil {
			f.shake(i, b.round.values[i])
		}
	}
	var stopped [][]float64
	for _, k := range b.links.Down {
		for name := range f.Program.Kept {
			stopped = append(stopped, slices.Clone(f.keptAt(state, name, k)))
		}
	}
	for name, result := range b.round.Results {
		copy(f.kept(state, name), b.round.values[result])
		for i, k := range b.links.Down {
			copy(f.keptAt(state, name, k), stopped[i*len(f.Program.Kept)+name])
		}
	}
}

func operands(op *language.Op, values [][]float64) (a, b []float64) {
	if op.A != language.None {
		a = values[op.A]
	}
	if op.B != language.None {
		b = values[op.B]
	}
	return a, b
}

// evaluate works out an operation that does not communicate.
func (f *Form) evaluate(r *trace, i int, state []float64) {
	op, dst := &r.Ops[i], r.values[i]
	if f.applyLinear(r, i, r.values, state) {
		return
	}
	a, b := operands(op, r.values)
	switch value := op.Kind.Declared().Value; {
	case op.Kind == language.Multiply:
		clear(dst)
		addProduct(dst, a, b)
	case op.Kind == language.Compress:
		f.compress(dst, a)
	case value != nil:
		for j := range dst {
			dst[j] = value(f.pointAt(a, b, j, len(dst)))
		}
	case op.Kind.Draws() || op.Kind == language.Target:
		f.draw(r, i)
	case op.Kind == language.Time: // a round that reads more of it than its place in the period has no form
		fill(dst, float64(r.round))
	case op.Kind == language.Rank || op.Kind.Declared().Picks != nil:
		f.order(r, i, r.values)
	case op.Kind == language.MatrixProduct:
		clear(dst)
		f.addMatrixProducts(r, op, dst, a, b)
	case op.Kind == language.RowGradient && !r.takesMean(op):
		f.rowGradients(op, dst, a, b, r.values[op.C])
	case op.A == language.None:
		rows := op.Rows(f.M)
		for part := range f.Parts(op.Type) {
			f.Leaf(dst[part*rows:][:rows], op, part, &f.setting, r.matrices)
		}
		if op.Kind == language.Step {
			floats.Scale(f.StepScale, dst)
		}
	default:
		for part := range f.Parts(op.Type) {
			f.evaluatePart(r, i, part)
		}
	}
}

// Leaf sets dst, which is zero or was set before, to a part of an operation that has no operand, reads no state and draws nothing.
func (l *Layout) Leaf(dst []float64, op *language.Op, part int, s *Setting, matrices *rota.Matrices) {
	switch op.Kind {
	case language.Given:
		copy(dst, s.Options.Parameters[op.Index].At(part, l.M))
	case language.Eye:
		for i := range l.M {
			dst[i*l.M+i] = 1
		}
	case language.Step:
		dst[0] = s.Steps[part]
	case language.Degree:
		dst[0] = float64(l.Arcs.First[part+1] - l.Arcs.First[part])
	case language.Nodes:
		dst[0] = float64(l.N)
	case language.Weight:
		dst[0] = matrices.A1.At(l.Arcs.All[part][0], l.Arcs.All[part][1])
	case language.Share:
		dst[0] = matrices.Push.At(l.Arcs.All[part][0], l.Arcs.All[part][1])
	case language.Received:
		dst[0] = matrices.Push.Self[part] + floats.Sum(matrices.Push.Others[part])
	default:
		dst[0] = op.Number
	}
}

// applyLinear works out an operation if it is its own derivative, and reports whether it is.
func (f *Form) applyLinear(r *trace, i int, values [][]float64, state []float64) bool {
	op, dst := &r.Ops[i], values[i]
	a, b := operands(op, values)
	switch op.Kind {
	case language.Load:
		copy(dst, f.kept(state, op.Index))
	case language.Spread:
		f.spread(dst, op.Type, a, r.Ops[op.A].Type)
	case language.Add:
		floats.AddTo(dst, a, b)
	case language.Subtract:
		floats.SubTo(dst, a, b)
	case language.Total:
		rows := op.Rows(f.M)
		clear(dst)
		for part, arc := range f.Arcs.All {
			floats.Add(dst[arc[1]*rows:][:rows], a[part*rows:][:rows])
		}
	default:
		return false
	}
	return true
}

// spread repeats a value of one type in a wider one.
func (f *Form) spread(dst []float64, wide language.Type, x []float64, narrow language.Type) {
	rows := wide.Rows(f.M)
	for part := range f.Parts(wide) {
		source := part
		if !narrow.OnLinks {
			source = f.Owner(wide, part)
		}
		if to := dst[part*rows:][:rows]; !narrow.Scalar() {
			copy(to, x[source*rows:])
		} else {
			fill(to, x[source])
		}
	}
}

// pointAt returns what meets entry j of a value of some length: each operand's same entry, or its part's scalar.
func (f *Form) pointAt(a, b []float64, j, length int) language.Point {
	return language.Point{A: entry(a, j, length), B: entry(b, j, length), Penalty: &f.setting.Options.Penalty, Coordinate: j % f.M}
}

func entry(x []float64, j, length int) float64 {
	switch len(x) {
	case 0:
		return 0
	case length:
		return x[j]
	}
	return x[j/(length/len(x))]
}

// addProduct adds a b to dst. a may hold a scalar for each part.
func addProduct(dst, a, b []float64) {
	if len(a) == len(dst) {
		for j, x := range b[:len(dst)] {
			dst[j] += float64(a[j] * x)
		}
		return
	}
	rows := len(dst) / max(len(a), 1)
	for part, factor := range a {
		to := dst[part*rows:][:rows]
		for j, x := range b[part*rows:][:len(to)] {
			to[j] += float64(factor * x)
		}
	}
}

// addMatrixProducts adds each part's to dst.
func (f *Form) addMatrixProducts(r *trace, op *language.Op, dst, a, b []float64) {
	rows, inner, columns := r.Shape(op, f.M)
	for part := range f.Parts(op.Type) {
		to, left, right := dst[part*rows*columns:], a[part*rows*inner:], b[part*inner*columns:]
		for at, factor := range left[:rows*inner] {
			floats.AddScaled(to[at/inner*columns:][:columns], factor, right[at%inner*columns:][:columns])
		}
	}
}

// vector returns a part of a value that is a vector.
func (f *Form) vector(x []float64, part int) []float64 { return x[part*f.M:][:f.M] }

// costOf returns the cost whose gradient or resolvent a part of an operation takes.
func (f *Form) costOf(r *trace, op *language.Op, part int) *nodeCost {
	if op.Kind != language.SharedGradient {
		return f.costs.own[f.Owner(op.Type, part)]
	}
	if r.shared == nil {
		r.shared = f.costs.shared(f.branch.C)
	}
	return r.shared[part]
}

// evaluatePart works out one part of an operation that takes whole vectors.
func (f *Form) evaluatePart(r *trace, i, part int) {
	op, dst := &r.Ops[i], r.values[i]
	a, b := operands(op, r.values)
	x := f.vector(a, part)
	switch op.Kind {
	case language.Dot:
		dst[part] = floats.Dot(x, f.vector(b, part))
	case language.Least:
		dst[part] = slices.Min(x)
	case language.Greatest:
		dst[part] = slices.Max(x)
	case language.Gradient, language.SharedGradient, language.RowGradient:
		f.costOf(r, op, part).gradient(f.vector(dst, part), x)
	case language.Solve, language.Argmin:
		if r.resolvents[i] == nil {
			r.resolvents[i] = make([]resolvent, f.Parts(op.Type))
		}
		v, pull := f.vector(dst, part), b[part]
		if op.Kind == language.Solve && b[part] == 0 {
			copy(v, x)
			return
		}
		if op.Kind == language.Solve {
			pull = 1 / b[part]
			x = floats.ScaleTo(make([]float64, f.M), pull, x)
		}
		r.resolvents[i][part].solve(f.costOf(r, op, part), v, x, pull)
	}
}

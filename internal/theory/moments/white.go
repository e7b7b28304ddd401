package moments

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
)

// With white regressors, a linear round treats all directions alike. The mean stays in the span of the models and
// the first estimates, and the scores and the noises need only the traces of the covariance's blocks. So the problem
// is solved in that span, where each coordinate also takes its share of the noise that falls outside it.

// narrowed returns a problem in the least dimension that gives the same scores, with an orthonormal basis of its space.
// The basis is nil if that is the problem itself.
func (p Problem) narrowed() (narrow Problem, basis [][]float64) {
	m := p.Dimension()
	if slices.ContainsFunc(p.Specs, func(s cost.Spec) bool { return !s.White() }) || !p.treatsDirectionsAlike() {
		return p, nil
	}
	for _, spec := range p.Specs {
		basis = widened(basis, spec.Targets)
	}
	for start := range slices.Chunk(p.Initial, m) {
		basis = widened(basis, start)
	}
	if p.Reference.Kind() == reference.Vector { // any other lies in the span of the models
		basis = widened(basis, p.Reference.At(p.Optimum, nil).Of(0))
	}
	if len(basis) == m {
		return p, nil
	}
	if basis == nil {
		basis = [][]float64{append([]float64{1}, make([]float64, m-1)...)}
	}
	narrow = p
	narrow.Optimum = projected(p.Optimum, basis)
	narrow.Reference = p.Reference.Mapped(func(points []float64) []float64 { return projected(points, basis) })
	narrow.Initial = projected(p.Initial, basis)
	narrow.Specs, narrow.Costs = nil, nil
	narrow.Options.Compression = compression.Scheme{}
	for _, spec := range p.Specs {
		power := spec.Features[0]
		spec.Dimension = len(basis)
		spec.Targets = projected(spec.Targets, basis)
		spec.Features = make([]float64, len(basis)*len(basis))
		for i := range basis {
			spec.Features[i*len(basis)+i] = power
		}
		f, err := cost.New(spec)
		if err != nil {
			return p, nil
		}
		narrow.Specs = append(narrow.Specs, spec)
		narrow.Costs = append(narrow.Costs, f)
	}
	return narrow, basis
}

// treatsDirectionsAlike reports whether vectors are only added up, with scalars for their weights.
func (p Problem) treatsDirectionsAlike() bool {
	byCoordinate := slices.ContainsFunc(p.Faults, func(f fault.Fault) bool { return f.Profile().Quantized || f.Kind == fault.Lie })
	if byCoordinate || p.Compresses() || p.Options.Penalty.Acts() {
		return false
	}
	for _, r := range []language.Routine{p.Program().Start, p.Program().Round} {
		isVector := func(v language.Value) bool { return v != language.None && r.Ops[v].Vector }
		singlesOut := func(op language.Op) bool {
			switch op.Kind {
			case language.Spread:
				from := r.Ops[op.A]
				return op.Vector && !from.Vector && (from.Kind != language.Constant || from.Number != 0)
			case language.Prox, language.Compress:
				return false
			case language.Dot, language.Eye, language.MatrixProduct, language.Sample, language.Mask, language.RowGradient:
				return true
			case language.Given, language.Normal, language.Laplace, language.Uniform:
				return op.Vector
			default:
				return !op.Kind.Declared().Linear.Allows(isVector(op.A), isVector(op.B))
			}
		}
		if slices.ContainsFunc(r.Ops, singlesOut) {
			return false
		}
	}
	return true
}

// widened adds to an orthonormal basis what it needs to span x as well.
func widened(basis [][]float64, x []float64) [][]float64 {
	left := slices.Clone(x)
	for range 2 { // the second pass removes what rounding left
		for _, direction := range basis {
			floats.AddScaled(left, -floats.Dot(direction, left), direction)
		}
	}
	length := floats.Norm(left, 2)
	if length <= 1e-14*floats.Norm(x, 2) {
		return basis
	}
	floats.Scale(1/length, left)
	return append(basis, left)
}

// projected returns the coordinates in a basis of one vector after another.
func projected(vectors []float64, basis [][]float64) (coordinates []float64) {
	for x := range slices.Chunk(vectors, len(basis[0])) {
		for _, direction := range basis {
			coordinates = append(coordinates, floats.Dot(direction, x))
		}
	}
	return coordinates
}

// estimatesOf returns those of a mean state, in the problem's own space.
func (m *model) estimatesOf(mean []float64) (estimates []float64) {
	if m.basis == nil {
		return mean[:m.N*m.M]
	}
	for coordinates := range slices.Chunk(mean[:m.N*m.M], m.M) {
		x := make([]float64, len(m.basis[0]))
		for i, direction := range m.basis {
			floats.AddScaled(x, coordinates[i], direction)
		}
		estimates = append(estimates, x...)
	}
	return estimates
}

package matrixform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/hessian"
)

// This file differentiates a text's round along a disturbance, one operation after another.

func (t *text) disturb(disturbance []float64) {
	if t.changes == nil {
		t.changes = t.allocate(t.code.Round)
	}
	t.run(disturbance, t.changes, func(i int) { t.differentiate(i, disturbance) })
	for name, result := range t.round.Results {
		kept, rows := t.kept[name].of(disturbance), t.rows(t.code.Kept[name].Vector)
		copy(kept, t.changes[result])
		if t.code.Fixed(name) {
			clear(kept)
		}
		for _, k := range t.down {
			clear(kept[k*rows:][:rows])
		}
	}
}

func (t *text) differentiate(i int, disturbance []float64) {
	op, dst := t.round.Ops[i], t.changes[i]
	a, b := operands(op, t.round.values)
	da, db := operands(op, t.changes)
	switch op.Kind {
	case language.Constant, language.Given, language.Step, language.Time, language.Degree, language.Sign:
	case language.Load:
		if !t.code.Fixed(op.Index) {
			copy(dst, t.kept[op.Index].of(disturbance))
		}
	case language.Add:
		floats.AddTo(dst, da, db)
	case language.Subtract:
		floats.SubTo(dst, da, db)
	case language.Multiply:
		clear(dst)
		addProduct(dst, a, db)
		addProduct(dst, da, b)
	case language.Compress:
		copy(dst, da)
	case language.Dot, language.Least, language.Greatest, language.Gradient, language.Solve:
		for k := range t.n {
			t.differentiateAt(k, i)
		}
	default:
		for j, result := range t.round.values[i] {
			byA, byB := t.slopes(op.Kind, entry(a, j, len(dst)), entry(b, j, len(dst)), result)
			dst[j] = float64(byA*entry(da, j, len(dst))) + float64(byB*entry(db, j, len(dst)))
		}
	}
}

// slopes returns the partial derivatives of coordinate.
func (t *text) slopes(kind language.Kind, a, b, result float64) (byA, byB float64) {
	switch kind {
	case language.Divide:
		return 1 / b, -result / b
	case language.Sqrt:
		if result == 0 {
			return 0, 0
		}
		return 0.5 / result, 0
	case language.Abs:
		return signOf(a), 0
	case language.Min, language.Max:
		if result != a {
			return 0, 1
		}
	case language.Prox:
		if !t.Options.Penalty.Free(result) {
			return 0, 0
		}
		return 1, -signOf(a) * t.Options.Penalty.L1
	}
	return 1, 0
}

func (t *text) differentiateAt(k, i int) {
	op, dst := t.round.Ops[i], t.changes[i]
	a, b := operands(op, t.round.values)
	da, db := operands(op, t.changes)
	x, dx := t.at(k, a), t.at(k, da)
	switch op.Kind {
	case language.Dot:
		dst[k] = floats.Dot(dx, t.at(k, b)) + floats.Dot(x, t.at(k, db))
	case language.Least, language.Greatest:
		dst[k] = dx[max(0, slices.Index(x, t.round.values[i][k]))]
	case language.Gradient:
		t.timesHessian(t.at(k, dst), dx, k, i)
	default: // Solve: (H + I / s) dv = dx / s + (v - x) ds / s^2
		dv, s := t.at(k, dst), b[k]
		if s == 0 || !math.IsNaN(t.uniformCurvature) {
			floats.ScaleTo(dv, 1/(1+float64(s*zeroIfNaN(t.uniformCurvature))), dx)
			return
		}
		for j, v := range t.at(k, t.round.values[i]) {
			dv[j] = (dx[j] + float64((v-x[j])/s*db[k])) / s
		}
		t.round.resolvents[i][k].divide(dv)
	}
}

func zeroIfNaN(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

// timesHessian multiplies by node k's Hessian at the operand of a gradient.
func (t *text) timesHessian(dst, x []float64, k, i int) {
	if !math.IsNaN(t.uniformCurvature) {
		floats.ScaleTo(dst, t.uniformCurvature, x)
		return
	}
	h := t.costs[k].constant
	if h == nil {
		if t.round.hessians[i] == nil {
			t.round.hessians[i] = make([]*hessian.Matrix, t.n)
		}
		if t.round.hessians[i][k] == nil {
			t.round.hessians[i][k] = t.costs[k].hessianAt(t.at(k, t.round.values[t.round.Ops[i].A]))
		}
		h = t.round.hessians[i][k]
	}
	clear(dst)
	h.AddProduct(dst, 1, x)
}

package theory

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
)

// This file differentiates a round along a disturbance, one operation after another.

func (f *Form) disturb(disturbance []float64) {
	r := f.branch.round
	if r.changes == nil {
		r.changes = f.allocate(r.Routine)
	}
	stage := 0
	for i := range r.Ops {
		op := &r.Ops[i]
		if op.Stage > stage {
			f.exchange(i, disturbance, r.changes, true)
			stage++
		}
		if f.varying[i] && !op.Kind.Communicates() && !f.applyLinear(r, i, r.changes, disturbance) {
			f.differentiate(r, i)
		}
		if f.shake != nil {
			f.shake(i, r.changes[i])
		}
	}
	for name, result := range r.Results {
		copy(f.kept(disturbance, name), r.changes[result])
		for _, k := range f.branch.links.Down {
			clear(f.keptAt(disturbance, name, k))
		}
	}
}

func (f *Form) differentiate(r *trace, i int) {
	op, dst := &r.Ops[i], r.changes[i]
	a, b := operands(op, r.values)
	da, db := operands(op, r.changes)
	switch slopes := op.Kind.Declared().Slopes; {
	case op.Kind == language.Multiply:
		clear(dst)
		addProduct(dst, a, db)
		if f.varying[op.A] {
			addProduct(dst, da, b)
		}
	case op.Kind == language.Where: // a truth does not change a little
		for j, change := range db {
			dst[j] = op.Kind.Declared().Value(language.Point{A: entry(a, j, len(dst)), B: change})
		}
	case op.Kind == language.MatrixProduct:
		clear(dst)
		f.addMatrixProducts(r, op, dst, a, db)
		f.addMatrixProducts(r, op, dst, da, b)
	case op.Kind == language.Rank:
	case op.Kind.Declared().Picks != nil:
		f.order(r, i, r.changes)
	case op.Kind == language.RowGradient && !r.takesMean(op):
		f.differentiateRowGradients(r, i)
	case op.Kind == language.Compress:
		f.shrink(dst, da)
	case slopes != nil:
		if r.slopes[i] == nil {
			byA, byB := make([]float64, len(dst)), make([]float64, len(dst))
			for j, value := range r.values[i] {
				byA[j], byB[j] = slopes(f.pointAt(a, b, j, len(dst)), value)
			}
			r.slopes[i] = &[2][]float64{byA, byB}
		}
		clear(dst)
		addProduct(dst, da, r.slopes[i][0])
		addProduct(dst, db, r.slopes[i][1])
	case op.Kind.TakesGradient():
		f.timesHessians(r, i)
	default:
		for part := range f.Parts(op.Type) {
			f.differentiatePart(r, i, part)
		}
	}
}

func (f *Form) differentiatePart(r *trace, i, part int) {
	op, dst := &r.Ops[i], r.changes[i]
	a, b := operands(op, r.values)
	da, db := operands(op, r.changes)
	x, dx := f.vector(a, part), f.vector(da, part)
	switch op.Kind {
	case language.Dot:
		dst[part] = floats.Dot(dx, f.vector(b, part)) + floats.Dot(x, f.vector(db, part))
	case language.Least, language.Greatest:
		dst[part] = dx[max(0, slices.Index(x, r.values[i][part]))]
	default:
		v, dv, s := f.vector(r.values[i], part), f.vector(dst, part), b[part]
		pull := s
		switch {
		case op.Kind == language.Argmin: // (H + s I) dv = dx - v ds
			floats.AddScaledTo(dv, dx, -db[part], v)
		case s == 0:
			copy(dv, dx)
			return
		default: // (H + I / s) dv = dx / s + (v - x) ds / s^2
			pull = 1 / s
			for j := range dv {
				dv[j] = (dx[j] + float64((v[j]-x[j])/s*db[part])) / s
			}
		}
		if uniform := f.costs.uniform; uniform != nil {
			floats.Scale(1/(*uniform+pull), dv)
		} else {
			r.resolvents[i][part].divide(dv)
		}
	}
}

// timesHessians differentiates a gradient, by the Hessians at its operand.
func (f *Form) timesHessians(r *trace, i int) {
	op, dst := &r.Ops[i], r.changes[i]
	if r.hessians[i] == nil {
		for part := range f.Parts(op.Type) {
			r.hessians[i] = append(r.hessians[i], f.costOf(r, op, part).hessianAt(f.vector(r.values[op.A], part)))
		}
	}
	clear(dst)
	for part, h := range r.hessians[i] {
		to, x := f.vector(dst, part), f.vector(r.changes[op.A], part)
		if uniform := f.costs.uniform; uniform != nil {
			floats.ScaleTo(to, *uniform*f.costOf(r, op, part).weight, x)
		} else {
			h.AddProduct(to, 1, x)
		}
	}
}

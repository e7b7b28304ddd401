package stepper

import (
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// step lays down the work of one operation.
func (l *layout) step(v language.Value) {
	op := l.Ops[v]
	if op.Kind == language.Rank {
		l.rank(v)
		return
	}
	if l.readOnArrival[v] {
		return
	}
	var heard []lanes.Partial
	if op.Kind.Communicates() {
		heard = l.heard(op)
	}
	for j := range l.parts(op.Type) {
		if op.Kind.Communicates() {
			l.receive(v, j, heard)
		} else {
			l.compute(v, j)
		}
	}
}

// receive lays down a part of an operation that communicates.
func (l *layout) receive(v language.Value, j int, heard []lanes.Partial) {
	op := l.Ops[v]
	dst, a, b := l.part(v, j), l.part(op.A, j), l.part(op.B, j)
	switch {
	case op.Kind == language.Mix || op.Kind == language.MixChange:
		l.mix(op, dst, a, heard)
	case op.Kind == language.Gather:
		l.gather(dst, b, heard)
	case op.Kind == language.Ask:
		l.hear(dst, l.newBlock(op.Rows(l.Dimension)), &heard[j])
	case op.Kind == language.Hear && op.B == language.None:
		l.hear(dst, a, &heard[j])
	case op.Kind == language.Hear:
		l.hear(dst, b, &heard[j])
	}
}

// compute lays down a part of any other operation.
func (l *layout) compute(v language.Value, j int) {
	op := l.Ops[v]
	dst, a, b := l.part(v, j), l.part(op.A, j), l.part(op.B, j)
	switch {
	case op.Kind == language.Subtract && l.absorbed(op.B):
		factors, values := lanes.Row(l.part(l.Ops[op.B].A, j)), l.part(l.Ops[op.B].B, j)
		l.do(func() { lanes.SubtractProduct(dst, a, factors, values) })
	case op.Kind == language.Gradient && op.B != language.None:
		l.do(l.Costs.Descent(dst, a, lanes.Row(b), op.Index))
	case op.Kind == language.Gradient && l.Ops[op.A].Kind == language.Ask:
		l.gradient(dst, &l.message.Heard[j], op.Index)
	case op.Kind == language.Gradient:
		l.guarded(op, dst, a, func(at *lanes.Partial) { l.gradient(dst, at, op.Index) })
	case op.Kind == language.RowGradient:
		targets := lanes.Row(l.part(op.C, j))
		l.guarded(op, dst, a, func(at *lanes.Partial) { l.rowGradient(dst, at, b, targets) })
	case op.Kind == language.SharedGradient:
		l.sharedGradient(dst, a)
	case op.Kind == language.Sample:
		l.targets[v] = l.sample(dst, op.Index)
	case op.Kind.Draws():
		l.draw(op, j, dst, a)
	case op.Kind == language.Compress:
		l.compress(v, j)
	case op.Kind == language.Total:
		l.total(v)
	case op.Kind == language.Received:
		excess := l.excessOverOne(l.Push)
		l.do(each(dst, block(excess), func(x float64) float64 { return x + 1 }))
	case op.Kind == language.LeastOnLinks || op.Kind == language.GreatestOnLinks || op.Kind == language.Median:
		l.pick(op, dst)
	case op.Kind == language.MatrixProduct:
		l.multiplyMatrices(op, dst, a, b)
	default:
		if run := l.arithmetic(op.Kind, dst, a, b); run != nil {
			l.do(run)
		}
	}
}

package stepper

import (
	"github.com/diffnet/diffnet/internal/language"
)

// This file takes x - s grad(x) in one pass where the cost can, with the bits that its three operations would give.

// fuseDescents rewrites each as a Gradient at A that has its steps in B. It needs the uses of the routine as it was.
func (l *layout) fuseDescents() {
	if l.Costs == nil || !l.Costs.Descends() {
		return
	}
	for i, op := range l.Ops {
		if op.Kind != language.Subtract || op.OnLinks || !l.only(op.B, language.Multiply) {
			continue
		}
		product := l.Ops[op.B]
		if l.Ops[product.A].Scalar() && l.isOwnGradient(product.B) && l.Ops[product.B].A == op.A {
			l.Ops[i].Kind = language.Gradient
			l.Ops[i].B = product.A
			l.Ops[i].Index = l.Ops[product.B].Index
		}
	}
}

// isOwnGradient reports whether a value is that of the node's own cost in all lanes, and serves one operation.
func (l *layout) isOwnGradient(v language.Value) bool {
	if l.only(v, language.SharedGradient) {
		return l.sharesNoGradient()
	}
	return l.only(v, language.Gradient) && l.Ops[v].Guard == language.None && l.Ops[v].B == language.None
}

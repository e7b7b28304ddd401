package algorithm

import (
	"github.com/diffnet/diffnet/internal/recursion"
	"github.com/diffnet/diffnet/model/fault"
)

type pushPull struct{ *text }

var pushPullText = written(Description{
	Summary: "Push-Pull for directed networks, by Pu, Shi, Xu and Nedić.",
	Source: recursion.Source{Round: `
# w' = R (w - mu y) and y' = C y + grad(w') - grad(w), where s is y - grad(w).
y = grad(w) + s
w = mix(w - mu * y)
s = s + (push(y) - y)
`},
})

// Survives is never so: a node that misses a message cannot give the sender its share back.
func (pushPull) Survives(fault.Fault, fault.Policy) bool { return false }

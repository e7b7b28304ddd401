package algorithm

import (
	"github.com/diffnet/diffnet/internal/language"
)

type pushPull struct {
	*text
	conservesPushedSum
}

var pushPullText = written(Description{
	Title:   "Push-Pull",
	Summary: "Push-Pull for directed networks, by Pu, Shi, Xu and Nedić.",
	Source: language.Source{Round: `
# w' = R (w - mu y) and y' = C y + grad(w') - grad(w), where s is y - grad(w).
y = grad(w) + s
w = mix(w - mu * y)
s = s + (push(y) - y)
`},
})

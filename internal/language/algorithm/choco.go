package algorithm

import "github.com/diffnet/diffnet/internal/language"

var chocoText = written(Description{
	Title:      "CHOCO-SGD",
	Summary:    "CHOCO-SGD, which sends compressed changes, by Koloskova, Stich and Jaggi.",
	Parameters: []Parameter{{Name: "gamma", Value: 0.3}},
	Source: language.Source{Round: `
# known is what the neighbours know of this node, and s mixes what it knows of them.
x = w - mu * grad(w)
q = compress(x - known)
known = known + q
s = s + mix(q)
w = x + gamma * (s - known)
`},
})

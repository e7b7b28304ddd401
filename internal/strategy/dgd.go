package strategy

// dgd is decentralised gradient descent (Nedić and Ozdaglar):
//
//	w' = W w - mu grad J(w)
var dgd = Method{
	Sizes: func(m int) (int, int) { return 0, m },
	Offer: func(n *Node) { copy(n.Message, n.W) },
	Update: func(n *Node, pull []float64) {
		for i := range n.W {
			n.W[i] += pull[i] - float64(n.Step*n.Gradient[i])
		}
	},
	Bound: func(margin float64) float64 { return margin },
}

package strategy

// pushDIGing is Nedić, Olshevsky and Shi's gradient tracking for directed networks.
// The columns of W sum to 1, v starts at 1, and y as the gradient:
//
//	u' = W (u - mu y);  v' = W v;  w' = u' / v';  y' = W y + grad J(w') - grad J(w)
//
// The memory is y - grad J(w) and v - 1. The message is u - mu y, y and v.
var pushDIGing = Method{
	Sizes: func(m int) (int, int) { return m + 1, 2*m + 1 },
	Offer: func(n *Node) {
		m := len(n.W)
		v := 1 + n.Memory[m]
		for i, w := range n.W {
			y := n.Gradient[i] + n.Memory[i]
			n.Message[i], n.Message[m+i] = float64(w*v)-float64(n.Step*y), y
		}
		n.Message[2*m] = v
	},
	Update: func(n *Node, pull []float64) {
		m := len(n.W)
		for i := range n.Memory {
			n.Memory[i] += pull[m+i]
		}
		for i := range n.W {
			n.W[i] = (n.Message[i] + pull[i]) / (1 + n.Memory[m])
		}
	},
	// No sharp bound is known. This is gradient tracking's, which a plan scales by the least v.
	Bound: gradientTracking.Bound,
	Exact: true,
	Push:  true,
}

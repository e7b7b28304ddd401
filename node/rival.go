package node

// compete is proceed for a rival of diffusion, whose one exchange travels as estimates.
func (l *lane) compete(after exchange, heard [][]float64) {
	if after == none {
		l.gradient(l.rival.Gradient, own, l.w)
		l.method.Offer(&l.rival)
		return
	}
	l.pull(l.pulled, l.rival.Message, l.A1, heard)
	if l.method.Push { // its weights do not sum to 1 at the receiver
		excess := l.A1.Self - 1
		for _, a := range l.A1.Others {
			excess += a
		}
		for i, x := range l.rival.Message {
			l.pulled[i] += float64(excess * x)
		}
	}
	l.method.Update(&l.rival, l.pulled)
}

package stepper

import (
	"math"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// arithmetic returns the work of an operation that needs no neighbour and draws nothing, or nil if there is none.
func (n *Node) arithmetic(kind language.Kind, dst, a, b block) func() {
	switch kind {
	case language.Time:
		return func() { fill(dst, float64(n.Now())) }
	case language.Spread, language.Gate:
		return func() {
			for i := 0; i < len(dst); i += len(a) {
				copy(dst[i:], a)
			}
		}
	case language.Add:
		return func() { lanes.Add(dst, a, b) }
	case language.Subtract:
		ones := n.newRow()
		fill(ones, 1)
		return func() { lanes.SubtractProduct(dst, a, ones, b) }
	case language.Multiply: // a vector of factors is one long row
		return func() { lanes.Multiply(dst, lanes.Row(a), b) }
	case language.Divide:
		return func() { lanes.Divide(dst, a, lanes.Row(b)) }
	case language.Dot:
		x, y := a.Span(0, n.Lanes, n.Lanes), b.Span(0, n.Lanes, n.Lanes)
		return func() { lanes.Dot(lanes.Row(dst), x, y) }
	case language.Sqrt:
		return each(dst, a, math.Sqrt)
	case language.Abs:
		return each(dst, a, math.Abs)
	case language.Sign:
		return each(dst, a, sign)
	case language.Min:
		return eachPair(dst, a, b, math.Min)
	case language.Max:
		return eachPair(dst, a, b, math.Max)
	case language.Exp:
		return func() {
			copy(dst, a)
			lanes.Exp(dst)
		}
	case language.Log:
		return each(dst, a, math.Log)
	case language.Tanh:
		return each(dst, a, math.Tanh)
	case language.Power:
		return eachPair(dst, a, b, math.Pow)
	case language.Modulo:
		return eachPair(dst, a, b, remainder)
	case language.Less:
		return eachPair(dst, a, b, func(x, y float64) float64 { return truth(x < y) })
	case language.AtMost:
		return eachPair(dst, a, b, func(x, y float64) float64 { return truth(x <= y) })
	case language.Equal:
		return eachPair(dst, a, b, func(x, y float64) float64 { return truth(x == y) })
	case language.Where:
		return func() { keepWhere(dst, a, b) }
	case language.Least:
		return fold(dst, a, math.Min)
	case language.Greatest:
		return fold(dst, a, math.Max)
	case language.Prox:
		return n.prox(dst, a, b)
	case language.Solve:
		return n.solve(dst, a, b)
	case language.Argmin:
		return func() { n.Costs.Solve(dst, a, lanes.Row(b)) }
	}
	return nil
}

func fill(values []float64, x float64) {
	for i := range values {
		values[i] = x
	}
}

func sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

func remainder(x, y float64) float64 {
	rest := math.Mod(x, y)
	if rest != 0 && math.Signbit(rest) != math.Signbit(y) {
		rest += y
	}
	return rest
}

func truth(holds bool) float64 { return math.Float64frombits(math.Float64bits(1) & lanes.OnIf(holds)) }

// keepWhere sets dst to x where truths hold, and to 0 elsewhere. They may be one row for all of x.
func keepWhere(dst, truths, x block) {
	for from := 0; from < len(dst); from += len(truths) {
		to, values := dst[from:][:len(truths)], x[from:][:len(truths)]
		for i, holds := range truths {
			to[i] = math.Float64frombits(math.Float64bits(values[i]) & lanes.OnIf(holds != 0))
		}
	}
}

func each(dst, a block, f func(float64) float64) func() {
	return func() {
		for i, x := range a {
			dst[i] = f(x)
		}
	}
}

func eachPair(dst, a, b block, f func(x, y float64) float64) func() {
	return func() {
		for i, x := range a {
			dst[i] = f(x, b[i])
		}
	}
}

// fold joins the rows of a into the one row of dst.
func fold(dst, a block, f func(x, y float64) float64) func() {
	return func() {
		copy(dst, a)
		for i, x := range a {
			dst[i%len(dst)] = f(dst[i%len(dst)], x)
		}
	}
}

func (n *Node) prox(dst, x, s block) func() {
	return func() {
		for t, penalty := range n.Penalties {
			for row := range len(x) / n.Lanes {
				i := row*n.Lanes + t
				dst[i] = penalty.At(row).Prox(x[i], s[t])
			}
		}
	}
}

// solve uses that J(v) + |v - x|^2 / 2s has the pull 1 / s and the linear term x / s.
func (n *Node) solve(dst, x, s block) func() {
	linear, pull := n.newBlock(n.Dimension), n.newRow()
	return func() {
		for t, step := range s {
			pull[t] = 1 / step
		}
		lanes.Multiply(linear, pull, x)
		n.Costs.Solve(dst, linear, pull)
		for t, step := range s {
			for i := t; step == 0 && i < len(x); i += n.Lanes {
				dst[i] = x[i]
			}
		}
	}
}

func (n *Node) compressionKey(lane, draw int) random.Key { return n.Streams[lane].At(n.Now()).At(draw) }

// CompressIn sets dst to what one of the round's calls of compress makes of x, in one lane.
func (n *Node) CompressIn(lane int, dst, x []float64, draw int) {
	if n.Compression.Kind == "" {
		copy(dst, x)
		return
	}
	coder := compression.NewCoder(n.Compression, n.Dimension)
	words := make([]float64, coder.Words())
	coder.Pack(words, x, n.compressionKey(lane, draw))
	coder.Unpack(dst, words)
}

// compress packs each lane's vector and unpacks it again, so that the node has just what its neighbours will.
func (l *layout) compress(v language.Value, j int) {
	n, op := l.Node, l.Ops[v]
	dst, x := l.part(v, j), l.part(op.A, j)
	if n.Compression.Kind == "" {
		n.do(func() { copy(dst, x) })
		return
	}
	coder := compression.NewCoder(n.Compression, n.Dimension)
	short, vector, words := n.newBlock(coder.Words()), make([]float64, n.Dimension), make([]float64, coder.Words())
	if op.SentRows(n.Dimension, n.Compression) < n.Dimension {
		l.short[v] = append(l.short[v], short)
	}
	n.do(func() {
		for t := range n.Streams {
			key := n.compressionKey(t, op.Index)
			if op.OnLinks { // the coordinates draw from the children from 0 up
				key = key.At(-1 - j)
			}
			x.Get(vector, t, n.Lanes)
			coder.Pack(words, vector, key)
			short.Set(words, t, n.Lanes)
			coder.Unpack(vector, words)
			dst.Set(vector, t, n.Lanes)
		}
	})
}

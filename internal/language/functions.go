package language

import (
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/language/syntax"
)

// function is a built-in.
type function struct {
	// usage shows the forms of a call, and counts holds how many arguments each has. With nil, any number from 1 will do.
	usage  string
	counts []int
	// keyword is the argument that it takes by name, if there is one.
	keyword string
	build   func(c *call) Value
}

// call is one that is being translated. option is the value of its keyword, or None.
type call struct {
	*builder
	*syntax.Call
	usage     string
	arguments []Value
	option    Value
}

var functions map[string]function

// The table is filled in here because its entries lead back to it. docs/language.md is generated from its comments,
// each of which covers the entries up to the next.
func init() {
	one, two := []int{1}, []int{2}
	functions = map[string]function{
		// The gradient of the node's cost at x, for which each call draws new samples if the cost has any. With u and d,
		// it is the gradient as that sample estimates it: for n rows, n times the row's, plus the ridge's.
		"grad": {"grad(x) or grad(x, u, d)", []int{1, 3}, "", (*call).gradient},
		// The exact gradient, even with mini-batches or a stream.
		"full_grad": {"full_grad(x)", one, "", (*call).fullGradient},
		// A row of the node's data, drawn uniformly, or the next sample of its stream. With one row, that is not random.
		"sample": {"u, d = sample()", []int{0}, "", (*call).misplacedSample},
		// The proximal operator of s times the cost's `l1` and `box` terms.
		"prox": {"prox(x, s)", two, "", applies(Prox)},
		// The minimiser over v of J_k(v) + |v − x|² / 2s, on all the node's data.
		"solve": {"solve(x, s)", two, "", applies(Solve)},
		// The minimiser over v of J_k(v) + s |v|² / 2 − dot(x, v), where s may be 0.
		"argmin": {"argmin(x, s)", two, "", applies(Argmin)},
		// The vector x after the scenario's `compression`.
		"compress": {"compress(x)", one, "", applies(Compress)},

		// sum_l a_lk x_l, by `weights.a`. `on_missing` says what replaces a lost value.
		"mix": {"mix(x)", one, "send", func(c *call) Value { return c.mix(A1) }},
		// sum_l a_kl x_l, in which each sender splits its value among its neighbours.
		"push": {"push(x)", one, "send", func(c *call) Value { return c.mix(Push) }},
		// Sends x, and gives the link value of what each neighbour sent. Where nothing arrives it gives `otherwise`, or
		// without that x itself, or under `on_missing: hold` the last value heard.
		"hear": {"hear(x, otherwise)", []int{1, 2}, "send", (*call).hear},
		// The sum, the least and the greatest over the neighbours, by coordinate. Without neighbours the last two are NaN.
		"total":    {"total(v)", one, "", applies(Total)},
		"least":    {"least(v)", one, "", applies(LeastOnLinks)},
		"greatest": {"greatest(v)", one, "", applies(GreatestOnLinks)},
		// Each neighbour's place from 0, least first, by coordinate. Ties go by the order of the nodes.
		"rank": {"rank(v)", one, "", applies(Rank)},
		// The median over the neighbours, and over the node's own x if that is given. Of an even number, it is the mean of
		// the middle two.
		"median": {"median(v, x)", []int{1, 2}, "", (*call).median},

		// The Euclidean norm, the inner product, and the matrix x y'.
		"norm":  {"norm(x)", one, "", (*call).norm},
		"dot":   {"dot(x, y)", two, "", applies(Dot)},
		"outer": {"outer(x, y)", two, "", (*call).outer},
		// They compare several values by coordinate, or give one vector's least or greatest coordinate.
		"min": {"min(x, y)", nil, "", extreme(Min, Least)},
		"max": {"max(x, y)", nil, "", extreme(Max, Greatest)},
		// They act on each coordinate.
		"sqrt": {"sqrt(x)", one, "", applies(Sqrt)},
		"abs":  {"abs(x)", one, "", applies(Abs)},
		"sign": {"sign(x)", one, "", applies(Sign)},
		"exp":  {"exp(x)", one, "", applies(Exp)},
		"log":  {"log(x)", one, "", applies(Log)},
		"tanh": {"tanh(x)", one, "", applies(Tanh)},
		"pow":  {"pow(x, y)", two, "", (*call).pow},

		// 1 with the chance p, and otherwise 0.
		"coin": {"coin(p)", one, "shared", (*call).coin},
		// A vector with 1 in L coordinates, and 0 in the others.
		"mask": {"mask(L)", one, "shared", (*call).mask},
		// A draw of mean 0, with the standard deviation s or the scale b.
		"normal":  {"normal(s)", one, "shared", scaled(Normal)},
		"laplace": {"laplace(b)", one, "shared", scaled(Laplace)},
		// A draw between a and b.
		"uniform": {"uniform(a, b)", two, "shared", (*call).uniform},
	}
}

// callee returns the function that a call names, if it may be called with these arguments.
func (b *builder) callee(e *syntax.Call) (f function, ok bool) {
	name := b.resolve(e.Function.Spelling)
	f, exists := functions[name]
	fits := slices.Contains(f.counts, len(e.Arguments)) || f.counts == nil && len(e.Arguments) > 0
	switch {
	case exists && b.isOwn(name) && !Reserved(name):
		b.fail(e.Place, "%s is this text's own name here; rename that to call the function %s", name, f.usage)
	case !exists && b.isOwn(name):
		b.fail(e.Place, "%s is not a function; a product needs its *", name)
	case name == "ones" || name == "eye":
		b.fail(e.Place, "%s has the problem's dimension already, so write it without brackets", name)
	case quantities[name] != nil:
		b.fail(e.Place, "%s is not a function; a product needs its *", name)
	case !exists:
		b.fail(e.Place, "%s", explainUnknownFunction(name))
	}
	for i, keyword := range e.Keywords {
		switch spelling := keyword.Name.Spelling; {
		case spelling == f.keyword && i > 0:
			b.fail(keyword.Name.Place, "%s is given twice", spelling)
		case spelling != f.keyword && f.keyword != "":
			b.fail(keyword.Name.Place, "of the arguments of %s only %s has a name; give the others in their order", name, f.keyword)
		case spelling != f.keyword:
			b.fail(keyword.Name.Place, "the arguments of %s have no names; give them in their order", name)
		}
	}
	if !fits {
		b.fail(e.Place, "write %s; this has %s", f.usage, input.Count(len(e.Arguments), "argument"))
	}
	return f, b.err == nil
}

func (b *builder) call(e *syntax.Call) Value {
	f, ok := b.callee(e)
	if !ok {
		return b.constant(0)
	}
	c := &call{builder: b, Call: e, option: None}
	c.usage, _, _ = strings.Cut(f.usage, " or ")
	for _, argument := range e.Arguments {
		c.arguments = append(c.arguments, b.expression(argument))
	}
	for _, keyword := range e.Keywords {
		c.option = b.expression(keyword.Value)
	}
	b.place = e.Place
	if b.err != nil {
		return b.constant(0)
	}
	return f.build(c)
}

// check holds the arguments to some needs.
func (c *call) check(needs [3]need) {
	_, list, _ := strings.Cut(strings.TrimSuffix(c.usage, ")"), "(")
	for i, needed := range needs[:min(len(c.arguments), len(needs))] {
		what := "this argument of " + c.usage
		if needed == aScalar {
			what = strings.Split(list, ", ")[i] + " in " + c.usage
		}
		c.arguments[i] = c.require(needed, c.arguments[i], c.Arguments[i].At(), what)
	}
}

// operation returns one of a kind on the arguments.
func (c *call) operation(kind Kind) Op {
	c.check(kind.Declared().takes)
	return c.prepare(kind, c.arguments...)
}

// alike checks that all arguments can meet coordinate by coordinate.
func (c *call) alike() bool {
	return !slices.ContainsFunc(c.arguments, func(x Value) bool {
		return c.ops[x].Square && slices.ContainsFunc(c.arguments, func(y Value) bool { return !c.requireAlike(x, y, c.Place) })
	})
}

func applies(kind Kind) func(*call) Value {
	return func(c *call) Value { return c.add(c.operation(kind)) }
}

// extreme compares several arguments by one kind, or the coordinates of one argument by another.
func extreme(ofSeveral, ofOne Kind) func(*call) Value {
	return func(c *call) Value {
		if len(c.arguments) == 1 {
			if t := c.ops[c.arguments[0]].Type; t.OnLinks && t.Scalar() && c.strict {
				return c.fail(c.Place, "this compares the coordinates of a vector; over the neighbours, write least(v) or greatest(v)")
			}
			return c.add(c.operation(ofOne))
		}
		result := c.arguments[0]
		for i := 1; i < len(c.arguments) && c.requireAlike(result, c.arguments[i], c.Place); i++ {
			result = c.apply(ofSeveral, result, c.arguments[i])
		}
		return result
	}
}

func (c *call) norm() Value {
	if c.ops[c.arguments[0]].Scalar() {
		return c.add(c.operation(Abs))
	}
	c.check([3]need{aVector})
	return c.apply(Sqrt, c.apply(Dot, c.arguments[0], c.arguments[0]))
}

func (c *call) outer() Value {
	c.check([3]need{aVector, aVector})
	return c.multiplyMatrices(c.arguments[0], c.arguments[1], square)
}

func (c *call) pow() Value { return c.power(c.arguments[0], c.arguments[1], c.Place) }

func (c *call) median() Value {
	if !c.alike() {
		return c.constant(0)
	}
	shape := c.resultType(Median, c.arguments...)
	for i, v := range c.arguments {
		c.arguments[i] = c.spread(v, shape)
	}
	return c.add(c.operation(Median))
}

func (c *call) gradient() Value {
	kind := Gradient
	if len(c.arguments) == 3 {
		kind, c.usage = RowGradient, "grad(x, u, d)"
	}
	op := c.operation(kind)
	op.Guard = c.guard
	return c.add(op)
}

func (c *call) fullGradient() Value {
	op := c.operation(Gradient)
	op.Index, op.Guard = WholeCost, c.guard
	return c.add(op)
}

// flag returns the value of a keyword that must be True or False.
func (c *call) flag() bool {
	if c.option == None {
		return false
	}
	if math.IsNaN(c.known[c.option]) {
		c.fail(c.Keywords[0].Value.At(), "%s must be True or False", c.Keywords[0].Name.Spelling)
	}
	return c.known[c.option] != 0
}

package language

import (
	"maps"
	"math"
	"math/big"
	"slices"
	"strings"

	"go.starlark.net/syntax"

	"github.com/diffnet/diffnet/internal/input"
)

// quantities holds the values that every text may read.
var quantities = map[string]Kind{"mu": Step, "t": Time, "degree": Degree, "weight": Weight}

// function is a built-in, with the form of a call for errors to show.
type function struct {
	kind  Kind
	usage string
	// optional counts the last arguments that may be left out.
	optional int
}

var functions = map[string]function{
	"grad": {Gradient, "grad(x)", 0}, "compress": {Compress, "compress(x)", 0},
	"mix": {Mix, "mix(x)", 0}, "push": {Mix, "push(x)", 0},
	"hear": {Hear, "hear(x, otherwise)", 1}, "total": {Total, "total(v)", 0},
	"prox": {Prox, "prox(x, s)", 0}, "solve": {Solve, "solve(x, s)", 0}, "argmin": {Argmin, "argmin(x, s)", 0},
	"norm": {Dot, "norm(x)", 0}, "dot": {Dot, "dot(x, y)", 0},
	"sqrt": {Sqrt, "sqrt(x)", 0}, "abs": {Abs, "abs(x)", 0}, "sign": {Sign, "sign(x)", 0},
	"min": {Min, "min(x, y)", 1}, "max": {Max, "max(x, y)", 1},
}

// reserved holds the names that no text may have for its own. Any other built-in name yields to a variable or
// a parameter, so that a text keeps its meaning when the language grows.
var reserved = strings.Fields(
	"w mu t degree range grad mix push prox solve compress norm dot sqrt abs sign min max")

var operators = map[syntax.Token]Kind{syntax.PLUS: Add, syntax.MINUS: Subtract, syntax.STAR: Multiply, syntax.SLASH: Divide}

// Reserved reports whether a name has a meaning of its own in every text.
func Reserved(name string) bool { return slices.Contains(reserved, name) }

// IsName reports whether a text could refer to something by this word.
func IsName(word string) bool {
	e, err := (&syntax.FileOptions{}).ParseExpr("", word, 0)
	name, isName := e.(*syntax.Ident)
	return err == nil && isName && name.Name == word
}

func (s *scope) isVariable(name string) bool { return slices.Contains(s.names, name) }

func (b *builder) expression(expr syntax.Expr) Value {
	if !b.spend(expr) {
		return b.constant(0)
	}
	switch e := expr.(type) {
	case *syntax.Literal:
		return b.number(e)
	case *syntax.Ident:
		return b.read(e)
	case *syntax.ParenExpr:
		return b.nested(e.X)
	case *syntax.CallExpr:
		return b.call(e)
	case *syntax.BinaryExpr:
		return b.operation(e)
	case *syntax.UnaryExpr:
		if e.Op == syntax.PLUS {
			return b.nested(e.X)
		}
		if e.Op == syntax.MINUS {
			return b.apply(Multiply, b.constant(-1), b.nested(e.X))
		}
	case *syntax.IndexExpr, *syntax.SliceExpr:
		return b.fail(e, "there is no indexing; keep an earlier value under a name of its own")
	}
	return b.fail(expr, "only numbers, names, + - * /, brackets and the built-in functions are allowed")
}

func (b *builder) nested(e syntax.Expr) Value {
	b.enter(e)
	v := b.expression(e)
	b.depth--
	return v
}

func (b *builder) number(e *syntax.Literal) Value {
	x := math.NaN()
	switch value := e.Value.(type) {
	case int64:
		x = float64(value)
	case float64:
		x = value
	case *big.Int:
		x, _ = value.Float64()
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return b.fail(e, "%s is not a finite number", input.Shorten(e.Raw))
	}
	return b.constant(x)
}

func (b *builder) read(e *syntax.Ident) Value {
	if v, counts := b.counters[e.Name]; counts {
		return v
	}
	if i := b.parameter(e.Name); i >= 0 {
		return b.leaf(Given, i)
	}
	if i := slices.Index(b.names, e.Name); i >= 0 {
		return b.variable(i)
	}
	if kind, isQuantity := quantities[e.Name]; isQuantity {
		return b.leaf(kind, 0)
	}
	if f, isFunction := functions[e.Name]; isFunction {
		return b.fail(e, "%s is a function; write %s", e.Name, f.usage)
	}
	names := slices.Concat(b.names, slices.Sorted(maps.Keys(quantities)))
	for _, p := range b.parameters {
		names = append(names, p.Name)
	}
	return b.fail(e, "%q is read and never set, and is no parameter; %s", input.Shorten(e.Name), input.Suggest(e.Name, names))
}

func (b *builder) operation(e *syntax.BinaryExpr) Value {
	kind, allowed := operators[e.Op]
	switch {
	case e.Op == syntax.CIRCUMFLEX:
		return b.failAt(e.OpPos, noPowers)
	case e.Op == syntax.EQ:
		return b.failAt(e.OpPos, "arguments have no names; give them in their order")
	case !allowed:
		return b.failAt(e.OpPos, "the operator %s is not allowed; there are + - * /", e.Op)
	}
	x, y := b.expression(e.X), b.expression(e.Y)
	if kind == Divide && b.known[y] == 0 {
		return b.fail(e.Y, "this divides by zero")
	}
	return b.apply(kind, x, y)
}

func calledName(call *syntax.CallExpr) string {
	if name, isName := call.Fn.(*syntax.Ident); isName {
		return name.Name
	}
	return ""
}

// callee returns the function that a call names, if it may be called here and with these arguments.
func (b *builder) callee(call *syntax.CallExpr) (f function, ok bool) {
	name := calledName(call)
	f, exists := functions[name]
	_, isQuantity := quantities[name]
	isOwn := b.isVariable(name) || b.parameter(name) >= 0
	most := 1 + strings.Count(f.usage, ",")
	tooMany := len(call.Args) > most && f.kind != Min && f.kind != Max
	switch {
	case exists && isOwn && !Reserved(name):
		b.fail(call, "%s is this text's own name here; rename that to call the function %s", name, f.usage)
	case isQuantity || !exists && isOwn:
		b.fail(call, "%s is not a function; a product needs its *", name)
	case name == "":
		b.fail(call, "only a built-in function can be called, by its plain name; a product needs its *")
	case !exists:
		b.fail(call, "unknown function %q; %s", input.Shorten(name), input.Suggest(name, slices.Sorted(maps.Keys(functions))))
	case tooMany || len(call.Args) < most-f.optional:
		b.fail(call, "write %s; this has %s", f.usage, input.Count(len(call.Args), "argument"))
	case f.kind.Communicates() && b.section == "start":
		b.fail(call, "start does not communicate, so %s belongs in round", name)
	}
	return f, b.err == nil
}

func (b *builder) call(call *syntax.CallExpr) Value {
	f, ok := b.callee(call)
	if !ok {
		return b.constant(0)
	}
	args := make([]Value, len(call.Args))
	for i, arg := range call.Args {
		args[i] = b.nested(arg)
	}
	b.place = syntax.Start(call)
	name, kind := calledName(call), f.kind
	switch lone := len(args) == 1; {
	case name == "norm" && !b.ops[args[0]].Vector:
		kind = Abs
	case kind == Min && lone:
		kind = Least
	case kind == Max && lone:
		kind = Greatest
	}
	for i, needed := range kind.Declared().takes[:min(len(args), 2)] {
		what := "this argument of " + f.usage
		if needed == aScalar {
			what = "s in " + f.usage
		}
		args[i] = b.require(needed, args[i], call.Args[i], what)
	}
	switch {
	case name == "mix":
		return b.mix(Mix, A1, args[0])
	case name == "push":
		return b.mix(Mix, Push, args[0])
	case name == "norm" && kind == Dot:
		return b.apply(Sqrt, b.apply(Dot, args[0], args[0]), None)
	case len(args) == 1:
		return b.apply(kind, args[0], None)
	}
	result := args[0]
	for _, arg := range args[1:] {
		result = b.apply(kind, result, arg)
	}
	return result
}

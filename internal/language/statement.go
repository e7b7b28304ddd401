package language

import (
	"math"

	"go.starlark.net/syntax"
)

// translate unrolls a section's loops, and turns its statements into operations.
func (s *scope) translate(text section, strict bool) *builder {
	b := s.newBuilder(text.name)
	b.strict = strict
	b.statements(text.statements)
	return b
}

func (b *builder) statements(list []syntax.Stmt) {
	for _, statement := range list {
		if !b.spend(statement) {
			return
		}
		switch s := statement.(type) {
		case *syntax.AssignStmt:
			b.assignment(s)
		case *syntax.ForStmt:
			b.loop(s)
		case *syntax.ExprStmt:
			b.fail(s, "this line sets nothing; write name = value")
		case *syntax.IfStmt:
			b.fail(s, "there is no if; min, max and sign can often take its place")
		default:
			b.fail(s, "only assignments and \"for _ in range(K):\" are allowed")
		}
	}
}

// updated returns the operator within one such as +=.
func updated(token syntax.Token) syntax.Token { return token - syntax.PLUS_EQ + syntax.PLUS }

func (b *builder) assignment(s *syntax.AssignStmt) {
	targets, sources := listed(s.LHS), listed(s.RHS)
	if s.Op != syntax.EQ {
		sources = []syntax.Expr{&syntax.BinaryExpr{X: s.LHS, OpPos: s.OpPos, Op: updated(s.Op), Y: s.RHS}}
	}
	if len(targets) != len(sources) {
		b.fail(s, "the two sides differ in length: %d and %d", len(targets), len(sources))
		return
	}
	values := make([]Value, len(sources))
	for i, source := range sources {
		values[i] = b.expression(source)
	}
	for i, target := range targets {
		name := b.settable(target)
		if name == "w" {
			values[i] = b.require(aVector, b.require(atTheNode, values[i], sources[i], "w"), sources[i], "w")
		}
		b.values[name] = values[i]
	}
}

// settable returns the name that a target stands for, which must be the text's to set.
func (b *builder) settable(target syntax.Expr) string {
	ident, isName := target.(*syntax.Ident)
	if !isName {
		b.fail(target, "only a plain name can be set")
		return ""
	}
	_, counts := b.counters[ident.Name]
	switch {
	case Reserved(ident.Name) && ident.Name != "w":
		b.fail(target, "%s is built in and cannot be set; choose another name", ident.Name)
	case b.parameter(ident.Name) >= 0:
		b.fail(target, "%s is a parameter and cannot be set; choose another name", ident.Name)
	case counts && ident.Name != "_":
		b.fail(target, "%s counts a loop and cannot be set", ident.Name)
	}
	return ident.Name
}

func (b *builder) loop(s *syntax.ForStmt) {
	call, isCall := s.X.(*syntax.CallExpr)
	if !isCall || calledName(call) != "range" || len(call.Args) != 1 {
		b.fail(s.X, "a loop must have the form \"for _ in range(K):\"")
		return
	}
	counter := b.settable(s.Vars)
	if b.isVariable(counter) {
		b.fail(s.Vars, "%s is set elsewhere, so it cannot count a loop; write _", counter)
	}
	count := b.known[b.require(aScalar, b.expression(call.Args[0]), call.Args[0], "the count of a loop")]
	switch {
	case math.IsNaN(count):
		b.fail(call.Args[0], "the count of a loop must be a number or a parameter")
	case count < 0 || count > maxLoopCount || count != math.Trunc(count):
		b.fail(call.Args[0], "the count of a loop must be a whole number from 0 to %d, found %g", maxLoopCount, count)
	}
	b.enter(s)
	for pass := 0.0; pass < count && b.err == nil; pass++ {
		b.counters[counter] = b.constant(pass)
		b.statements(s.Body)
	}
	delete(b.counters, counter)
	b.depth--
}

// enter opens a bracket or a loop.
func (b *builder) enter(at syntax.Node) {
	b.depth++
	if b.depth > maxNesting {
		b.fail(at, "nested more than %d deep", maxNesting)
	}
}

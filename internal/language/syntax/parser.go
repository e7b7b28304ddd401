package syntax

import "fmt"

const maxNesting = 50

// parser descends the grammar. After a mistake it sees only the end of the text, so every rule soon returns.
type parser struct {
	tokens []token
	// next is the index of the token to be read.
	next  int
	depth int
	// inCondition is whether an = here was probably meant to compare.
	inCondition bool
	mistake     *Error
}

// Parse returns the statements of a text, or else its first mistake as an *Error.
func Parse(text string) ([]Statement, error) {
	p := parser{tokens: scan(text)}
	statements := p.block(0)
	if p.mistake != nil {
		return nil, p.mistake
	}
	return statements, nil
}

// ParseExpression is Parse for a text that is one expression.
func ParseExpression(text string) (Expression, error) {
	p := parser{tokens: scan(text)}
	expression := p.expression()
	if p.peek().assigns() {
		p.fail(p.peek().Place, "this is a formula and sets nothing; write only what would follow the =")
	}
	if p.peek().kind != newlineToken || p.next+2 < len(p.tokens) {
		p.unexpected("the end of the formula")
	}
	if p.mistake != nil {
		return nil, p.mistake
	}
	return expression, nil
}

// look returns the token at a distance from the next one. Outside the text that is its end.
func (p *parser) look(distance int) token {
	if i := p.next + distance; 0 <= i && i < len(p.tokens) && p.mistake == nil {
		return p.tokens[i]
	}
	return p.tokens[len(p.tokens)-1]
}

func (p *parser) peek() token { return p.look(0) }

func (p *parser) take() token {
	t := p.peek()
	p.next++
	return t
}

// accept takes a run of symbols or reserved words, if all of it comes next.
func (p *parser) accept(run ...string) bool {
	for i, text := range run {
		if !p.look(i).is(text) {
			return false
		}
	}
	p.next += len(run)
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.unexpected("'" + text + "'")
	}
}

// nested applies a rule one level deeper.
func nested[T any](p *parser, rule func() T) T {
	p.depth++
	if p.depth > maxNesting {
		p.fail(p.peek().Place, fmt.Sprintf("nested more than %d deep", maxNesting))
	}
	result := rule()
	p.depth--
	return result
}

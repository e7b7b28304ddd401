package arrayfile

import (
	"errors"
	"strconv"
	"strings"
)

// literal is a value in the part of Python's syntax that a .npy header uses.
type literal struct {
	// opener is '(', '[' or '{' for a collection, '\'' for a string, and 0 for a
	// bare word such as True or 12.
	opener byte
	text   string
	items  []literal // a dictionary's keys and values alternate
}

func (l literal) isString() bool { return l.opener == '\'' }

// lookUp returns a dictionary's value for key, or the zero literal.
func (l literal) lookUp(key string) literal {
	for i := 0; l.opener == '{' && i+1 < len(l.items); i += 2 {
		if l.items[i].text == key {
			return l.items[i+1]
		}
	}
	return literal{}
}

const maxLiteralDepth = 32

var errLiteral = errors.New("not a Python literal")

func parseLiteral(text string) (literal, error) {
	p := literalParser{rest: text}
	value, err := p.value(0)
	if err != nil {
		return literal{}, err
	}
	if strings.TrimSpace(p.rest) != "" {
		return literal{}, errLiteral
	}
	return value, nil
}

type literalParser struct{ rest string }

func (p *literalParser) skipSpace() { p.rest = strings.TrimLeft(p.rest, " \t\r\n") }

func (p *literalParser) startsWith(c byte) bool { return p.rest != "" && p.rest[0] == c }

func (p *literalParser) value(depth int) (literal, error) {
	p.skipSpace()
	if p.rest == "" || depth > maxLiteralDepth {
		return literal{}, errLiteral
	}
	// Python 2 marks a Unicode string with a u.
	if strings.HasPrefix(p.rest, "u'") || strings.HasPrefix(p.rest, `u"`) {
		p.rest = p.rest[1:]
	}
	switch p.rest[0] {
	case '(':
		return p.collection(')', depth)
	case '[':
		return p.collection(']', depth)
	case '{':
		return p.collection('}', depth)
	case '\'', '"':
		return p.quoted()
	}
	end := strings.IndexAny(p.rest, ",:)]} \t\r\n")
	if end <= 0 {
		return literal{}, errLiteral
	}
	word := p.rest[:end]
	p.rest = p.rest[end:]
	return literal{text: word}, nil
}

func (p *literalParser) collection(closer byte, depth int) (literal, error) {
	collection := literal{opener: p.rest[0]}
	p.rest = p.rest[1:]
	p.skipSpace()
	for !p.startsWith(closer) {
		item, err := p.value(depth + 1)
		if err != nil {
			return literal{}, err
		}
		collection.items = append(collection.items, item)
		separator := byte(',')
		if closer == '}' && len(collection.items)%2 == 1 {
			separator = ':'
		}
		p.skipSpace()
		if p.startsWith(separator) {
			p.rest = p.rest[1:]
			p.skipSpace()
		} else if !p.startsWith(closer) {
			return literal{}, errLiteral
		}
	}
	p.rest = p.rest[1:]
	return collection, nil
}

func (p *literalParser) quoted() (literal, error) {
	quote := p.rest[0]
	p.rest = p.rest[1:]
	var text strings.Builder
	for !p.startsWith(quote) {
		// Go knows every escape that Python's repr writes.
		r, _, rest, err := strconv.UnquoteChar(p.rest, quote)
		if err != nil {
			return literal{}, errLiteral
		}
		text.WriteRune(r)
		p.rest = rest
	}
	p.rest = p.rest[1:]
	return literal{opener: '\'', text: text.String()}, nil
}

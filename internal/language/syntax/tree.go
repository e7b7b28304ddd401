// Package syntax parses the text of an algorithm, which is a small part of Python. It knows no name's meaning.
package syntax

// Place is where something begins in a text. Both count from 1, and columns count characters.
type Place struct{ Line, Column int }

// At returns the place itself, so that whatever embeds one says where it is.
func (p Place) At() Place { return p }

// Error is a mistake in a text.
type Error struct {
	Place
	Cause string
}

func (e *Error) Error() string { return e.Cause }

// Statement is an *Assignment, a *Loop or an *If.
type Statement interface {
	At() Place
	statement()
}

// Assignment sets each target to the value in the same position. x += y is given as x = x + y.
// The two sides may differ in length, as in u, d = sample().
type Assignment struct {
	Place
	Targets []*Name
	Values  []Expression
}

// Loop is "for Counter in range(Count):".
type Loop struct {
	Place
	Counter *Name
	Count   Expression
	Body    []Statement
}

// If has an elif as the only statement of its Else.
type If struct {
	Place
	Condition  Expression
	Then, Else []Statement
}

// Expression is a *Number, *Name, *Unary, *Binary, *Comparison, *Choice or *Call.
// Brackets leave no trace, but for the place of what they enclose.
type Expression interface {
	At() Place
	expression()
}

// Number is finite.
type Number struct {
	Place
	Value float64
}

// Name is as it was written. Normal says which spellings are one.
type Name struct {
	Place
	Spelling string
}

// Operator is spelt as in Python, however it was written.
type Operator string

// Unary has the operator +, - or not.
type Unary struct {
	Place
	Operator Operator
	X        Expression
}

// Binary has one of + - * / % ** @ and or, which stands at OperatorAt.
type Binary struct {
	Place
	Operator   Operator
	OperatorAt Place
	X, Y       Expression
}

// Comparison is a chain such as a < b <= c, with one operand more than it has of < <= > >= == !=.
type Comparison struct {
	Place
	Operators []Operator
	Operands  []Expression
}

// Choice is "Then if Condition else Else".
type Choice struct {
	Place
	Condition, Then, Else Expression
}

// Call has its arguments without names first.
type Call struct {
	Place
	Function  *Name
	Arguments []Expression
	Keywords  []Keyword
}

// Keyword is an argument with a name.
type Keyword struct {
	Name  *Name
	Value Expression
}

func (*Assignment) statement() {}
func (*Loop) statement()       {}
func (*If) statement()         {}

func (*Number) expression()     {}
func (*Name) expression()       {}
func (*Unary) expression()      {}
func (*Binary) expression()     {}
func (*Comparison) expression() {}
func (*Choice) expression()     {}
func (*Call) expression()       {}

// Parts returns the expressions that one is made of, without the values of keywords.
func Parts(expression Expression) []Expression {
	switch e := expression.(type) {
	case *Unary:
		return []Expression{e.X}
	case *Binary:
		return []Expression{e.X, e.Y}
	case *Comparison:
		return e.Operands
	case *Choice:
		return []Expression{e.Then, e.Condition, e.Else}
	case *Call:
		return e.Arguments
	}
	return nil
}

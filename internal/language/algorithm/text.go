package algorithm

import (
	"crypto/sha256"
	"fmt"
	"sync"

	"github.com/diffnet/diffnet/internal/language"
)

// text is an algorithm that is written in the language of package language.
type text struct {
	description Description
	code        func() *language.Code
	fingerprint func() string
}

func newText(d Description, code func() *language.Code) *text {
	return &text{d, code, sync.OnceValue(func() string {
		return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, *code())))
	})}
}

// written returns a built-in text, which is compiled when it is first used.
func written(d Description) *text {
	return newText(d, sync.OnceValue(func() *language.Code {
		code, err := language.Compile(d.Source, d.Parameters)
		if err != nil {
			panic(err) // a test compiles every built-in
		}
		return code
	}))
}

func (t *text) Describe() Description { return t.description }

func (t *text) Code() *language.Code { return t.code() }

func (t *text) Fingerprint() string { return t.fingerprint() }

func (t *text) Weights() Weights {
	code := t.code()
	mixes, pushes := code.Uses(language.Mix, language.MixChange), code.Uses(language.Push, language.PushChange)
	switch {
	case mixes:
		return Weights{A1: "a", AlsoPushes: pushes}
	case pushes:
		return Weights{A1: "a", Pushes: true}
	}
	return Weights{}
}

func (t *text) Round(n *Node) {
	code := t.code()
	kept := []block{n.W}
	for _, v := range code.Kept[1:] {
		kept = append(kept, n.Remember(n.rowsOf(v.Vector)))
	}
	newLayout(n, code.Start, nil, kept).layDown()
	n.EndStart()
	newLayout(n, code.Round, code.Messages, kept).layDown()
}

func (s Shape) rowsOf(vector bool) int {
	if vector {
		return s.Dimension
	}
	return 1
}

package language

import "slices"

// Opaque returns a program that stands for code which diffnet cannot read. It leaves w as it is, and
// has exchanges of the given lengths. It has each operation for which a scenario may set something, and uses none.
func Opaque(dimension int, lengths []int) *Program {
	const w, zero Value = 0, 1
	vector := Type{Vector: true}
	p := &Program{Kept: []Variable{{"w", vector}}}
	ops := []Op{{Kind: Load, A: None, B: None, Type: vector}, {Kind: Constant, A: None, B: None}}
	p.Start = Routine{Ops: slices.Clone(ops), Results: []Value{w}}
	ops = append(ops,
		Op{Kind: Step, A: None, B: None}, Op{Kind: Weight, A: None, B: None, Type: Type{OnLinks: true}},
		Op{Kind: Gradient, A: w, B: None, Type: vector}, Op{Kind: Compress, A: w, B: None, Type: vector},
		Op{Kind: Prox, A: w, B: zero, Type: vector})
	for i, length := range lengths {
		values := slices.Concat(slices.Repeat([]Value{w}, length/dimension), slices.Repeat([]Value{zero}, length%dimension))
		p.Exchanges = append(p.Exchanges, Exchange{Number: i, Values: values, Serves: EveryLink, Perishes: true})
		ops = append(ops, Op{Kind: Hear, A: values[0], B: values[0], Type: ops[values[0]].join(Type{OnLinks: true}), Stage: i + 1})
	}
	p.Round = Routine{Ops: ops, Results: []Value{w}}
	return p
}

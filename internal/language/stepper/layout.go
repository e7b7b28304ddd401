package stepper

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

type block = lanes.Block

// layout gives each operation of a routine a block, and lays down its step.
type layout struct {
	*Node
	language.Routine
	exchanges []language.Exchange
	// kept holds the blocks of the names that last, and blocks that of each operation.
	kept, blocks []block
	// lastUse holds the last operation that reads each one, and uses how many do.
	// A result counts as read after the last operation.
	lastUse []language.Value
	uses    []int
	// lent marks the operations whose block becomes spare after its last use. spare holds such blocks by their rows.
	lent  []bool
	spare map[int][]block
	// short holds the short form of each part of a compressed value, if that is shorter.
	short map[language.Value][]block
	// fused describes the totals that have been rewritten. readOnArrival marks what is heard and gets no block.
	fused         map[language.Value]fusedTotal
	readOnArrival []bool
	// targets holds those that come with each sample.
	targets map[language.Value]lanes.Row
	// message is that of the last exchange, and pieces says where its values are.
	message *Message
	pieces  []piece
}

func newLayout(n *Node, r language.Routine, exchanges []language.Exchange, kept []block) *layout {
	count := len(r.Ops)
	l := &layout{
		Node: n, Routine: withoutCopiesToLinks(r), exchanges: exchanges, kept: kept,
		blocks: make([]block, count), lastUse: make([]language.Value, count), uses: make([]int, count),
		lent: make([]bool, count), spare: map[int][]block{}, short: map[language.Value][]block{},
		targets: map[language.Value]lanes.Row{},
	}
	l.readOnArrival = make([]bool, count)
	for i, op := range l.Ops {
		l.readOnArrival[i] = op.Kind == language.Ask && l.Ops[op.A].Kind != language.Gate
	}
	l.countUses()
	l.fuseTotals()
	l.fuseDescents()
	l.countUses()
	return l
}

// countUses leaves out those by operations that nothing needs.
func (l *layout) countUses() {
	clear(l.uses)
	clear(l.lastUse)
	use := func(v language.Value, by int) {
		l.lastUse[v] = max(l.lastUse[v], language.Value(by))
		l.uses[v]++
	}
	for _, result := range l.Results {
		use(result, len(l.Ops))
	}
	for i, op := range slices.Backward(l.Ops) {
		for _, operand := range op.Operands() {
			if l.uses[i] > 0 {
				use(operand, i)
			}
		}
	}
}

// withoutCopiesToLinks lets operations read a node's value where the routine has a copy of it on each link.
func withoutCopiesToLinks(r language.Routine) language.Routine {
	source := func(v language.Value) language.Value {
		if v != language.None && r.Ops[v].Kind == language.Spread && r.Ops[v].Scalar() == r.Ops[r.Ops[v].A].Scalar() {
			return r.Ops[v].A
		}
		return v
	}
	r.Ops = slices.Clone(r.Ops)
	for i, op := range r.Ops {
		if !op.Kind.Communicates() {
			r.Ops[i].A = source(op.A)
		}
		r.Ops[i].B = source(op.B)
		r.Ops[i].C = source(op.C)
	}
	return r
}

func (l *layout) layDown() {
	stage := 0
	for i, op := range l.Ops {
		if op.Stage > stage {
			l.exchange(l.exchanges[stage])
			stage++
		}
		v := language.Value(i)
		if l.uses[v] == 0 || l.absorbed(v) {
			continue
		}
		l.blocks[v] = l.place(v)
		l.step(v)
		l.release(v, op)
		if op.Kind == language.Subtract && l.absorbed(op.B) {
			l.release(op.B, l.Ops[op.B])
		}
	}
	l.keepResults()
}

// parts returns how many parts a value has: one for each link, or one for the node.
func (n *Node) parts(t language.Type) int {
	if t.OnLinks {
		return n.Degree
	}
	return 1
}

// part returns a value on link j. That of the node stands on every link.
func (l *layout) part(v language.Value, j int) block {
	if v == language.None {
		return nil
	}
	if !l.Ops[v].OnLinks || len(l.blocks[v]) == 0 {
		return l.blocks[v]
	}
	size := l.Ops[v].Rows(l.Dimension) * l.Lanes
	return l.blocks[v][j*size:][:size]
}

// absorbed reports whether a value is the product in a - s b, which the very next operation takes in one pass.
func (l *layout) absorbed(v language.Value) bool {
	product := l.Ops[v]
	if product.Kind != language.Multiply || !l.Ops[product.A].Scalar() || l.uses[v] != 1 || int(v)+1 == len(l.Ops) {
		return false
	}
	next := l.Ops[v+1]
	return next.Kind == language.Subtract && next.B == v && next.Stage == product.Stage
}

// place returns the block for a value. A result goes straight to its name's block if the old value is no longer needed.
func (l *layout) place(v language.Value) block {
	op := l.Ops[v]
	if l.readOnArrival[v] {
		return nil
	}
	switch op.Kind {
	case language.Load:
		return l.kept[op.Index]
	case language.Step:
		return block(l.Step)
	case language.Weight:
		return l.A1.Others
	case language.Share:
		return l.Push.Others
	case language.Given:
		return l.Parameters[op.Index]
	case language.Target:
		return block(l.targets[op.A])
	case language.Nodes:
		return slices.Repeat(block{float64(l.Nodes)}, l.Lanes)
	case language.Eye:
		return l.identity()
	case language.Constant:
		return slices.Repeat(block{op.Number}, l.Lanes)
	case language.Degree:
		return slices.Repeat(block{float64(l.Degree)}, l.Lanes)
	}
	if name := slices.Index(l.Results, v); name >= 0 && l.mayOverwrite(name, v) {
		return l.kept[name]
	}
	l.lent[v] = true
	rows := l.rowsOf(op.Type)
	for i, spare := range slices.Backward(l.spare[rows]) {
		if m := l.message; m == nil || !m.Stays || !sameBlock(spare, m.Sent[0]) {
			l.spare[rows] = slices.Delete(l.spare[rows], i, i+1)
			return spare
		}
	}
	return l.newBlock(rows)
}

func sameBlock(a, b block) bool { return len(a) > 0 && len(b) > 0 && &a[0] == &b[0] }

// mayOverwrite reports whether an operation can write over a name's old value.
func (l *layout) mayOverwrite(name int, v language.Value) bool {
	old := slices.IndexFunc(l.Ops, func(op language.Op) bool { return op.Kind == language.Load && op.Index == name })
	inPlace := l.Ops[v].Kind == language.Add || l.Ops[v].Kind == language.Subtract
	return old < 0 || l.lastUse[old] < v || l.lastUse[old] == v && inPlace
}

// release makes spare the blocks of the operands that an operation was the last to read.
func (l *layout) release(v language.Value, op language.Op) {
	for _, operand := range op.Operands() {
		if l.lastUse[operand] == v && l.lent[operand] {
			l.lent[operand] = false
			rows := len(l.blocks[operand]) / l.Lanes
			l.spare[rows] = append(l.spare[rows], l.blocks[operand])
		}
	}
}

// keepResults copies the results that are not yet in their names' blocks. One that
// is another name's old value is set aside first, since that name may change too.
func (l *layout) keepResults() {
	var copies [][2]block
	for name, result := range l.Results {
		from := l.blocks[result]
		if len(from) == 0 || sameBlock(from, l.kept[name]) {
			continue
		}
		if l.Ops[result].Kind == language.Load {
			aside := slices.Clone(from)
			copies = slices.Insert(copies, 0, [2]block{aside, from})
			from = aside
		}
		copies = append(copies, [2]block{l.kept[name], from})
	}
	for _, pair := range copies {
		l.do(func() { copy(pair[0], pair[1]) })
	}
}

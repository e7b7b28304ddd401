package moments

import (
	"maps"
	"slices"
)

// This file takes the mean over a round's draws, and turns what is left of them into one more noise.
//
// A node's indicator of being awake is its chance p plus a noise u of variance p (1 - p). Products of different sets U
// of such noises are uncorrelated. So with g_t for the indicators of the turns, each of which has the chance c,
//
//	s' = sum_U u_U (a_U + sum_t g_t a_Ut)
//
// has the second moments sum_U Var(u_U) (m_U m_U' + c sum_t a_Ut a_Ut' - b_U b_U'), where b_U = c sum_t a_Ut and
// m_U = a_U + b_U. The mean is m_U for the empty set.

// share is a multiple of a number, in one row of the new state.
type share struct {
	row    int
	weight float64
	value  affine
}

// expansion holds the shares of each m_U, a_Ut and b_U, by the number of the event of U, or of U and t.
type expansion struct{ means, inTurn, ofTurns map[int][]share }

func (b *builder) averageOverDraws() {
	if len(b.products) == 0 || !b.allowRandom() {
		return
	}
	e := expansion{map[int][]share{}, map[int][]share{}, map[int][]share{}}
	var rows []int
	for i, a := range b.after {
		if a.drawn() {
			for _, p := range b.split(vector{a}) {
				b.expand(e, p.event, share{len(rows), 1, p.vector[0]})
			}
			rows = append(rows, i)
		}
	}
	if rows == nil || b.failed() {
		return
	}
	places, means := b.addUp(e.means[certain])
	delete(e.means, certain)
	causes := slices.Concat(b.squares(e.means, 1, len(rows)),
		b.squares(e.inTurn, b.chanceOfATurn(), len(rows)), b.squares(e.ofTurns, -1, len(rows)))
	noise := b.addSource(len(rows), causes...)
	for i, place := range places {
		b.after[rows[place]] = b.sum(1, means[i:i+1], 1, noise[place:])[0]
	}
}

func (b *builder) chanceOfATurn() float64 {
	if !b.Rota.Random() {
		return 1
	}
	return 1 / float64(len(b.Rota.Turns))
}

// expand adds what multiplies an event's indicator to each set U of the nodes that it needs awake.
func (b *builder) expand(e expansion, number int, whole share) {
	for _, part := range b.subsetsOf(number) {
		s := whole
		s.weight = part.weight
		if part.inTurn != part.alone {
			e.inTurn[part.inTurn] = append(e.inTurn[part.inTurn], s)
			s.weight *= b.chanceOfATurn()
			e.ofTurns[part.alone] = append(e.ofTurns[part.alone], s)
		}
		e.means[part.alone] = append(e.means[part.alone], s)
		b.added += 8
	}
}

// subset is some of an event's nodes, alone and with its turn. weight is the chance that the others are awake.
type subset struct {
	alone, inTurn int
	weight        float64
}

func (b *builder) subsetsOf(number int) []subset {
	const mostAwake = 12
	whole := b.events[number]
	if len(whole.awake) > mostAwake {
		b.fail(TooManyDraws)
	}
	if known := b.subsets[number]; known != nil || b.failed() {
		return known
	}
	for choice := range 1 << len(whole.awake) {
		var some []int
		weight := 1.0
		for bit, k := range whole.awake {
			if choice>>bit&1 == 1 {
				some = append(some, k)
			} else {
				weight *= b.links.Awake[k]
			}
		}
		part := subset{b.numberOf(event{anyTurn, some}), b.numberOf(event{whole.turn, some}), weight}
		b.subsets[number] = append(b.subsets[number], part)
		b.added += 100
	}
	return b.subsets[number]
}

// addUp returns the rows that have any shares, which are in their order, and the sum in each.
func (b *builder) addUp(shares []share) (rows []int, sums vector) {
	for i, s := range shares {
		b.add(s.weight, s.value)
		if i+1 == len(shares) || shares[i+1].row != s.row {
			rows = append(rows, s.row)
			sums = append(sums, b.take())
		}
	}
	return rows, sums
}

// squares returns a cause for each event's x x', times a factor and Var(u_U), in a source of some size.
func (b *builder) squares(byEvent map[int][]share, factor float64, size int) (causes []cause) {
	for _, number := range slices.Sorted(maps.Keys(byEvent)) {
		weight := factor
		for _, k := range b.events[number].awake {
			weight *= b.links.Awake[k] * (1 - b.links.Awake[k])
		}
		rows, inputs := b.addUp(byEvent[number])
		addCovariance := func(dst, moments []float64) {
			for i, row := range rows {
				to := dst[row*size:][:size]
				for j, moment := range moments[i*len(rows):][:len(rows)] {
					to[rows[j]] += weight * moment
				}
			}
		}
		work := float64(2 * len(rows) * len(rows))
		causes = append(causes, cause{inputs: inputs, work: work, addCovariance: addCovariance})
	}
	return causes
}

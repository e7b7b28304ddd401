package lanes

// Term is a weight on one of some numbered things, such as the rows of a table.
type Term struct {
	Index  int
	Weight float64
}

// SumRows sets dst to a weighted sum of some of a table's rows, which lie stride apart.
// Each sum runs from 0 through the terms in order. dst must not overlap those rows.
func SumRows(dst Row, terms []Term, table []float64, stride int) {
	if len(terms) > 0 && vectorPart(len(dst)) > 0 {
		mustHaveRows(table, terms, stride, len(dst))
		sumRowsKernel(&dst[0], len(dst), terms, &table[0], stride, false)
		return
	}
	clear(dst)
	AddRows(dst, terms, table, stride)
}

// AddRows is SumRows whose sums begin at dst.
func AddRows(dst Row, terms []Term, table []float64, stride int) {
	done := vectorPart(len(dst))
	if len(terms) > 0 && done > 0 {
		mustHaveRows(table, terms, stride, done)
		sumRowsKernel(&dst[0], done, terms, &table[0], stride, true)
	}
	for i := done; i < len(dst); i++ {
		sum := dst[i]
		for _, t := range terms {
			sum += float64(t.Weight * table[t.Index*stride+i])
		}
		dst[i] = sum
	}
}

func mustHaveRows(table []float64, terms []Term, stride, length int) {
	for _, t := range terms {
		if uint(t.Index*stride) > uint(len(table)) || t.Index*stride+length > len(table) {
			panic("lanes: a table is too short")
		}
	}
}

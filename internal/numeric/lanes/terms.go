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
		for _, t := range terms {
			if uint(t.Index*stride) > uint(len(table)) || t.Index*stride+len(dst) > len(table) {
				panic("lanes: a table is too short")
			}
		}
		sumRowsKernel(&dst[0], len(dst), terms, &table[0], stride)
		return
	}
	clear(dst)
	for _, t := range terms {
		for i, x := range table[t.Index*stride:][:len(dst)] {
			dst[i] += float64(t.Weight * x)
		}
	}
}

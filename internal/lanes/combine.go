package lanes

// Differences sets dst = sum_j weights_j (others_j - own), where row j of weights goes
// with others[j], and a lane leaves out the others that it does not have. dst must be
// a block of its own.
func Differences(dst, own Block, weights Block, others []Partial) {
	clear(dst)
	for j, other := range others {
		lanes := len(weights) / len(others)
		for row := 0; row < len(other.Values); row += lanes {
			for t, weight := range weights.Row(j, lanes) {
				if other.Has(t) {
					dst[row+t] += float64(weight * (other.Values[row+t] - own[row+t]))
				}
			}
		}
	}
}

// Combine sets dst to own plus the Differences.
func Combine(dst, own Block, weights Block, others []Partial) {
	Differences(dst, own, weights, others)
	Add(dst, dst, own)
}

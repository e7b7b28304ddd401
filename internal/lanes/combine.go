package lanes

// Differences sets dst = sum_j weights_j (others_j - own), where row j of weights goes
// with others[j], and a lane leaves out the others that it does not have. dst must be
// a block of its own.
func Differences(dst, own Block, weights Block, others []Partial) {
	combine(dst, own, weights, others, false)
}

// Combine sets dst to own plus the Differences.
func Combine(dst, own Block, weights Block, others []Partial) {
	combine(dst, own, weights, others, true)
}

func combine(dst, own Block, weights Block, others []Partial, addOwn bool) {
	own = own[:len(dst)]
	lanes := 1
	if len(weights) != len(others) {
		lanes = len(weights) / len(others)
	}
	done := vectorLanes(dst, Row(weights[:min(lanes, len(weights))]))
	if done > 0 {
		for _, other := range others {
			other.mustCover(len(dst), lanes)
		}
		combineKernel(&dst[0], &own[0], &weights[0], others, len(dst), lanes, addOwn)
	}
	for t := done; t < lanes; t++ {
		for i := t; i < len(dst); i += lanes {
			dst[i] = 0
		}
		for j := range others {
			if !others[j].Has(t) {
				continue
			}
			weight, other := weights[j*lanes+t], others[j].Values[:len(dst)]
			for i := t; i < len(dst); i += lanes {
				dst[i] += float64(weight * (other[i] - own[i]))
			}
		}
		for i := t; addOwn && i < len(dst); i += lanes {
			dst[i] += own[i]
		}
	}
}

// mustCover makes sure that a kernel which reads so many values and lanes stays in bounds.
func (p Partial) mustCover(values, lanes int) {
	if p.Values != nil && len(p.Values) < values || p.Present != nil && len(p.Present) < lanes {
		panic("lanes: a block or a mask is too short")
	}
}

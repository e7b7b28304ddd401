package lanes

// Differences sets dst = sum_j weights_j (others_j - own), where row j of weights goes
// with others[j], and a lane leaves out the others that it does not have. dst must be
// a block of its own.
func Differences(dst, own Block, weights Block, others []Partial) {
	combine(dst, own, nil, weights, others, false)
}

// DifferencesOr is Differences in which a lane takes standIn for the others that it does not have, unless that is nil.
func DifferencesOr(dst, own, standIn Block, weights Block, others []Partial) {
	combine(dst, own, standIn, weights, others, false)
}

// Combine sets dst to own plus the Differences.
func Combine(dst, own Block, weights Block, others []Partial) {
	combine(dst, own, nil, weights, others, true)
}

func combine(dst, own, standIn Block, weights Block, others []Partial, addOwn bool) {
	own = own[:len(dst)]
	lanes := 1
	if len(weights) != len(others) {
		lanes = len(weights) / len(others)
	}
	if vectorLanes(dst, min(lanes, len(weights))) > 0 {
		for j := range others {
			others[j].mustCover(len(dst), lanes)
		}
		var first *float64
		if standIn != nil {
			first = &standIn[:len(dst)][0]
		}
		combineKernel(&dst[0], &own[0], &weights[0], others, len(dst), lanes, first, addOwn)
		return
	}
	clear(dst)
	for j := range others {
		other := &others[j]
		for t, weight := range weights[j*lanes:][:lanes] {
			values := standIn
			if other.Has(t) {
				values = other.Values
			} else if standIn == nil {
				continue
			}
			values = values[:len(dst)]
			for i := t; uint(i) < uint(len(dst)); i += lanes {
				dst[i] += float64(weight * (values[i] - own[i]))
			}
		}
	}
	for i := 0; addOwn && i < len(dst); i++ {
		dst[i] += own[i]
	}
}

// mustCover makes sure that a kernel which reads so many values and lanes stays in bounds.
func (p *Partial) mustCover(values, lanes int) {
	if p.Values != nil && len(p.Values) < values || p.Present != nil && len(p.Present) < lanes {
		panic("lanes: a block or a mask is too short")
	}
}

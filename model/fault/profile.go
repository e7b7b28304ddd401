package fault

// Profile returns the fault's own long-run consequences for a link that it covers.
func (f Fault) Profile() Profile {
	p := Profile{Delivery: 1}
	f.addTo(&p)
	return p
}

// addTo adds the fault's long-run consequences to a profile.
func (f *Fault) addTo(p *Profile) {
	if summarise := f.Kind.declared().summarise; summarise != nil {
		summarise(*f, p)
	}
}

// Profile sums up a link under faults that last.
type Profile struct {
	// Delivery is the probability that a message arrives.
	Delivery float64
	// Burst is the longest mean bad spell in rounds, or 0 if losses are independent.
	Burst float64
	// Lag is the delay in rounds.
	Lag int
	// Distortion bounds the typical error of a received value.
	Distortion float64
	// Quantized says that received values are rounded.
	Quantized bool
	// Lies says that the sender does.
	Lies bool
}

// lossy reports whether some messages arrive and others do not.
func (p Profile) lossy() bool { return p.Delivery > 0 && p.Delivery < 1 }

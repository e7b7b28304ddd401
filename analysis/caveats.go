package analysis

import "slices"

// Caveats returns sentences on where the prediction is approximate or missing.
func (p *Prediction) Caveats() []string {
	var caveats []string
	switch {
	case p.end.followed:
		caveats = append(caveats, "Nothing here is random, so (8) stands for where the recursion ends "+
			"when it is followed in matrix form, with any compression, quantization and jumps.")
	case p.end.limitByFormula && p.DerivedFrom != "":
		caveats = append(caveats, "On a network that changes, (8) stands for the fixed point of a whole period, or of the mean round, and (24) has the weights of all its rounds.")
	case p.DerivedFrom != "":
		caveats = append(caveats, "The prediction comes from the recursion that the nodes run, in matrix form: (8) stands for its fixed point, and (24) for the limit of that at small steps.")
	}
	if p.end.scatters && p.network.regime.Rarity > 0 && p.network.regime.Fluctuating && p.Notes == nil {
		cause := "Chance"
		if slices.ContainsFunc(p.network.faults, lossy) {
			cause = "Loss"
		}
		caveats = append(caveats, cause+" changes what an algorithm conserves, so that each of its trials ends somewhere else; the prediction is for their mean.")
	}
	if p.Approximate != "" {
		caveats = append(caveats, "The prediction is approximate: "+p.Approximate+".")
	}
	if p.MSDNote != "" {
		caveats = append(caveats, "T"+p.MSDNote[1:]+".")
	}
	for _, note := range p.Notes {
		caveats = append(caveats, "There is "+note+".")
	}
	if p.Mixing != nil {
		caveats = append(caveats, p.Mixing.Sentence())
	}
	if p.Stable == nil && p.Notes == nil && p.StableNote == unresolvedMode {
		caveats = append(caveats, "Stability is not known, since "+unresolvedMode+"; theory: full allows more.")
	}
	if p.modes.stepLeftOut {
		caveats = append(caveats, "The search for the largest stable step gave up; "+
			"on a large network, theory: full lets it go further.")
	}
	return caveats
}

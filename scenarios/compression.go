package scenarios

import (
	"math"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/compression"
)

func compressionKeys() *declaration {
	keep := func() []*declaration {
		return []*declaration{key("keep", anInteger(1, maxDimension+1).needed(), "How many coordinates are sent.")}
	}
	variants := []variant{
		{string(compression.Top), keep()},
		{string(compression.Random), keep()},
		{string(compression.Levels), []*declaration{key("levels", anInteger(1, math.MaxInt32).needed(), "The levels above zero to which a coordinate is rounded.")}},
		{string(compression.Sign), nil},
		{noCompression, nil},
	}
	var kinds []string
	for _, v := range variants {
		kinds = append(kinds, v.kind)
	}
	return aMapping(key("kind", aChoice("", kinds...).needed(), "The way to shorten a vector.")).withKinds(variants).called("a mapping such as {kind: top, keep: 2}")
}

// noCompression lets a sweep include the case without.
const noCompression = "none"

func readCompression(scenario value, e *Experiment) {
	v := scenario.get("compression")
	if !v.given() {
		return
	}
	kind := v.get("kind")
	own := v.as(v.declared.ofKind(kind.choice()))
	if kind.overridden(e) { // the keys of the other kinds are for other experiments
		kind.recordOverride(e)
		v.refuseUnknown(v.declared.allKeys())
		own.checkDeclared()
	} else {
		own.checkKeys()
	}
	scheme := compression.Scheme{Kind: compression.Kind(kind.choice())}
	switch scheme.Kind {
	case noCompression:
		return
	case compression.Top, compression.Random:
		scheme.Keep = own.get("keep").integer()
	case compression.Levels:
		scheme.Levels = own.get("levels").integer()
	}
	switch m := e.Costs.Dimension(); {
	case !scheme.Valid(m):
		v.get("keep").fail("must be at most the dimension, %d, found %d", m, scheme.Keep)
	case e.Algorithm().Uses(language.Compress):
		e.Setup.Options.Compression = scheme
	case !scenario.get("strategy").excuses(e):
		v.note("compression does not apply to %s, which never calls compress; %s does", e.Strategy, strategiesWith(language.Compress))
	}
}

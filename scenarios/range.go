package scenarios

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// This file spells out a range of a sweep. Each value is the float nearest to the exact one, taking
// the ends as decimals. So it is 0.3 and not 0.30000000000000004, and the same on every machine.

func aRange() *declaration {
	return aMapping(
		key("from", aNumber(-unbounded, unbounded).needed(), "The first value."),
		key("to", aNumber(-unbounded, unbounded).needed(), "The last value."),
		key("count", anInteger(1, maxShardedExperiments).called("the number of values").needed(), "The number of values, with both ends."),
		key("log", aFlag(), "With true, the values have equal ratios instead of equal distances."),
	)
}

// choices returns the values that a sweep gives one key, from a list or a range.
func (v value) choices() []value {
	if !v.isMapping() {
		return v.items()
	}
	if !v.get("from").given() && !v.get("to").given() && !v.get("count").given() {
		v.expectInstead(aSweptList)
	}
	v.checkKeys()
	if v.err != nil {
		return nil
	}
	from, to, count := v.get("from").decimal(), v.get("to").decimal(), v.get("count").integer()
	spaced, same := evenlySpaced, from.Cmp(to) == 0
	if v.get("log").flag() {
		spaced = logSpaced
	}
	switch {
	case count == 1 && !same:
		v.get("count").fail("one value cannot be both ends of the range; give at least 2")
	case count > 1 && same:
		v.fail("from and to are the same, so the range would repeat one value %d times", count)
	case v.get("log").flag() && from.Sign()*to.Sign() <= 0:
		v.fail("with log, from and to must both be above 0, or both below")
	}
	if v.err != nil {
		return nil
	}
	var values []value
	for i, x := range append(spaced(from, to, count-1), to) {
		node := v.document.placedLike(v.node, yaml.Node{Kind: yaml.ScalarNode, Value: spellRational(x)})
		if i > 0 && node.Value == values[i-1].node.Value {
			v.fail("from and to are too close for %d different values", count)
			return nil
		}
		values = append(values, v.child(strconv.Itoa(i), node))
	}
	return values
}

// decimal returns a number as its shortest decimal. A whole one keeps all 64 bits, as a seed must.
func (v value) decimal() *big.Rat {
	if whole, err := strconv.ParseInt(v.node.Value, 10, 64); err == nil {
		return new(big.Rat).SetInt64(whole)
	}
	x, _ := new(big.Rat).SetString(strconv.FormatFloat(v.number(), 'e', -1, 64))
	return x
}

func spellRational(x *big.Rat) string {
	if x.IsInt() && x.Num().IsInt64() {
		return x.Num().String()
	}
	nearest, _ := x.Float64()
	if nearest == math.Trunc(nearest) && math.Abs(nearest) < 1<<53 {
		return strconv.FormatFloat(nearest, 'f', 0, 64)
	}
	return strings.Replace(strconv.FormatFloat(nearest, 'g', -1, 64), "e-0", "e-", 1)
}

// evenlySpaced returns the beginnings of so many equal steps.
func evenlySpaced(from, to *big.Rat, steps int) (values []*big.Rat) {
	width := new(big.Rat).Sub(to, from)
	for i := range steps {
		x := big.NewRat(int64(i), int64(steps))
		values = append(values, x.Add(from, x.Mul(x, width)))
	}
	return values
}

// workingBits is so far beyond a float's that the errors of the arithmetic below never reach one.
const workingBits = 256

func precise() *big.Float { return new(big.Float).SetPrec(workingBits) }

// logSpaced is evenlySpaced for steps of one ratio.
func logSpaced(from, to *big.Rat, steps int) []*big.Rat {
	if steps == 0 {
		return nil
	}
	ratio := nthRoot(precise().SetRat(new(big.Rat).Quo(to, from)), steps)
	values, x := []*big.Rat{from}, precise().SetRat(from)
	for len(values) < steps {
		x.Mul(x, ratio)
		exact, _ := x.Rat(nil)
		values = append(values, exact)
	}
	return values
}

// nthRoot takes that of a positive number, by Newton's method from a float's estimate.
func nthRoot(x *big.Float, n int) *big.Float {
	const iterations = 8 // each doubles the correct bits
	var mantissa big.Float
	exponent := x.MantExp(&mantissa)
	fraction, _ := mantissa.Float64()
	whole, part := math.Modf((math.Log2(fraction) + float64(exponent)) / float64(n))
	root := precise().SetFloat64(math.Exp2(part))
	root.SetMantExp(root, int(whole))
	for range iterations {
		change := precise().Quo(x, power(root, n-1))
		change.Sub(change, root)
		root.Add(root, change.Quo(change, big.NewFloat(float64(n))))
	}
	return root
}

func power(x *big.Float, n int) *big.Float {
	result, square := precise().SetInt64(1), precise().Set(x)
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			result.Mul(result, square)
		}
		square.Mul(square, square)
	}
	return result
}

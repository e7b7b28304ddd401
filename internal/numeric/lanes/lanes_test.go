package lanes

import (
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/diffnet/diffnet/internal/numeric/random"
)

// operands draws the inputs of one call. Every slice that it gives out lies at a chosen
// alignment, between guard values that no call may change.
type operands struct {
	source             *rand.Rand
	rows, lanes, shift int
	// special mixes in zeros, infinities, NaNs and denormal numbers.
	special bool
	floats  [][]float64
	words   [][]uint64
}

const guards = 5

func (o *operands) number() float64 {
	specials := []float64{0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.NaN(), 5e-324, 1e308, 0.5, 2.5}
	if o.special && o.source.IntN(2) == 0 {
		return specials[o.source.IntN(len(specials))]
	}
	return o.source.NormFloat64()
}

func (o *operands) numbers(n int) []float64 {
	whole := make([]float64, o.shift+n+guards)
	for i := range whole {
		whole[i] = o.number()
	}
	o.floats = append(o.floats, whole)
	return whole[o.shift:][:n:n]
}

func (o *operands) block() Block { return o.numbers(o.rows * o.lanes) }

func (o *operands) row() Row { return o.numbers(o.lanes) }

func (o *operands) mask() Mask {
	whole := make([]uint64, o.shift+o.lanes+guards)
	for i := range whole {
		whole[i] = OnIf(o.source.IntN(3) > 0)
	}
	o.words = append(o.words, whole)
	return whole[o.shift:][:o.lanes:o.lanes]
}

func (o *operands) keys() Keys {
	keys := make(Keys, o.shift+o.lanes)[o.shift:]
	for t := range keys {
		keys[t] = random.Key(o.source.Uint64())
	}
	return keys
}

func (o *operands) partial() Partial {
	switch o.source.IntN(5) {
	case 0:
		return Partial{}
	case 1, 2:
		return Partial{Values: o.block()}
	}
	return Partial{o.block(), o.mask()}
}

func (o *operands) span(rows int) Span {
	before, after := o.source.IntN(3), o.source.IntN(3)
	all := before + o.lanes + after
	return Block(o.numbers(rows*all)).Span(before, before+o.lanes, all)
}

func (o *operands) combination(combine func(dst, own, weights Block, others []Partial)) {
	others := make([]Partial, o.source.IntN(6))
	for j := range others {
		others[j] = o.partial()
	}
	combine(o.block(), o.block(), o.numbers(len(others)*o.lanes), others)
}

var calls = map[string]func(o *operands){
	"Add":             func(o *operands) { Add(o.block(), o.block(), o.block()) },
	"Scale":           func(o *operands) { Scale(o.block(), o.number(), o.block()) },
	"AddScaled":       func(o *operands) { AddScaled(o.block(), o.number(), o.block()) },
	"Multiply":        func(o *operands) { Multiply(o.block(), o.row(), o.block()) },
	"Divide":          func(o *operands) { Divide(o.block(), o.block(), o.row()) },
	"AddProduct":      func(o *operands) { AddProduct(o.block(), o.row(), o.partial()) },
	"SubtractProduct": func(o *operands) { SubtractProduct(o.block(), o.block(), o.row(), o.block()) },
	"AddMoments":      func(o *operands) { AddMoments(o.block(), o.row(), o.block()) },
	"Differences":     func(o *operands) { o.combination(Differences) },
	"Combine":         func(o *operands) { o.combination(Combine) },
	"Quantize":        func(o *operands) { Quantize(o.row(), []float64{1, 0.013}[o.source.IntN(2)]) },
	"AddNoise":        func(o *operands) { AddNoise(o.span(3*o.rows), o.keys(), o.source.IntN(9), o.number()) },
	"And":             func(o *operands) { And(o.mask(), o.mask()) },
	"Shift":           func(o *operands) { Shift(o.block(), o.number()) },
	"Fill":            func(o *operands) { o.mask().Fill(o.source.Uint64()) },
	"Exp":             func(o *operands) { Exp(o.block()) },
	"Descend":         func(o *operands) { Descend(o.block(), o.block(), o.row(), o.numbers(o.rows*o.rows), o.numbers(o.rows)) },
	"Dot":             func(o *operands) { Dot(o.row(), o.span(o.rows), o.span(o.rows)) },
	"AddMultiples":    func(o *operands) { AddMultiples(o.span(o.rows), o.row(), o.span(o.rows)) },
	"CopyWhere":       func(o *operands) { CopyWhere(o.block(), o.mask(), o.block()) },
	"DrawRows": func(o *operands) {
		keys := o.keys()
		keys[0] = math.MaxUint64 // the largest draw
		DrawRows(o.span(o.rows), o.numbers(o.rows*(1+o.source.IntN(40))), keys)
	},
	"DifferencesOr": func(o *operands) {
		standIn := o.block()
		o.combination(func(dst, own, weights Block, others []Partial) { DifferencesOr(dst, own, standIn, weights, others) })
	},
	"in place": func(o *operands) {
		x := o.block()
		SubtractProduct(x, x, o.row(), x)
		Multiply(x, o.row(), x)
		Add(x, x, x)
	},
	"Affine": func(o *operands) {
		columns := 1 + o.source.IntN(6)
		Affine(o.span(o.rows), o.numbers(o.rows*columns), o.numbers(o.rows), o.span(columns))
	},
	"SumRows": func(o *operands) {
		table, terms := o.span(o.rows), make([]Term, o.source.IntN(6))
		for i := range terms {
			terms[i] = Term{o.source.IntN(o.rows), o.number()}
		}
		SumRows(o.row(), terms, table.Values, table.Stride)
		AddRows(o.row(), terms, table.Values, table.Stride)
	},
	"ClearWithChance": func(o *operands) {
		keys, i, j := o.keys(), o.source.IntN(1<<31), o.source.IntN(16)
		edge := keys[0].At(i).At(j).Uniform()
		for _, chance := range []float64{0, 1, 0.3, edge, math.Nextafter(edge, 1)} {
			ClearWithChance(o.mask(), keys, i, j, chance)
		}
	},
	"StepChains": func(o *operands) {
		keys, i := o.keys(), o.source.IntN(1<<31)
		edge := keys[0].At(i).Uniform()
		for _, chance := range []float64{0, 1, 0.3, edge, math.Nextafter(edge, 1)} {
			StepChains(o.mask(), keys, i, chance, 0.8)
			StepChains(o.mask(), keys, i, 0.1, chance)
		}
	},
	"Hold": func(o *operands) {
		stamps, result := make([]int, o.shift+o.lanes)[o.shift:], o.row()
		for round := 1; round < 9; round++ {
			came := o.mask()
			came[o.source.IntN(o.lanes):].Fill(On) // or some lane would nearly always lack a value
			all := Hold(o.block(), stamps, came, o.block(), round, round+1-o.source.IntN(6))
			o.mask().Fill(OnIf(all))
		}
		for t, stamp := range stamps {
			result[t] = float64(stamp)
		}
	},
	"RowProducts": func(o *operands) {
		products := make([]float64, o.rows*(o.rows+1)/2)
		RowProducts(products, o.block(), o.lanes)
		for _, x := range products {
			o.row()[0] = x
		}
	},
	"Children": func(o *operands) {
		children, bits := o.keys(), o.mask()
		Children(children, o.keys(), o.source.IntN(1<<31)-5)
		for t, child := range children {
			bits[t] = uint64(child)
		}
	},
	"CountOff": func(o *operands) {
		counts, result := make([]int64, o.shift+o.lanes)[o.shift:], o.row()
		CountOff(counts, o.mask())
		CountOff(counts, o.mask())
		for t, count := range counts {
			result[t] = float64(count)
		}
	},
}

// sameBits lets any NaN stand for another, since Go does not say which payload an operation keeps.
func sameBits(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func needKernels(t *testing.T) {
	if !hasKernels() {
		t.Skip("this processor has no kernels")
	}
	t.Cleanup(func() { useKernels, useWideKernels = true, hasWideKernels() })
}

func TestEachKernelGivesTheBitsOfItsPlainVersionAtEveryLengthAndAlignment(t *testing.T) {
	atEachWidth(t, kernelsMatchTheirPlainVersions)
}

func atEachWidth(t *testing.T, test func(t *testing.T)) {
	needKernels(t)
	useWideKernels = false
	t.Run("AVX2", test)
	useWideKernels = hasWideKernels()
	if useWideKernels {
		t.Run("AVX-512", test)
	}
}

func kernelsMatchTheirPlainVersions(t *testing.T) {
	for name, call := range calls {
		for seed := range uint64(4 * 2 * 3 * 53) {
			run := func(kernels bool) *operands {
				o := &operands{
					source: rand.New(rand.NewPCG(seed, 0)), shift: int(seed % 4), special: seed/4%2 == 0,
					rows: []int{1, 2, 5}[seed/8%3], lanes: 1 + int(seed/24),
				}
				useKernels = kernels
				call(o)
				return o
			}
			got, want := run(true), run(false)
			if !slices.EqualFunc(got.floats, want.floats, func(a, b []float64) bool { return slices.EqualFunc(a, b, sameBits) }) ||
				!slices.EqualFunc(got.words, want.words, slices.Equal) {
				t.Fatalf("%s differs on %d rows of %d lanes, shifted by %d (seed %d)", name, got.rows, got.lanes, got.shift, seed)
			}
		}
	}
}

func TestTheNoiseKernelGivesAMillionDrawsToTheBit(t *testing.T) {
	needKernels(t)
	if !noiseKernelAgrees() && !buildsForFusedOperations() {
		t.Fatal("the kernel no longer rounds as math.Log and math.Cos do, so it is not used")
	}
	keys := make(Keys, 1<<20)
	for i := range keys {
		keys[i] = random.Key(7).At(i)
	}
	atEachWidth(t, func(t *testing.T) {
		values := make(Row, len(keys))
		AddNoise(Block(values).Span(0, len(keys), len(keys)), keys, 3, 1)
		for i, key := range keys {
			if values[i] != key.At(3).Normal() {
				t.Fatalf("draw %d is %v, want %v", i, values[i], key.At(3).Normal())
			}
		}
	})
}

func TestTheExpKernelGivesAMillionValuesToTheBit(t *testing.T) {
	needKernels(t)
	if hasFusedOperations() && !expKernelAgrees() {
		t.Fatal("the kernel no longer rounds as math.Exp does, so it is not used")
	}
	atEachWidth(t, func(t *testing.T) {
		arguments := make(Block, 1<<20)
		for i := range arguments {
			key := random.Key(7).At(i)
			arguments[i] = math.Copysign(760*math.Pow(key.Uniform(), 8), key.At(0).Uniform()-0.5)
		}
		values := slices.Clone(arguments)
		Exp(values)
		for i, x := range arguments {
			if values[i] != math.Exp(x) {
				t.Fatalf("exp(%v) is %v, want %v", x, values[i], math.Exp(x))
			}
		}
	})
}

// buildsForFusedOperations reports whether the compiler may fuse a product and a sum.
func buildsForFusedOperations() bool {
	info, _ := debug.ReadBuildInfo()
	return info != nil && slices.ContainsFunc(info.Settings, func(s debug.BuildSetting) bool { return s.Key == "GOAMD64" && s.Value >= "v3" })
}

func TestABlockThatIsTooShortNeverReachesAKernel(t *testing.T) {
	needKernels(t)
	whole, short, row := make(Block, 16), make(Block, 15), make(Row, 8)
	for name, call := range map[string]func(){
		"ragged":     func() { Multiply(short, row, short) },
		"operand":    func() { SubtractProduct(whole, whole, row, short) },
		"other":      func() { Combine(whole, make(Block, 16), Block(row), []Partial{{Values: short}}) },
		"mask":       func() { Combine(whole, make(Block, 16), Block(row), []Partial{{whole, make(Mask, 7)}}) },
		"affine dst": func() { Affine(Span{short, 2, 8, 8}, row, row, Span{whole, 2, 8, 8}) },
		"dot":        func() { Dot(row, Span{whole, 2, 8, 8}, Span{short, 2, 8, 8}) },
		"multiples":  func() { AddMultiples(Span{short, 2, 8, 8}, row, Span{whole, 2, 8, 8}) },
		"copy":       func() { CopyWhere(whole, make(Mask, 8), short) },
		"table":      func() { SumRows(row, []Term{{1, 1}}, short, 8) },
		"noise":      func() { AddNoise(Span{short, 2, 8, 8}, make(Keys, 8), 0, 1) },
		"descent":    func() { Descend(whole, short, row, row[:4], row[:2]) },
		"no rows":    func() { DrawRows(Span{whole, 2, 8, 8}, row[:1:1], make(Keys, 8)) },
		"affine x":   func() { Affine(Span{whole, 2, 8, 8}, row, row, Span{short, 2, 8, 8}) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

// Package compression shortens a vector for its way over a link. The short form is a
// few 64-bit words, which are held as float64 because frames are.
package compression

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Kind names a way to compress.
type Kind string

// The kinds. Each leaves less of an error than it was given, which is what CHOCO needs.
const (
	// Top keeps the Keep coordinates of the greatest size, and of equal ones the first.
	Top Kind = "top"
	// Random keeps Keep coordinates that are drawn uniformly, and does not scale them.
	Random Kind = "random"
	// Levels rounds each coordinate at random to a multiple of |x| / Levels, and scales
	// all by 1 / (1 + min(M / Levels^2, sqrt(M) / Levels)).
	Levels Kind = "levels"
	// Sign gives each coordinate the mean size of all, with its own sign.
	Sign Kind = "sign"
)

// Scheme is a kind and its size. The zero value does not compress.
type Scheme struct {
	Kind         Kind
	Keep, Levels int
	// InFull says that a compressed vector travels at its full length, since a guest sends it.
	InFull bool `cbor:",omitempty"`
}

// Valid reports whether the scheme can compress a vector of dimension m.
func (s Scheme) Valid(m int) bool {
	switch s.Kind {
	case Top, Random:
		return s.Keep >= 1 && s.Keep <= m
	case Levels:
		return s.Levels >= 1 && s.Levels <= math.MaxInt32
	}
	return s.Kind == Sign || s.Kind == ""
}

// Draws reports whether the result is random.
func (s Scheme) Draws() bool { return s.Kind == Random || s.Kind == Levels }

// Lossy reports whether the scheme may change a vector of dimension m.
func (s Scheme) Lossy(m int) bool { return s.Quality(m) < 1 }

// Quality is the least share of |x|^2 that compressing removes from the error, on average.
func (s Scheme) Quality(m int) float64 {
	switch levels := float64(s.Levels); s.Kind {
	case Top, Random:
		return float64(s.Keep) / float64(m)
	case Levels:
		return 1 / (1 + min(float64(m)/(levels*levels), math.Sqrt(float64(m))/levels))
	case Sign:
		return 1 / float64(m)
	}
	return 1
}

// Coder packs and unpacks vectors of one dimension. The short form is some
// numbers, and then whole fields of a few bits: positions, levels or signs.
type Coder struct {
	Scheme
	numbers, fields, width int
	order                  []int
}

// NewCoder returns the coder of a valid scheme that compresses.
func NewCoder(s Scheme, m int) *Coder {
	switch s.Kind {
	case Levels:
		return &Coder{Scheme: s, numbers: 1, fields: m, width: bits.Len(2 * uint(s.Levels))}
	case Sign:
		return &Coder{Scheme: s, numbers: 1, fields: m, width: 1}
	}
	return &Coder{Scheme: s, numbers: s.Keep, fields: s.Keep, width: bits.Len(uint(m-1) | 1), order: make([]int, m)}
}

// Words returns the length of the short form.
func (c *Coder) Words() int {
	perWord := 64 / c.width
	return c.numbers + (c.fields+perWord-1)/perWord
}

func (c *Coder) locate(field int) (word, shift int) {
	perWord := 64 / c.width
	return c.numbers + field/perWord, field % perWord * c.width
}

func (c *Coder) put(short []float64, field, value int) {
	word, shift := c.locate(field)
	short[word] = math.Float64frombits(math.Float64bits(short[word]) | uint64(value)<<shift)
}

func (c *Coder) get(short []float64, field int) int {
	word, shift := c.locate(field)
	return int(math.Float64bits(short[word]) >> shift & (1<<c.width - 1))
}

// Pack sets short to the short form of x. A random kind draws from the key's children.
func (c *Coder) Pack(short, x []float64, key random.Key) {
	clear(short)
	switch c.Kind {
	case Levels:
		c.packLevels(short, x, key)
	case Sign:
		for i, value := range x {
			short[0] += math.Abs(value) / float64(len(x))
			if value < 0 {
				c.put(short, i, 1)
			}
		}
	default:
		for field, i := range c.choose(x, key) {
			short[field] = x[i]
			c.put(short, field, i)
		}
	}
}

// choose returns the positions that are kept.
func (c *Coder) choose(x []float64, key random.Key) []int {
	for i := range c.order {
		c.order[i] = i
	}
	if c.Kind == Top {
		slices.SortFunc(c.order, func(i, j int) int { return cmp.Or(cmp.Compare(math.Abs(x[j]), math.Abs(x[i])), i-j) })
		return c.order[:c.Keep]
	}
	for i := range c.Keep {
		j := i + int(key.At(i).Uniform()*float64(len(x)-i))
		c.order[i], c.order[j] = c.order[j], c.order[i]
	}
	return c.order[:c.Keep]
}

func (c *Coder) packLevels(short, x []float64, key random.Key) {
	var square float64
	for _, value := range x {
		square += float64(value * value)
	}
	unit := math.Sqrt(square) / float64(c.Levels)
	short[0] = unit * c.Quality(len(x))
	for i, value := range x {
		level := 0
		if exact := math.Abs(value) / unit; exact > 0 && unit > 0 {
			level = min(int(exact+key.At(i).Uniform()), c.Levels)
		}
		if value < 0 {
			level = -level
		}
		c.put(short, i, c.Levels+level)
	}
}

// Unpack sets x to the compressed vector that a short form stands for.
func (c *Coder) Unpack(x, short []float64) {
	clear(x)
	for field := range c.fields {
		switch value := c.get(short, field); {
		case c.Kind == Levels:
			x[field] = short[0] * float64(value-c.Levels)
		case c.Kind == Sign:
			x[field] = short[0] * float64(1-2*value)
		case value < len(x): // a damaged frame may name any position
			x[value] = short[field]
		}
	}
}

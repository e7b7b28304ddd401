// Package late holds what a deadline did to a run: which messages came too late, and which rounds nodes skipped.
package late

import (
	"bytes"
	"compress/flate"
	"encoding/base64"
	"errors"
	"io"
	"math/bits"
	"slices"
)

// Bits is a set of numbers from 0. Bit i%8 of byte i/8 says whether it has i.
type Bits []byte

// Has reports whether a number is in the set.
func (b Bits) Has(i int) bool { return i >= 0 && i/8 < len(b) && b[i/8]>>(i%8)&1 == 1 }

// Add puts a number into the set.
func (b *Bits) Add(i int) {
	if missing := i/8 + 1 - len(*b); missing > 0 {
		*b = append(*b, make(Bits, missing)...)
	}
	(*b)[i/8] |= 1 << (i % 8)
}

// All yields the numbers in rising order.
func (b Bits) All(yield func(int) bool) {
	for at, word := range b {
		for ; word != 0; word &= word - 1 {
			if !yield(8*at + bits.TrailingZeros8(word)) {
				return
			}
		}
	}
}

// CountBelow returns how many of the numbers are under a limit.
func (b Bits) CountBelow(limit int) (count int) {
	for i := range b.All {
		if i >= limit {
			break
		}
		count++
	}
	return count
}

// MarshalText gives the bytes, compressed by DEFLATE, in base 64.
func (b Bits) MarshalText() ([]byte, error) {
	var packed bytes.Buffer
	writer, err := flate.NewWriter(&packed, flate.DefaultCompression)
	if err != nil {
		return nil, err
	}
	_, err = writer.Write(b)
	if err := errors.Join(err, writer.Close()); err != nil {
		return nil, err
	}
	return base64.StdEncoding.AppendEncode(nil, packed.Bytes()), nil
}

// MostBytes bounds a set that is read. It is a week of exchanges at 200 a second.
const MostBytes = 16 << 20

var errText = errors.New("this is not a pattern that diffnet wrote")

// UnmarshalText is the inverse of MarshalText.
func (b *Bits) UnmarshalText(text []byte) error {
	packed, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil {
		return errText
	}
	set, err := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(packed)), MostBytes+1))
	if err != nil || len(set) > MostBytes {
		return errText
	}
	*b = slices.Clip(set)
	return nil
}

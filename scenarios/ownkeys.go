package scenarios

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/lie"
)

// This file reads and writes the keys that kinds of fault and cost declare for themselves in model/.

// ownKey translates a kind's key into the reader's terms.
func ownKey(own *declare.Key) *declaration {
	var d *declaration
	switch {
	case own.Form == declare.Time:
		d = aTime(time.Duration(own.Low), time.Duration(own.Default))
	case own.Form == declare.Integer:
		d = anInteger(own.Low, own.High)
	case own.Form == declare.Flag:
		d = aFlag()
	case own.Form == declare.Formula:
		d = aText(own.Called)
	case own.Form == declare.Rate:
		d = aText(aRate)
		d.low = own.Low
	case own.Positive:
		d = aPositiveNumber()
	default:
		d = aNumber(own.Low, own.High)
	}
	d.high = own.High
	d.fallback = own.Default
	if own.Called != "" {
		d.what = own.Called
	}
	return key(own.Name, d, own.Meaning)
}

// ownValue returns what a mapping gives for a kind's key. It is a declare.Source.
func (v value) ownValue(own *declare.Key) float64 {
	entry := v.get(own.Name)
	switch own.Form {
	case declare.Time:
		return float64(entry.duration())
	case declare.Integer:
		return entry.whole()
	case declare.Rate:
		return entry.rate()
	case declare.Flag:
		if entry.flag() {
			return 1
		}
		return 0
	default:
		return entry.number()
	}
}

// formula returns one that compiles, or "" after an error. It takes YAML's and MATLAB's spellings of what is not finite.
func (v value) formula() string {
	text := strings.TrimSpace(v.text())
	if word := strings.ToLower(strings.Replace(text, ".", "", 1)); slices.Contains([]string{"nan", "inf", "-inf", "+inf"}, word) {
		text = word
	}
	_, err := lie.Compile(text)
	if mistake, is := errors.AsType[*language.Error](err); is && v.err == nil {
		v.failWithin(mistake)
	}
	if v.err != nil {
		return ""
	}
	return text
}

// spellOwn writes the value of a kind's key so that ownValue reads back the same bits.
func spellOwn(own *declare.Key, x float64) *yaml.Node {
	switch own.Form {
	case declare.Time:
		return scalar(time.Duration(x).String())
	case declare.Flag:
		return unquoted(strconv.FormatBool(x != 0))
	case declare.Integer:
		return unquoted(strconv.FormatFloat(x, 'f', 0, 64))
	default:
		return unquoted(strconv.FormatFloat(x, 'g', -1, 64))
	}
}

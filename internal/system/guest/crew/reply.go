package crew

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/diffnet/diffnet/internal/input"
)

// This file reads the lines that a guest prints. Each error completes a sentence that begins `it printed LINE, `.

// The keys of a guest's lines.
const (
	keySend     = "send"
	keyEstimate = "estimate"
	keyGradient = "gradient"
	keyCompress = "compress"
)

var keys = []string{keySend, keyEstimate, keyGradient, keyCompress}

// reply is a line's key, and the JSON under it.
type reply struct {
	key   string
	value []byte
}

var (
	errNotFinite = errors.New("which has a value that is not a finite number; " +
		"look for a division by zero, an overflow, or a value that was never set")
	errNotAList = errors.New("where a flat list of numbers is needed; join several values into one list")

	notFinite     = input.Pattern(`(?i)[\[,:]\s*[-+]?(nan|inf|infinity)\b`)
	byteOrderMark = []byte("\ufeff")
)

func parseReply(line []byte) (reply, error) {
	line = bytes.TrimSpace(bytes.TrimPrefix(line, byteOrderMark))
	if r, plain := parsePlain(line); plain {
		return r, nil
	}
	var entries map[string]json.RawMessage
	if json.Unmarshal(line, &entries) != nil || entries == nil {
		return reply{}, whyNotJSON(line)
	}
	var found []reply
	for _, key := range keys {
		if value, has := entries[key]; has {
			found = append(found, reply{key, value})
		}
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return reply{}, fmt.Errorf("which has both %q and %q; print each on a line of its own", found[0].key, found[1].key)
	case len(entries) == 0:
		return reply{}, errors.New("which has no key; the choices are " + input.List(keys, len(keys)))
	}
	unknown := slices.Min(slices.Collect(maps.Keys(entries)))
	return reply{}, fmt.Errorf("whose key %q means nothing; %s", input.Shorten(unknown), input.Suggest(unknown, keys))
}

// parsePlain reads the usual line, {"key": [numbers]}, without the cost of a general decoder.
func parsePlain(line []byte) (r reply, plain bool) {
	rest, opens := bytes.CutPrefix(line, []byte(`{"`))
	rest, closes := bytes.CutSuffix(rest, []byte("}"))
	key, value, _ := bytes.Cut(rest, []byte(`":`))
	i := slices.Index(keys, string(key))
	if !opens || !closes || i < 0 || !json.Valid(value) {
		return r, false
	}
	return reply{keys[i], bytes.TrimSpace(value)}, true
}

func whyNotJSON(line []byte) error {
	switch {
	case !bytes.HasPrefix(line, []byte("{")):
		return errors.New("which is not a line of the protocol; print anything else to standard error")
	case notFinite().Match(line):
		return errNotFinite
	case bytes.HasPrefix(line, []byte("{'")):
		return errors.New("which is not JSON, since its quotes are single; in Python, print json.dumps(...)")
	case bytes.Contains(line, []byte("}{")):
		return errors.New("which has two objects; end each with a newline")
	}
	return errors.New("which is not valid JSON; print one whole object on each line")
}

// appendNumbers reads a valid piece of JSON as a list. A bare number is a list of one, as Octave and MATLAB write it.
func appendNumbers(dst []float64, value []byte) ([]float64, error) {
	if inner, isList := bytes.CutPrefix(value, []byte("[")); isList {
		value = bytes.TrimSpace(inner[:len(inner)-1])
	}
	if len(value) == 0 {
		return dst, nil
	}
	for word := range bytes.SplitSeq(value, []byte(",")) {
		word = bytes.TrimSpace(word)
		x, err := strconv.ParseFloat(string(word), 64)
		switch {
		case math.IsInf(x, 0) || string(word) == "null":
			return dst, errNotFinite
		case err != nil:
			return dst, errNotAList
		}
		dst = append(dst, x)
	}
	return dst, nil
}

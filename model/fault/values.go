package fault

import (
	"time"

	"github.com/diffnet/diffnet/internal/input/declare"
)

// The keys of the first release have fields of their own in Fault, because programs and stored
// runs use them. Every later number is kept in Fault.Own, so this file never needs another case.

// value returns the value of one of the fault's own keys. A time is in nanoseconds.
func (f Fault) value(key *declare.Key) float64 {
	switch key {
	case lossProbability:
		return f.Probability
	case lossBurst:
		return f.Burst
	case delayRounds:
		return float64(f.Rounds)
	case latencyTime:
		return float64(f.Time)
	case latencyJitter:
		return float64(f.Jitter)
	case noiseSigma:
		return f.Sigma
	case quantizeResolution:
		return f.Resolution
	}
	return f.Own.Of(key)
}

// duration returns the value of a key whose form is declare.Time.
func (f Fault) duration(key *declare.Key) time.Duration { return time.Duration(f.value(key)) }

// read fills in the numbers of a fault that has its kind and no values yet.
func (f *Fault) read(source declare.Source) {
	for _, key := range f.Kind.declared().keys {
		if key.Form == declare.Formula {
			continue
		}
		switch x := source(key); key {
		case lossProbability:
			f.Probability = x
		case lossBurst:
			f.Burst = x
		case delayRounds:
			f.Rounds = int(x)
		case latencyTime:
			f.Time = time.Duration(x)
		case latencyJitter:
			f.Jitter = time.Duration(x)
		case noiseSigma:
			f.Sigma = x
		case quantizeResolution:
			f.Resolution = x
		default:
			if x != 0 || key.Form != declare.Flag { // so a kind can gain a flag, and its stored faults stay equal
				f.Own = append(f.Own, declare.Value{Key: key.Name, Number: x})
			}
		}
	}
}

package node

import (
	"crypto/sha256"
	"fmt"

	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/msg"
)

// A node may hold its neighbours' costs. Where many nodes run in one process, each
// cost is made only once, so that a large network fits the processor's cache better.

// costMaker is cost.New, or a function that returns the same cost for the same spec.
type costMaker func(cost.Spec) (cost.Cost, error)

// costsSharedByAddress is for seeds that were made in this process, whose equal specs point to the same data.
func costsSharedByAddress() costMaker {
	// Specs that differ may point to the same features too, since a stored run keeps equal vectors once.
	type key struct {
		features, targets *float64
		rest              string
	}
	return sharedCosts(func(spec cost.Spec) key {
		features, targets := &spec.Features[0], &spec.Targets[0]
		spec.Features, spec.Targets = nil, nil
		return key{features, targets, fmt.Sprint(spec)}
	})
}

// costsSharedByContent is for seeds that came in a message.
func costsSharedByContent() costMaker {
	return sharedCosts(func(spec cost.Spec) [sha256.Size]byte {
		alone := msg.Seed{Costs: []cost.Spec{spec}}
		return sha256.Sum256(msg.Encode(msg.Order{Seeds: []msg.Seed{alone}}))
	})
}

func sharedCosts[Key comparable](keyOf func(cost.Spec) Key) costMaker {
	made := map[Key]cost.Cost{}
	return func(spec cost.Spec) (f cost.Cost, err error) {
		if len(spec.Features) == 0 || len(spec.Targets) == 0 {
			return cost.New(spec)
		}
		key := keyOf(spec)
		if made[key] == nil {
			made[key], err = cost.New(spec)
		}
		return made[key], err
	}
}

package scenarios

import (
	"github.com/diffnet/diffnet/internal/record"
)

// This file reads whether the estimates are kept over the rounds.

const keepEstimates = "estimates"

func readKeep(scenario value, e *Experiment) {
	if scenario.get("keep").choice() == keepEstimates {
		e.Keep = record.Keeping{Every: scenario.get("keep_every").integer()}
	}
}

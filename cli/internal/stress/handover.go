package stress

import (
	"cmp"
	"context"
	"time"

	"github.com/diffnet/diffnet/internal/record/verbatim"
)

// This file keeps the findings on each experiment, so that neither a shard that is run again nor a merge searches twice.

type keptFindings struct {
	Findings
	seconds float64
}

func (s *inquiry) codec() verbatim.Codec[keptFindings] {
	return verbatim.Codec[keptFindings]{Shared: s.experiment}
}

// recallOrRun completes the findings, and returns the seconds that the search took, then or now.
func (s *inquiry) recallOrRun(ctx context.Context) (seconds float64, err error) {
	position := s.plan.Shard().Position(s.number)
	if s.Recall != nil {
		if kept, err := s.codec().Decode(s.Recall(position)); err == nil {
			return kept.seconds, s.adopt(kept.Findings)
		}
	}
	began := time.Now()
	err = s.run(ctx)
	seconds = time.Since(began).Seconds()
	if err = cmp.Or(err, s.Costs.Err()); err != nil || s.Remember == nil {
		return seconds, err
	}
	kept := keptFindings{*s.Findings, seconds}
	kept.Parameters = nil // the plan has them
	data, err := s.codec().Encode(&kept)
	if err != nil {
		return seconds, err
	}
	return seconds, s.Remember(position, data)
}

// adopt takes over findings, and stores the scenario of their failure in the folder of this result.
func (s *inquiry) adopt(kept Findings) error {
	kept.Parameters = s.experiment.Parameters
	*s.Findings = kept
	if s.SmallestFailure == nil {
		return nil
	}
	return s.storeScenario(s.SmallestFailure)
}

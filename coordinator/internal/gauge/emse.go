package gauge

import (
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/model/cost"
)

// regressors is the covariance R of a node's stream. Its excess mean-square error is e'Re, for the error e of its estimate.
type regressors struct {
	covariance []float64
	// white says that it is its first entry times the identity.
	white bool
}

// regressorsOf returns those of each node, or nil unless the costs are streams.
func regressorsOf(specs []cost.Spec) (all []regressors) {
	for _, spec := range specs {
		if spec.Kind == cost.LMS {
			all = append(all, regressors{spec.Features, spec.White()})
		}
	}
	return all
}

// weigh sets dst to e'Re in each lane, given the squared norms of the errors e. zeros is a vector of them.
func (r regressors) weigh(dst, squares lanes.Block, e, scratch lanes.Span, zeros []float64) {
	if r.white {
		lanes.Scale(dst, r.covariance[0], squares)
		return
	}
	lanes.Affine(scratch, r.covariance, zeros, e)
	lanes.Dot(lanes.Row(dst), scratch, e)
}

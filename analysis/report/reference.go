package report

import (
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/internal/record/sheet"
)

// This file names the point from which errors are measured.

// referenceWords names that of all experiments, after "from".
func (w *words) referenceWords() string {
	first := w.experiments[0].Plan.Reference.Kind()
	for _, e := range w.experiments {
		if e.Plan.Reference.Kind() != first {
			return "each experiment's reference"
		}
	}
	return reference.Words(first)
}

func (w *words) allFromOptimum() bool {
	return w.referenceWords() == reference.Words(reference.Optimum)
}

// fromReference rewords a caption that speaks of distances from the optimum.
func (w *words) fromReference(caption string) string {
	return strings.Replace(caption, "from the optimum", "from "+w.referenceWords(), 1)
}

// describeReference is empty where all experiments are measured from the optimum.
func (w *words) describeReference(e *analysis.Experiment) statement {
	if w.allFromOptimum() {
		return statement{}
	}
	r := e.Plan.Reference
	from := reference.Words(r.Kind())
	if r.Kind() == reference.Vector {
		from += " " + vectorInWords(e.Prediction.ReferenceOf(0))
	}
	return statement{Text: "The bias and the MSD are measured from " + from + ". The excess cost is always that over the optimum w°."}
}

func vectorInWords(x []float64) string {
	const most = 8
	var entries []string
	for _, entry := range x[:min(len(x), most)] {
		entries = append(entries, sheet.Number(entry))
	}
	if len(x) > most {
		entries = append(entries, "…")
	}
	return "[" + strings.Join(entries, ", ") + "]"
}

// errorAxis names a reference other than the optimum on an axis, since a figure may be shown without its caption.
func (w *words) errorAxis(axis string) string {
	short := map[string]string{
		reference.Words(reference.Own):     "own minimiser",
		reference.Words(reference.Vector):  "given vector",
		reference.Words(reference.Running): "running nodes' optimum",
	}[w.referenceWords()]
	if short == "" || axis != biasAxis && axis != msdKind.axis {
		return w.replace(axis)
	}
	if own := w.replace(axis); own != axis {
		return own
	}
	quantity := map[bool]string{true: "Squared bias", false: "MSD"}[axis == biasAxis]
	return w.replace(quantity + " from " + short + " (dB)")
}

package matrixform

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Tangent is T, the derivative of an Advance, on the disturbances that leave what is conserved as it is.
// Its vectors are in units that make all numbers of a state alike in size. It is valid until the next Advance.
type Tangent struct {
	form *Form
	// Sizes holds those units.
	Sizes []float64
	// repairs holds the invariants that can be set right, each by its first term and without upsetting those before it.
	repairs []invariant
}

// Tangent returns that of the last Advance.
func (f *Form) Tangent() *Tangent {
	d := &Tangent{form: f, Sizes: f.Sizes()}
	t, isText := f.rule.(*text)
	if !isText {
		return d
	}
	for _, v := range t.invariants() {
		pivot := slices.IndexFunc(v.terms, func(c term) bool { return t.canRepair(v, c, d.repairs) })
		if pivot >= 0 {
			v.terms[0], v.terms[pivot] = v.terms[pivot], v.terms[0]
			d.repairs = append(d.repairs, v)
		}
	}
	return d
}

// canRepair reports whether changing a term's name sets an invariant right, and leaves some others as they are.
func (t *text) canRepair(v invariant, c term, others []invariant) bool {
	upset := func(u invariant) bool {
		apart := u.weights != nil && v.weights != nil && floats.Dot(u.weights, v.weights) == 0
		return !apart && slices.ContainsFunc(u.terms, func(other term) bool { return other.name == c.name })
	}
	clashes := func(other term) bool {
		return other.name == c.name && other.function != "" || t.code.Kept[other.name].Vector && !t.code.Kept[c.name].Vector
	}
	return c.function == "" && !slices.ContainsFunc(v.terms, clashes) && !slices.ContainsFunc(others, upset)
}

// Conserves reports whether any conserved quantity is left out.
func (d *Tangent) Conserves() bool { return d.repairs != nil || d.keepsFlows() }

// keepsFlows reports whether the round is ADMM's, which keeps any flow of z around a cycle.
// There are too many of those to repair, but no change that a round makes has any of them.
func (d *Tangent) keepsFlows() bool {
	_, splits := d.form.rule.(*admm)
	return splits
}

// Confine takes out of a vector whatever would change a conserved quantity. Rounding puts that
// in, and an exact method would turn it into an error of that size over its step.
func (d *Tangent) Confine(x []float64) {
	floats.Mul(x, d.Sizes)
	d.confine(x)
	floats.Div(x, d.Sizes)
}

func (d *Tangent) confine(x []float64) {
	t, _ := d.form.rule.(*text)
	for _, v := range d.repairs {
		var excess []float64
		for _, c := range v.terms {
			value := t.gather(t.valueOf(c, x), v.weights)
			if excess == nil {
				excess = value
			} else {
				floats.AddScaled(excess, c.coefficient/v.terms[0].coefficient, value)
			}
		}
		pivot, square := t.kept[v.terms[0].name].of(x), floats.Dot(v.weights, v.weights)
		rows := len(pivot) / t.n
		for i := range pivot {
			if k, j := i/rows, i%rows; v.weights == nil {
				pivot[i] -= excess[k*t.m+j]
			} else {
				pivot[i] -= float64(v.weights[k] / square * excess[j])
			}
		}
	}
}

// Map returns T for a period of that many rounds. If then is not nil, it follows each period,
// and is given the disturbance of the estimates before it and that of the state after it.
func (d *Tangent) Map(period int, then func(before, after []float64)) linear.Map {
	f := d.form
	start, before := f.Scatter(), make([]float64, f.n*f.m)
	d.Confine(start)
	t := linear.Map{Start: start, Work: float64(period) * f.Work(), Power: func(x []float64, times int) {
		floats.Mul(x, d.Sizes)
		d.confine(x)
		for range times {
			copy(before, x)
			for range period {
				f.Disturb(x)
			}
			if then != nil {
				then(before, x)
			}
		}
		d.confine(x)
		floats.Div(x, d.Sizes)
	}}
	if d.keepsFlows() {
		next := slices.Clone(start)
		t.Power(next, 1)
		floats.Sub(start, next)
		t.ClearOfOne = true
	}
	return t
}

// Scatter returns a disturbance of size 1 that has some of every mode in it.
func (f *Form) Scatter() []float64 {
	x := make([]float64, f.length)
	for i := range x {
		x[i] = random.Key(1).At(i%f.m).Normal() + random.Key(2).At(i).Normal()
	}
	return x
}

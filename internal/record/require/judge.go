package require

import (
	"fmt"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
)

// Judge returns a requirement for each limit.
func (l Limits) Judge(f Figures) (all []Requirement) {
	for _, limit := range l {
		switch limit.Name {
		case Stable:
			all = append(all, judgeFact(Stable, f.Stable, "is stable", "is not stable"))
		case Exact:
			all = append(all, judgeFact(Exact, f.Exact, "ends at the optimum", "does not end at the optimum"))
		case Verdict:
			all = append(all, judgeVerdict(f.Verdict))
		default:
			all = append(all, judgeFigure(limit, f.Of(limit.Name)))
		}
	}
	return all
}

func judgeFact(name Name, fact Fact, holds, fails string) Requirement {
	r := Requirement{Name: name, Limit: Truth(true), Met: fact.Holds}
	if fact.Holds == nil {
		r.Text = fmt.Sprintf("it is not known whether the algorithm %s, since %s", holds, fact.Why)
		return r
	}
	r.Value = Truth(*fact.Holds)
	r.Text = "the algorithm " + fails
	if *fact.Holds {
		r.Text = "the algorithm " + holds
	}
	return r
}

func judgeVerdict(verdict string) Requirement {
	const agrees = "agrees"
	r := Requirement{Name: Verdict, Limit: Word(agrees), Text: "there is no verdict without a run"}
	if verdict != "" {
		r.Value = Word(verdict)
		r.Met = new(verdict == agrees)
		r.Text = fmt.Sprintf("the verdict is %q", verdict)
	}
	return r
}

// Subject returns what to call the figure of an upper limit.
func (n Name) Subject() string {
	return map[Name]string{Bias: "the bias", MSD: "the MSD", WorstNode: "the worst node's MSD", Rounds: "the length of the run"}[n]
}

// Amount writes a value of that figure with its unit.
func (n Name) Amount(x float64) string {
	switch {
	case math.IsInf(x, 1):
		return "unbounded"
	case math.IsInf(x, -1):
		return "zero"
	case math.IsNaN(x):
		return "not known"
	case n == Rounds && x == 1:
		return "1 round"
	case n == Rounds:
		return input.Grouped(math.Round(x)) + " rounds"
	case math.Abs(x) < 0.01 && x != 0:
		return fmt.Sprintf("%.1g dB", x)
	}
	return fmt.Sprintf("%.2f dB", x)
}

func judgeFigure(limit Limit, f Figure) Requirement {
	name := limit.Name
	r := Requirement{Name: name, Limit: Number(limit.Most)}
	bound := "its limit of " + name.Amount(limit.Most)
	if name != Rounds {
		bound = fmt.Sprintf("its limit of %g dB", limit.Most)
	}
	if !f.Known() {
		r.Text = fmt.Sprintf("%s cannot be held to %s, since %s", name.Subject(), bound, f.Why)
		return r
	}
	r.Value = Number(f.Value)
	side := "under"
	if f.Value > limit.Most {
		side = "over"
	}
	subject := name.Subject()
	if f.OfOneTrial {
		subject += " of the one trial"
	}
	r.Text = fmt.Sprintf("%s is %s, which is ", subject, name.Amount(f.Value))
	if gap := math.Abs(f.Value - limit.Most); gap < math.MaxFloat64 {
		r.Text += name.Amount(gap) + " "
	}
	r.Text += side + " " + bound
	switch {
	case f.High <= limit.Most:
		r.Met = new(true)
	case f.Low > limit.Most:
		r.Met = new(false)
	default:
		r.Text += ", but " + f.Why
	}
	return r
}

// Complete returns the theory's figures, with a run's in the place of those that are unknown or leave a limit undecided.
func (l Limits) Complete(predicted, measured Figures) Figures {
	choose := func(name Name) Figure {
		own := predicted.Of(name)
		open := slices.ContainsFunc(l, func(limit Limit) bool { return limit.Name == name && judgeFigure(limit, own).Met == nil })
		if !own.Known() || open && measured.Of(name).Known() {
			return measured.Of(name)
		}
		return own
	}
	f := Figures{Bias: choose(Bias), MSD: choose(MSD), WorstNode: choose(WorstNode), Rounds: choose(Rounds), Stable: predicted.Stable, Exact: predicted.Exact}
	if f.Stable.Holds == nil {
		f.Stable = measured.Stable
	}
	if f.Exact.Holds == nil {
		f.Exact = measured.Exact
	}
	return f
}

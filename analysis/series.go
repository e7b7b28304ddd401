package analysis

import (
	"cmp"
	"slices"

	"github.com/diffnet/diffnet/scenarios"
)

// Get returns the value of a swept key.
func (p Parameters) Get(key string) (scenarios.Parameter, bool) {
	if i := slices.IndexFunc(p, func(q scenarios.Parameter) bool { return q.Key == key }); i >= 0 {
		return p[i], true
	}
	return scenarios.Parameter{}, false
}

// Without returns the parameters other than one key.
func (p Parameters) Without(key string) Parameters {
	return slices.DeleteFunc(slices.Clone(p), func(q scenarios.Parameter) bool { return q.Key == key })
}

// Series groups the experiments that differ only in the key along, each group
// in ascending order of it. It also returns the other swept keys.
func Series(experiments []*Experiment, along string) (keys []string, groups [][]*Experiment) {
	place := map[string]int{}
	for _, e := range experiments {
		others := e.Parameters.Without(along)
		var values []byte
		for _, p := range others {
			values = append(append(values, p.Key...), p.Value...)
			if !slices.Contains(keys, p.Key) {
				keys = append(keys, p.Key)
			}
		}
		label := string(values)
		if _, seen := place[label]; !seen {
			place[label] = len(groups)
			groups = append(groups, nil)
		}
		groups[place[label]] = append(groups[place[label]], e)
	}
	value := func(e *Experiment) float64 {
		p, _ := e.Parameters.Get(along)
		x, _ := p.Number()
		return x
	}
	for _, group := range groups {
		slices.SortStableFunc(group, func(a, b *Experiment) int { return cmp.Compare(value(a), value(b)) })
	}
	return keys, groups
}

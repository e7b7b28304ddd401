package scenarios

import "slices"

// companion says that some keys of a mapping mean nothing without one of some others. The schema holds the same rules.
type companion struct {
	keys, needOneOf []string
	why             string
}

func (v value) checkCompanions(rules []companion) {
	for _, rule := range rules {
		if len(v.givenAmong(rule.needOneOf)) == 0 {
			v.refuseFor(rule.why, rule.keys...)
		}
	}
}

// givenAmong returns those of some keys that a mapping gives.
func (v value) givenAmong(keys []string) []string {
	return slices.DeleteFunc(slices.Clone(keys), func(name string) bool { return !v.get(name).given() })
}

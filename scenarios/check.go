package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

// This file checks a scenario's mappings against their declarations.

// checkKeys refuses keys that are unknown, missing or not as declared. It goes on into
// mappings of declared keys. Lists, and mappings that have kinds, are left to their readers.
func (v value) checkKeys() {
	v.refuseUnknown(v.declared.keys)
	v.checkDeclared()
}

// checkDeclared does what checkKeys does, but ignores unknown keys.
func (v value) checkDeclared() {
	for _, declared := range v.declared.keys {
		entry := v.get(declared.name)
		switch {
		case v.err != nil:
			return
		case entry.given():
			entry.checkForm()
		case declared.required:
			entry.expect()
		}
	}
}

func (v value) checkForm() {
	switch v.declared.form {
	case numberForm:
		v.number()
	case integerForm:
		v.whole()
	case flagForm:
		v.flag()
	case choiceForm:
		v.choice()
	case textForm:
		v.text()
	case timeForm:
		v.duration()
	default:
		if v.node.Kind != v.declared.nodeKind() {
			v.expect()
		} else if v.declared.form == mappingForm && v.declared.variants == nil {
			v.checkKeys()
		}
	}
}

// refuseUnknown checks that a mapping has no other keys than these.
func (v value) refuseUnknown(keys []*declaration) {
	for written, entry := range v.entries {
		name := written.node.Value
		// A setting of key=null removes a key, and has no line.
		if findDeclared(keys, name) != nil || !entry.given() && written.node.Line == 0 {
			continue
		}
		var names []string
		for _, k := range keys {
			if !slices.Contains(names, k.name) {
				names = append(names, k.name)
			}
		}
		advice := input.Suggest(name, names)
		if head, rest, dotted := strings.Cut(name, "."); dotted && slices.Contains(names, head) {
			advice = fmt.Sprintf("outside a sweep, write %s: {%s: ...}", head, rest)
		} else if strings.Contains(name, ":") {
			advice = "put a space after the colon"
		}
		written.fail("unknown key %q; %s", input.Shorten(name), advice)
	}
}

// exclusion refuses some keys under a condition on another key. All keys are dotted.
type exclusion struct {
	keys []string
	// The condition is that the key by is given. If there is a word, it is that by is that word or one of otherWords.
	by, word   string
	otherWords []string
	// unless refuses the keys when the condition does not hold, instead of when it does.
	unless bool
	// waivable allows the keys, and ignores them, if by is swept or given with --set.
	waivable bool
	why      string
	// needed is a key that must be given whenever the keys are not refused, or "".
	needed string
}

func (rule exclusion) words() []string { return append([]string{rule.word}, rule.otherWords...) }

func checkExclusions(scenario value, e *Experiment) {
	for _, rule := range exclusions() {
		by := scenario.at(rule.by)
		holds := by.given()
		if rule.word != "" {
			holds = slices.Contains(rule.words(), by.choice())
		}
		if holds == rule.unless {
			if rule.needed != "" && !scenario.at(rule.needed).given() {
				scenario.at(rule.needed).expect()
			}
			continue
		}
		for _, path := range rule.keys {
			excluded := scenario.at(path)
			if !excluded.given() {
				continue
			}
			if rule.waivable {
				by.recordOverride(e)
			}
			if !rule.waivable || !by.overridden(e) {
				excluded.fail("%s", rule.why)
			}
		}
	}
}

// overridden reports whether a value comes from the sweep or from a setting.
func (v value) overridden(e *Experiment) bool {
	return v.setFromOutside() || slices.ContainsFunc(e.Parameters, func(p Parameter) bool { return p.Key == v.path })
}

// excuses is overridden for a value that leaves other keys unused, which then earn no warning, also once the scenario is stored.
func (v value) excuses(e *Experiment) bool {
	if v.setFromOutside() {
		v.recordOverride(e)
	}
	return v.overridden(e)
}

func (v value) setFromOutside() bool {
	_, set := v.document.origins[v.node]
	return set || slices.Contains(v.document.overrides, v.path)
}

// recordOverride remembers that a setting changed this key so that other keys no longer apply.
// A stored scenario has no settings, and would be refused without that record. The first release
// kept no such record, so in its runs every such key is taken to have come from a setting.
func (v value) recordOverride(e *Experiment) {
	d := v.document
	unrecorded := d.storedByFirstRelease && !v.overridden(e)
	if (v.setFromOutside() || unrecorded) && !slices.Contains(d.overrides, v.path) {
		d.overrides = append(d.overrides, v.path)
	}
}

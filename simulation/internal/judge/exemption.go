package judge

import "fmt"

// A Ground is why the judge lets something pass.
type Ground int

// The grounds.
const (
	// Allowed means that the manual says the product may behave so.
	Allowed Ground = iota
	// Unobservable means that the ledger does not show enough to judge.
	Unobservable
	// KnownFault means that the engine breaks the manual here. It is not
	// allowed, and is passed over only so that random runs can show other faults.
	KnownFault
)

// An Exemption is a case in which a check is skipped or softened.
type Exemption struct {
	Name   string // in reports
	Ground Ground
	// Sentence stands on Page, a file in docs. It allows the case, or describes
	// what cannot be observed, or is the promise that a known fault breaks.
	Page, Sentence string
}

// Exemptions is the whole table, in the order of exemptions.go.
var Exemptions []*Exemption

func enter(e Exemption) *Exemption {
	Exemptions = append(Exemptions, &e)
	return &e
}

func allowed(name, page, sentence string) *Exemption {
	return enter(Exemption{name, Allowed, page, sentence})
}

func unobservable(name, sentence string) *Exemption {
	return enter(Exemption{"unobservable: " + name, Unobservable, "simulator.md", sentence})
}

// knownFault needs a scenario NAME.yaml in simulation/testdata/expected-failures.
func knownFault(name, page, sentence string) *Exemption {
	return enter(Exemption{"known fault: " + name, KnownFault, page, sentence})
}

// when returns the exemption if it applies, and otherwise nil.
func (e *Exemption) when(applies bool) *Exemption {
	if !applies {
		return nil
	}
	return e
}

// excuse counts a use of the first exemption that applies, and reports whether any does.
func (v *Verdict) excuse(exemptions ...*Exemption) bool {
	for _, e := range exemptions {
		if e != nil && (e.Ground != KnownFault || !v.strict) {
			v.Excused[e.Name]++
			return true
		}
	}
	return false
}

// A finding is a violation, unless an exemption applies.
type finding struct {
	rule, format string
	args         []any
}

func found(rule, format string, args ...any) finding { return finding{rule, format, args} }

// report makes a violation of a finding, unless one of the exemptions applies.
// So an exemption is counted only where the check would have failed without it.
func (v *Verdict) report(f finding, unless ...*Exemption) {
	excused := v.excuse(unless...)
	// One fault in the engine breaks many pairs of effects.
	if !excused && len(v.Violations) < 10 {
		v.Violations = append(v.Violations, Violation{f.rule, fmt.Sprintf(f.format, f.args...)})
	}
}

// breach reports what nothing excuses.
func (v *Verdict) breach(rule, format string, args ...any) { v.report(found(rule, format, args...)) }

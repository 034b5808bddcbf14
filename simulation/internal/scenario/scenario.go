package scenario

import (
	"time"

	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// A Scenario is a setup, and what its author expects of every run.
type Scenario struct {
	Description string
	Seed        uint64 // the one to play unless others are asked for
	world.Setup
	Expect []Expectation
}

// defaults returns what a file means by the keys that it leaves out.
func defaults() Scenario {
	return Scenario{Seed: 1, Setup: world.Setup{Network: world.Conditions{Delay: 5 * time.Millisecond}, Calm: 10 * time.Minute}}
}

// Play runs one seed, and judges it by the guarantees and the expectations.
func (s *Scenario) Play(seed uint64, trace bool) (*world.Record, judge.Verdict) {
	record := world.Run(&s.Setup, seed, trace)
	verdict := judge.Check(record)
	for _, e := range s.Expect {
		for _, detail := range e.unmet(record) {
			verdict.Violations = append(verdict.Violations, judge.Violation{Rule: ExpectRule, Detail: detail})
		}
	}
	return record, verdict
}

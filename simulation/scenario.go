package simulation

import (
	"github.com/sojourn-engine/sojourn/simulation/internal/generate"
	"github.com/sojourn-engine/sojourn/simulation/internal/scenario"
)

// A Scenario is peers, processes and faults. It may be used by many goroutines.
type Scenario struct {
	file *scenario.Scenario // nil if each seed makes its own
}

// Random returns the scenario in which the seed also picks the process, the
// peers, and the kinds and rates of fault.
func Random() *Scenario { return &Scenario{} }

// Seed returns the seed that the scenario's file names, or else 1.
func (s *Scenario) Seed() uint64 {
	if s.file == nil {
		return 1
	}
	return s.file.Seed
}

func (s *Scenario) of(seed uint64) *scenario.Scenario {
	if s.file == nil {
		return &scenario.Scenario{Seed: seed, Setup: *generate.Setup(seed)}
	}
	return s.file
}

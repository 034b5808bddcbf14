package simulation

import (
	"io"

	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
	"github.com/sojourn-engine/sojourn/simulation/internal/timeline"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// A Trace is an account of one run, for people. Its wording may change.
type Trace struct {
	seed    uint64
	record  *world.Record
	verdict judge.Verdict
}

// Trace plays one seed, exactly as [Scenario.Run] does, and keeps every event.
func (s *Scenario) Trace(seed uint64) *Trace {
	record, verdict := s.of(seed).Play(seed, true)
	return &Trace{seed, record, verdict}
}

// WriteText writes a line for each event, and then how each process stands.
func (t *Trace) WriteText(w io.Writer) error { return timeline.WriteText(w, t.record) }

// WriteHTML writes a timeline with a lane for each peer, as one page that has no
// script and loads nothing.
func (t *Trace) WriteHTML(w io.Writer) error {
	return timeline.WriteHTML(w, t.record, t.seed, t.verdict.Violations)
}

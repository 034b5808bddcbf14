package generate

import (
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// addRerun begins a process with a transaction that runs again without undoing. Those
// that are laid at random seldom have an effect, a failure after it, and a retry left.
func (w *writer) addRerun(d dice) {
	if !d.odds(0.04) {
		return
	}
	own := &writer{dice: d, setup: w.setup, serial: w.serial}
	first := own.call(place{}, pick(d, "book", "charge", "reserve"))
	failing := own.call(place{}, "pack")
	// With no limit to the refusals the last try fails too, and all tries are undone.
	refusal := world.Rule{Step: failing.ID, Does: world.Refuse, Times: pick(d, 0, 1, 1, 2)}
	w.setup.Rules = append([]world.Rule{refusal}, w.setup.Rules...)

	t := process.Transaction{ID: own.id("t"), Type: "SPHERE", Backout: "rerun", Steps: []string{first.ID, failing.ID}, Retries: new(d.between(1, 2))}
	if d.odds(0.25) {
		t.Type, t.Backout, t.Compensation = "SEQUENCE", "", "RERUN"
	}
	if d.odds(0.5) {
		t.OnFailure = "continue"
	}
	w.top.Steps = append([]process.Step{first, failing}, w.top.Steps...)
	w.top.Transactions, w.serial = append(w.top.Transactions, t), own.serial
}

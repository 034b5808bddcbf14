package simulation

import (
	"cmp"
	"context"

	"github.com/sojourn-engine/sojourn/simulation/internal/partners"
)

// RunPartners is [Scenario.Run] for the coordinator: each seed makes up one
// transaction of outside services, and its faults. The report counts transactions
// where it would count processes.
func RunPartners(ctx context.Context, options Options) (*Report, error) {
	total, err := playSeeds(ctx, options, func(seed uint64) func(*tally) {
		result := partners.Play(seed, false)
		return func(t *tally) { t.addPartners(seed, result) }
	})
	if total == nil {
		return nil, err
	}
	return total.report(), err
}

// TracePartners returns what happens with one seed of [RunPartners], a line for each event.
func TracePartners(seed uint64) []string { return partners.Play(seed, true).Trace }

func (t *tally) addPartners(seed uint64, r partners.Result) {
	t.addRun(seed, r.Digest, r.Violations)
	t.Outcomes[cmp.Or(r.Outcome, "unknown")]++
	addCounts(t.Faults, r.Faults)
	addCounts(t.Constructs, r.Constructs)
	t.messages.add(int64(addCounts(t.Letters, r.Messages)))
	t.durations.add(r.Duration.Milliseconds())
	t.stored.add(int64(r.Written))
}

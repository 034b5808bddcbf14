package partners

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/recovery"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// An operator is the person at the coordinator's peer, and stands in for its monitor
// where a run has no real one. It notes what it has done once that is durable.
type operator struct {
	unsynced                  []func()
	ended, checked, abandoned bool
	offended                  bool
}

func (r *run) durably(note func()) { r.unsynced = append(r.unsynced, note) }

func (r *run) synced() {
	for _, note := range r.unsynced {
		note()
	}
	r.unsynced = nil
}

func (r *run) watch(pause time.Duration) {
	if r.ended {
		return
	}
	r.after(r.upTo(pause), func() { r.watch(min(2*pause, 4*time.Minute)) })
	r.tell(func(c *engine.Engine) func() {
		if r.curious {
			r.misuse(c)
		}
		if r.restored() {
			r.failStrays(c)
		}
		if t, err := c.Coordinator().Transaction(r.id); err != nil {
			r.violate("ends", "the transaction is forgotten before it was seen to end")
			r.ended = true
		} else if err := r.attend(c, t); err != nil {
			r.violate("engine", "the operator is refused: %v", err)
		}
		return func() {}
	})
}

func (r *run) attend(c *engine.Engine, t coordinator.Transaction) error {
	switch {
	case len(r.unsynced) > 0: // one deed at a time, or its notes would be out of date
	case r.offender != "" && !r.offended && r.now >= r.offendAt:
		r.durably(func() {
			r.note("the monitor", "invalidates", r.offender)
			r.offended = true
			if t.Outcome == "" {
				r.invalid[r.offender] = true
				r.Faults["violation"]++
			} else {
				r.Faults["violation after the decision"]++
			}
		})
		return c.Coordinator().Invalidate(r.id, r.offender, "it spoke out of turn")
	case t.Held && r.now < r.restore.at+inquestAfter:
	case t.Held:
		return r.release(c, t)
	case t.Checking && r.tie == nil:
		r.durably(func() { r.checked = true })
		return c.Coordinator().Checked(r.id)
	case t.State == "faulted":
		how := pick(r.random, recovery.Retry, recovery.Retry, recovery.Skip)
		r.durably(func() {
			r.note("the operator", "resolves by", string(how))
			r.Faults["resolve by "+string(how)]++
			for _, p := range t.Participants {
				if s := r.services[p.Name]; p.State == "failed" && how == recovery.Skip {
					s.skipped, s.skippedInTime = true, t.Outcome == ""
				}
			}
		})
		return c.Coordinator().Resolve(r.id, how)
	case t.State == "ended" && r.tie.busy(): // a violation may yet fault it
	case t.State == "ended":
		r.durably(func() {
			if !r.ended && t.Reason == rules.Expired {
				r.Faults["expiry"]++
			}
			r.ended, r.Outcome, r.Duration = true, string(t.Outcome), r.now
		})
	case r.now > patience && t.Outcome != "":
		r.durably(func() {
			r.note("the operator", "abandons", "")
			r.abandoned, r.Faults["resolve by abandon"] = true, 1
		})
		return c.Coordinator().Resolve(r.id, recovery.Abandon)
	}
	return nil
}

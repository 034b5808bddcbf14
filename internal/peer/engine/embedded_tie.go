package engine

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// The embedded tie: a transaction that names a choreography which is monitored
// here succeeds only once its instance has been checked.

// A heldDecision waits until all that was stamped before it was due is checked.
type heldDecision struct {
	transaction string
	monitor     *monitor.Monitor
	instance    string
	since       int64
}

func (c *Engine) holdDecision(id, choreography, instance string) {
	m, err := c.Monitor(choreography)
	if err == nil && !slices.ContainsFunc(c.held, func(h heldDecision) bool { return h.transaction == id }) {
		c.held = append(c.held, heldDecision{id, m, instance, c.clock.reading.Wall.UnixNano()})
	}
}

// holdAllDecisions finds, after a restart, those that were held.
func (c *Engine) holdAllDecisions() {
	if len(c.monitors) == 0 {
		return
	}
	scan(c, keyTransaction, func(key string, f *filing) {
		if f.Checking {
			c.holdDecision(key[len(keyTransaction):], f.Choreography, f.Instance)
		}
	})
}

// holdDecisions looks at the transactions that this batch has touched. Any of
// them may be younger than a violation in its instance.
func (c *Engine) holdDecisions() {
	for _, t := range c.stirred {
		if m, err := c.Monitor(t.Choreography); err == nil && t.Outcome == "" {
			_ = c.blame(m, t.Instance)
		}
		if t.Checking {
			c.holdDecision(t.id, t.Choreography, t.Instance)
		}
	}
}

// blame invalidates an instance's offenders in each transaction that names it,
// except one that has a supervisor to do that, or has failed: all its work is
// undone anyway, and the replies that it cuts short would fault it. The error says
// why the instance cannot be judged.
func (c *Engine) blame(m *monitor.Monitor, instance string) error {
	offences, err := m.Offences(instance)
	for _, offence := range offences {
		for _, id := range c.transactionsOf(m.Name, instance) {
			if t := c.transaction(id); t == nil || t.Delegated || t.Outcome == coordinator.Failure {
				continue
			}
			if err := c.Invalidate(id, offence.Role, offence.Message); err != nil {
				c.logf("", 0, "the transaction %s cannot be told of a violation: %v", id, err)
			}
		}
	}
	return err
}

func (c *Engine) releaseDecisions() {
	c.held = slices.DeleteFunc(c.held, func(h heldDecision) bool {
		if t := c.transaction(h.transaction); t == nil || !t.Checking {
			return true
		}
		if !h.monitor.Await(h.since) {
			return false
		}
		if err := c.blame(h.monitor, h.instance); err != nil {
			c.logf("", 0, "the transaction %s is left to expire: %v", h.transaction, err)
		} else {
			_ = c.Checked(h.transaction) // blame may have decided it
		}
		return true
	})
}

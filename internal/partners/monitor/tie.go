package monitor

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	public "github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// A transaction that this peer coordinates, and that names a choreography which is
// monitored here, succeeds only once its instance has been checked.

// A decision is deferred until every message that was stamped before it became due
// has been checked.
type decision struct {
	transaction string
	monitor     *Monitor
	instance    string
	since       int64
}

func (s *Station) deferDecision(id string) {
	t := s.config.Coordinator.Head(id)
	if t == nil || !t.Checking || slices.ContainsFunc(s.deferred, func(d decision) bool { return d.transaction == id }) {
		return
	}
	if m, err := s.Monitor(t.Choreography); err == nil {
		s.deferred = append(s.deferred, decision{id, m, t.Instance, s.config.Clock.Wall().UnixNano()})
	}
}

// deferDecisions looks at the transactions that this batch has touched. Any of them
// may have begun after a violation in its instance, and so have missed the blame.
func (s *Station) deferDecisions() {
	for _, id := range s.config.Coordinator.Touched() {
		t := s.config.Coordinator.Head(id)
		if m, err := s.Monitor(t.Choreography); err == nil && t.Outcome == "" {
			_ = s.blame(m, t.Instance) // releaseDecisions meets the same error, and logs it
		}
		s.deferDecision(id)
	}
}

// blame invalidates an instance's offenders in each transaction that names it. It
// leaves out one whose supervisor does that. It also leaves out one that has failed:
// all its work is undone anyway, and the replies that it cuts short would fault it.
// The error says why the instance cannot be judged.
func (s *Station) blame(m *Monitor, instance string) error {
	transactions := s.config.Coordinator
	offences, err := m.Offences(instance)
	for _, offence := range offences {
		for _, id := range transactions.Naming(m.Name, instance) {
			if t := transactions.Head(id); t == nil || t.Delegated || t.Outcome == public.Failure {
				continue
			}
			if err := transactions.Invalidate(id, offence.Role, offence.Message); err != nil {
				s.logf(reason.None, "the transaction %s cannot be told of a violation: %v", id, err)
			}
		}
	}
	return err
}

// releaseDecisions lets the transactions go on whose instances have been checked far
// enough.
func (s *Station) releaseDecisions() {
	s.deferred = slices.DeleteFunc(s.deferred, func(d decision) bool {
		if t := s.config.Coordinator.Head(d.transaction); t == nil || !t.Checking {
			return true
		}
		if !d.monitor.Await(d.since) {
			return false
		}
		if err := s.blame(d.monitor, d.instance); err != nil {
			s.logf(reason.None, "the transaction %s is left to expire: %v", d.transaction, err)
		} else {
			_ = s.config.Coordinator.Checked(d.transaction) // the blame may have decided it
		}
		return true
	})
}

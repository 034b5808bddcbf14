package partners

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/recovery"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// inquestAfter is how long after a restore the operator asks the services what they
// have heard. It is longer than any message from before can be under way.
const inquestAfter = 30 * time.Second

// A restore starts the coordinator again from a backup.
type restore struct {
	backupAfter, lost time.Duration // from the activation to the backup, and from that to the restore
	bold              bool          // the operator retries where the manual allows it

	inBackup coordinator.Outcome
	at       time.Duration // zero until it has happened
	released bool          // the operator has ended the hold
}

// planRestore leaves out the runs with a violation, which a restore would forget.
func (r *run) planRestore(random *rand.Rand) {
	if random.IntN(6) > 0 || r.offender != "" || r.tie != nil {
		return
	}
	upTo := func() time.Duration {
		return time.Duration(random.Int64N(int64(pick(random, time.Second, 5*time.Second))))
	}
	r.restore = &restore{backupAfter: upTo(), lost: upTo(), bold: random.IntN(2) == 0}
}

// backUp copies the disk, if the peer is running, and has it restored a little later.
func (r *run) backUp() {
	c := r.peer.Engine()
	if c == nil {
		return
	}
	t, _ := c.Coordinator().Transaction(r.id) // it was begun moments ago
	r.restore.inBackup = t.Outcome
	r.peer.Backup()
	r.after(r.restore.lost, func() {
		if !r.ended {
			r.note("the coordinator", "is restored", "")
			r.Faults["restore"]++
			r.restore.at = r.now
			r.peer.Restore()
			r.fall()
		}
	})
}

func (r *run) restored() bool { return r.restore != nil && r.restore.at > 0 }

// held reports whether the transaction has to be held now.
func (r *run) held() bool { return r.restored() && r.restore.inBackup == "" && !r.restore.released }

// followRestore checks, after a durable batch, that a transaction which was undecided in
// the backup waits for the operator, and that any other goes on to the same outcome.
func (r *run) followRestore(out engine.Output) {
	t, err := r.peer.Engine().Coordinator().Transaction(r.id)
	asks := slices.ContainsFunc(out.Callbacks, func(c rules.Callback) bool { return c.Standing.Transaction == r.id })
	switch {
	case err != nil: // retention is over
	case r.held() && (!t.Held || t.State != "faulted" || t.Outcome != "" || asks):
		r.violate("restore", "a transaction that was undecided in the backup does not wait for the operator")
	case !r.held() && t.Held, r.restore.inBackup != "" && t.Outcome != r.restore.inBackup:
		r.violate("restore", "a transaction that was decided in the backup, or released, does not go on")
	}
}

// release ends a hold as the manual says to, by what the services have heard.
func (r *run) release(c *engine.Engine, t coordinator.Transaction) error {
	var success, failure, unlisted bool
	for _, p := range r.parts {
		s := r.services[p.Name]
		listed := slices.ContainsFunc(t.Participants, func(listed coordinator.Participant) bool { return listed.Name == p.Name })
		success, failure, unlisted = success || s.heard["success"], failure || s.heard["failure"], unlisted || s.joined && !listed
		// The manual leaves to the operator one that has registered or moved on since the backup.
		movedOn := s.hasFailed || s.undone() || s.kept() || !slices.Contains([]string{"", "prepared", "completed"}, s.word)
		s.excused = s.joined && !listed || movedOn || p.caller != nil && r.services[p.caller.Name].excused
		s.shut = s.shut || s.joined && !listed
	}
	how := recovery.Resolution(coordinator.Failure)
	if success {
		how = recovery.Resolution(coordinator.Success)
	} else if !failure && !unlisted && r.restore.bold {
		how = recovery.Retry
	}
	if err := c.Coordinator().Resolve(r.id, how); err != nil {
		return err
	}
	after, err := c.Coordinator().Transaction(r.id)
	r.durably(func() {
		r.note("the operator", "ends the hold with", string(how))
		r.Faults["hold ended by "+string(how)]++
		r.restore.released = true
		for _, p := range after.Participants {
			s := r.services[p.Name]
			s.skipped = s.skipped || p.State == coordinator.Skipped
		}
	})
	return err
}

// failStrays ends the holds of transactions whose contexts nobody has heard of.
func (r *run) failStrays(c *engine.Engine) {
	list, _ := c.Coordinator().Transactions("", 1000, false)
	for _, t := range list {
		if t.Held && t.ID != r.id {
			if err := c.Coordinator().Resolve(t.ID, recovery.Resolution(coordinator.Failure)); err != nil {
				r.violate("engine", "the operator is refused: %v", err)
			}
		}
	}
}

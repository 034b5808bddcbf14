package world

import (
	"cmp"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/recovery"
)

// attend has a person look at the processes now and then, less often as time
// goes on, and see to faults and to awaited signals.
func (w *world) attend(interval time.Duration) {
	if w.attended || !w.setup.Attended || w.unended == 0 {
		return
	}
	w.attended = true
	w.after(interval, func() {
		w.attended = false
		next := min(interval+interval/4, time.Hour)
		for i := range w.record.Processes {
			if process := &w.record.Processes[i]; process.ID != "" && !process.Ended && w.seeToProcess(i) || process.Ended && w.seeToEnded(i) {
				next = patience
			}
		}
		w.attend(next)
	})
}

// seeToStragglers lets time pass until end. An undo that is made after its
// process has ended can fault too, so the person still looks a few times.
func (w *world) seeToStragglers(end time.Duration) {
	for interval := time.Minute; w.setup.Attended && w.now+interval < end; interval *= 8 {
		w.runUntil(w.now+interval, nil)
		for i := range w.record.Processes {
			if w.seeToEnded(i) {
				interval = time.Minute
			}
		}
	}
	w.runUntil(end, nil)
}

// seeToEnded resolves such a fault, which others may be waiting for.
func (w *world) seeToEnded(i int) (acted bool) {
	w.observe(i)
	if acted = slices.ContainsFunc(w.record.Processes[i].Status.Waiting, func(row agent.Waiting) bool { return row.Faulted }); acted {
		w.resolve(i)
	}
	return acted
}

func (w *world) resolve(i int) {
	if w.hasHeldCopy(w.record.Processes[i].ID) {
		return
	}
	how := recovery.Retry
	if w.random.IntN(3) == 0 {
		how = recovery.Skip
	}
	w.request(&Action{Kind: Resolve, Process: i, Name: string(how)})
}

// mourning is how long after the calm and the loss a person still waits for a lost peer.
const mourning = 5 * time.Minute

// giveUpOnLost abandons a process that waits for a lost peer, or cancels it if
// that is not what it says. A guard should have spared the person the first.
func (w *world) giveUpOnLost(i int) {
	process, s := &w.record.Processes[i], w.setup.Processes[i]
	guard := s.Graph.Definition.Guard
	watched := guard != nil && guard.After < mourning/2 && !process.Abandoned && !process.Reopened && !slices.Contains(w.record.Lost, cmp.Or(guard.At, s.Peer))
	watched = watched && !w.isGuardRestored(i)
	for _, row := range process.Status.Waiting {
		if watched && slices.Contains(w.record.Lost, row.Peer) && !process.Cancelled {
			w.complain("the guard of process %s has left its branch at %s with %s", process.ID, row.Step, row.Peer)
		}
	}
	w.request(&Action{Kind: Resolve, Process: i, Name: string(recovery.Abandon)})
	w.request(&Action{Kind: Cancel, Process: i})
}

func (w *world) seeToProcess(i int) (acted bool) {
	process, home := &w.record.Processes[i], w.named[w.setup.Processes[i].Peer]
	if home.engine() == nil || home.asleep > 0 {
		return false
	}
	w.observe(i)
	for _, name := range process.Reasons.Deliverable {
		w.signals++
		w.request(&Action{Kind: Signal, Process: i, Name: name, Values: map[string]any{"serial": int64(w.signals)}})
		// Its way may lead through a lost peer, which sending it again does not mend.
		acted = len(w.record.Lost) == 0
	}
	if process.Status.State == agent.Faulted {
		w.resolve(i)
		acted = true
	}
	if len(w.record.Lost) > 0 && w.now > max(w.setup.Calm, w.lostAt)+mourning && !acted {
		w.giveUpOnLost(i)
	}
	w.give(home, func(c *engine.Engine) func() {
		c.Locate(process.ID)
		return nil
	})
	return acted
}

package world

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/recovery"
)

// After a restore or a removal, the attending person does what the manual advises
// in "Restoring" and "Pairing". That takes them to other peers than a process's home.

const (
	// settling is how long the person lets peers reach each other before deciding.
	settling = 40 * time.Second
	// perseverance is how long they try to end a process that has no home.
	perseverance = 10 * time.Minute
	// lastVisit is the pause after which they stop looking, once all has ended.
	lastVisit = 4 * time.Hour
)

// A vigil is the person's part in the aftermath.
type vigil struct {
	visiting   bool
	quietSince time.Duration // no fault has been in force since
	writtenOff map[*Process]bool
	stranded   bool // a process goes on for ever, so the run cannot come to rest
}

// attendAftermath has the person look at every peer from now on.
func (w *world) attendAftermath() {
	w.quietSince = w.now
	if w.setup.Attended && !w.visiting {
		w.visiting = true
		w.visitAfter(settling)
	}
}

func (w *world) visitAfter(pause time.Duration) {
	w.after(pause, func() {
		if !w.calm || slices.ContainsFunc(w.faults, func(f *fault) bool { return f.lift != nil && !f.Forever && f.peer != w.leftOut }) {
			w.quietSince = w.now
		}
		switch {
		case w.now < w.quietSince+settling, w.visit():
			w.visitAfter(settling)
		case w.unended > 0:
			w.visitAfter(min(2*pause, mourning))
		case pause < lastVisit:
			w.visitAfter(4 * pause)
		default:
			w.visiting = false
		}
	})
}

// visit reports whether the person has decided on anything.
func (w *world) visit() (decided bool) {
	w.switchOffRemoved()
	for _, id := range slices.Sorted(maps.Keys(w.indexOf)) {
		i := w.indexOf[id]
		switch process := &w.record.Processes[i]; {
		case w.decideOnHeld(id):
			decided = true
		case id != process.ID, process.Ended && process.Dropped:
			// Home has lost track of it: its acknowledgement was lost, or its copy there was dropped.
			w.endWhereItIs(id)
		case process.Homeless:
			w.seeToHomeless(process)
		case !process.Ended && (process.Rewound || process.Dropped) && w.now > w.quietSince+2*settling:
			// "At its home, cancel the process and abandon it twice."
			w.request(&Action{Kind: Cancel, Process: i})
			w.request(&Action{Kind: Resolve, Process: i, Name: string(recovery.Abandon)})
		}
	}
	return decided
}

// branchesAt returns what the branches of a process wait for that are on a running member.
func (w *world) branchesAt(p *peer, id string) []agent.Waiting {
	if p.engine() == nil || slices.Contains(w.record.Lost, p.Name) {
		return nil
	}
	status, _ := p.engine().Status(id)
	return slices.DeleteFunc(status.Waiting, func(row agent.Waiting) bool { return row.Peer != p.Name })
}

func isHeld(row agent.Waiting) bool {
	return row.Code == reason.Held.String()
}

// hasHeldCopy reports whether a process waits for a decision that is not to be made at random.
func (w *world) hasHeldCopy(id string) bool {
	return len(w.record.Restores) > 0 && slices.ContainsFunc(w.peers, func(p *peer) bool { return slices.ContainsFunc(w.branchesAt(p, id), isHeld) })
}

// decideOnHeld runs the held copies of a process that have not gone on, and drops the others.
func (w *world) decideOnHeld(id string) (decided bool) {
	process := &w.record.Processes[w.indexOf[id]]
	for _, p := range w.peers {
		if !slices.ContainsFunc(w.branchesAt(p, id), isHeld) {
			continue
		}
		decided = true
		if w.couldKnowEnd(p, id) {
			process.HeldInVain = p.Name
		}
		how := recovery.Retry
		if p.stale[id] || p.backup != nil && p.backup.gone[id] && process.Twinned {
			how = recovery.Skip
		}
		process.Resumed, process.Dropped = process.Resumed || how == recovery.Retry, process.Dropped || how == recovery.Skip
		w.record.Faults["held copy: "+string(how)]++
		w.resolveAt(p, id, how)
	}
	return decided
}

// couldKnowEnd reports whether a peer takes a process for unfinished, although
// one that it asks after a restore knows better: home asks all, and others ask home.
func (w *world) couldKnowEnd(p *peer, id string) bool {
	hasEnded := func(at *peer) bool {
		status, _ := at.engine().Status(id)
		return status.State == agent.Completed || status.State == agent.Compensated
	}
	home := w.named[w.setup.Processes[w.indexOf[id]].Peer]
	return p.restored && !hasEnded(p) && slices.ContainsFunc(p.linkOrder, func(l *link) bool {
		other := l.other(p)
		return l.open && (p == home || other == home) && other.engine() != nil && hasEnded(other)
	})
}

// resolveAt resolves a process on one peer, where the decision covers all that is faulted.
func (w *world) resolveAt(p *peer, id string, how recovery.Resolution) {
	process := &w.record.Processes[w.indexOf[id]]
	w.note(Event{Peer: p.Name, Kind: "request", Process: w.indexOf[id], What: "resolve " + string(how)})
	w.give(p, func(c *engine.Engine) func() {
		status, _ := c.Status(id)
		others := slices.ContainsFunc(status.Waiting, func(row agent.Waiting) bool { return row.Faulted && !isHeld(row) })
		if err := c.Resolve(id, how); err == nil && others {
			process.Retried, process.Skipped = process.Retried || how == recovery.Retry, process.Skipped || how == recovery.Skip
		}
		return nil
	})
}

// endWhereItIs cancels and skips wherever a process has a branch, and returns what those wait for.
func (w *world) endWhereItIs(id string) (left []agent.Waiting) {
	for _, p := range w.peers {
		rows := w.branchesAt(p, id)
		if left = append(left, rows...); len(rows) == 0 {
			continue
		}
		w.note(Event{Peer: p.Name, Kind: "request", Process: w.indexOf[id], What: string(Cancel)})
		w.give(p, func(c *engine.Engine) func() {
			_ = c.Cancel(id) // it may have ended, and have only an undo left
			return nil
		})
		w.resolveAt(p, id, recovery.Skip)
	}
	return left
}

func (w *world) seeToHomeless(process *Process) {
	left := w.endWhereItIs(process.ID)
	if len(left) > 0 && w.now < w.quietSince+perseverance || w.writtenOff[process] {
		return
	}
	process.Stranded, w.stranded = left, w.stranded || len(left) > 0
	w.writeOff(process)
}

// writeOff stops the run from waiting for a process whose home will not say that it has ended.
func (w *world) writeOff(process *Process) {
	if w.writtenOff == nil {
		w.writtenOff = map[*Process]bool{}
	}
	if !w.writtenOff[process] && !process.Ended {
		w.unended--
	}
	w.writtenOff[process] = true
	// With nobody to end them, its branches may wait for ever.
	w.stranded = w.stranded || !w.setup.Attended
}

// switchOffRemoved stops the devices that have been removed. Nobody tells them, so
// they would wait for their members for ever.
func (w *world) switchOffRemoved() {
	for _, r := range w.record.Removals {
		p := w.named[r.Peer]
		if p.isGone(w) {
			continue
		}
		p.down++
		w.stop(p)
		w.faults = append(w.faults, &fault{Action: &Action{Kind: Remove, Forever: true}, peer: p})
		for i, s := range w.setup.Processes {
			if process := &w.record.Processes[i]; s.Peer == p.Name && !process.Ended {
				process.Homeless = true
			}
		}
	}
}

// isGuardRestored reports whether the guard of a process is a restored one, which
// "takes over none of its older processes by itself".
func (w *world) isGuardRestored(i int) bool {
	s := w.setup.Processes[i]
	guard := w.named[cmp.Or(s.Graph.Definition.Guard.At, s.Peer)]
	return guard != nil && guard.restored
}

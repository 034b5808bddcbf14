package world

import (
	"bytes"
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

// This file takes peers back in time, and notes what each restore has lost. The
// manual promises less only for that, so the checkers need to know it exactly.

// An Aftermath is what restores and removals have done to a process.
type Aftermath struct {
	// Rewound says that a restore has lost something that a peer had recorded of it.
	Rewound bool
	// Twinned says that the peer did not know this, so that an old copy ran on.
	Twinned bool
	// Homeless says that its home has been removed, or restored from before it began.
	Homeless bool
	// UndoForgotten says that home was restored from before a person had it undone.
	UndoForgotten bool
	// EndedAs is how it had ended, if home was then restored from before that.
	EndedAs agent.State
	HadKept bool // that outcome listed anything as kept

	// A person has had a held copy run, or dropped.
	Resumed, Dropped bool
	// HeldInVain names a peer that still held a copy when a member in reach knew of the end.
	HeldInVain string
	// Stranded is what its branches waited for when a person gave up on a homeless process.
	Stranded []agent.Waiting
}

// A Restoration is one restore of a peer.
type Restoration struct {
	Peer     string
	From, To int  // the moments of the backup and of the restore
	Knowing  bool // the peer could tell at its start that it had been restored
	// Unprompted counts the calls that it made before it was told anything.
	Unprompted int
}

// A backup is the copy of a disk, and what its peer has done since.
type backup struct {
	disk    *disk
	at      int
	archive bool
	changed map[string]bool // by id, the processes that it has worked on or written about
	gone    map[string]bool // those of which a branch has left, or has had a call undone
}

// A history is a peer's part in backups and restores.
type history struct {
	backup   *backup
	restored bool
	behind   bool            // its disk knows that it has lost commits
	stale    map[string]bool // the processes whose held copies have gone on elsewhere
	untold   *Restoration    // until it is first told anything after that
}

func (w *world) backUp(p *peer, archive bool) {
	p.backup = &backup{disk: p.disk.copied(), at: w.tick(), archive: archive, changed: map[string]bool{}, gone: map[string]bool{}}
	if archive {
		batch.MarkBackup(p.backup.disk, w.clocks(p).Wall)
		p.backup.disk.commit()
	}
}

// noteHistory follows what a peer does after a backup.
func (w *world) noteHistory(p *peer, out engine.Output) {
	b := p.backup
	if b == nil {
		return
	}
	if p.untold != nil {
		p.untold.Unprompted += len(out.Calls)
	}
	for _, l := range out.Letters {
		b.changed[l.Process] = true
		b.gone[l.Process] = b.gone[l.Process] || slices.Contains(travels, l.Kind)
	}
	for _, call := range out.Calls {
		b.gone[call.Process] = b.gone[call.Process] || call.Verb == journal.Undo || call.Verb == journal.Rollback
	}
}

// travels lists the kinds of letter with which a branch leaves a peer, or ends.
var travels = []string{"agent", "clone", "return", "outcome", "end"}

// restore restarts a peer from its last backup.
func (w *world) restore(p *peer, behind bool) {
	b := p.backup
	w.stop(p)
	r := &Restoration{Peer: p.Name, From: b.at, To: w.tick(), Knowing: b.archive || behind}
	w.record.Restores = append(w.record.Restores, r)
	p.stale = map[string]bool{}
	for id, i := range w.indexOf {
		if !b.changed[id] && !differ(p.disk, b.disk, id) {
			continue
		}
		process := &w.record.Processes[i]
		process.Rewound, process.Twinned = true, process.Twinned || !r.Knowing
		// A branch that was in the outbox has probably arrived since.
		p.stale[id] = b.gone[id] || b.disk.hasLetterOf(id) || process.Ended
	}
	p.disk, p.restored, p.behind, p.untold = b.disk.copied(), true, behind, r
	for i, s := range w.setup.Processes {
		if s.Peer == p.Name {
			w.rewindHome(p, &w.record.Processes[i])
		}
	}
	w.start(p)
	w.attend(patience)
	w.attendAftermath()
}

// rewindHome brings the record of a process back to what its restored home knows.
func (w *world) rewindHome(home *peer, process *Process) {
	if process.ID == "" || process.Homeless {
		return
	}
	var status agent.Status
	w.read(home, func(c *engine.Engine) { status, _ = c.Status(process.ID) })
	hadEnded, was := process.Ended, process.Status
	process.Status, process.Ended = status, status.State == agent.Completed || status.State == agent.Compensated
	process.Homeless = status.State == ""
	process.UndoForgotten = process.UndoForgotten || process.Reopened && status.State == agent.Completed
	switch {
	case hadEnded && !process.Ended:
		process.EndedAs, process.HadKept = was.State, len(was.Kept) > 0
		w.unended++
	case !hadEnded && process.Ended:
		w.unended--
	}
	if process.Homeless && !w.setup.Attended {
		w.writeOff(process)
	}
}

// differ reports whether two disks differ in a record that mentions a process.
func differ(a, b *disk, id string) bool {
	lacks := func(from, in *disk) bool {
		return slices.ContainsFunc(from.keys, func(key string) bool {
			return !bytes.Equal(from.values[key], in.values[key]) && from.mentions(key, id)
		})
	}
	return lacks(a, b) || lacks(b, a)
}

func (d *disk) mentions(key, id string) bool {
	return bytes.Contains([]byte(key), []byte(id)) || bytes.Contains(d.values[key], []byte(id))
}

// outboxPrefix starts the keys of the letters that a peer has yet to get rid of.
const outboxPrefix = 'o'

func (d *disk) hasLetterOf(id string) bool {
	return slices.ContainsFunc(d.keys, func(key string) bool { return key[0] == outboxPrefix && d.mentions(key, id) })
}

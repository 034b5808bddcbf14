package world

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
	"github.com/sojourn-engine/sojourn/recovery"
)

// patience is how long a client waits before it repeats a request, and how
// often an attending person looks at the processes at first.
const patience = time.Second

// insist repeats a request until a running peer has answered it durably.
func (w *world) insist(p *peer, request func(*engine.Engine) error, answered func(error)) {
	done, asked := false, -1
	var try func()
	try = func() {
		if done || slices.ContainsFunc(w.faults, func(f *fault) bool { return f.Forever && f.peer == p && p.loop == nil }) {
			return
		}
		if asked != p.life && p.engine() != nil {
			asked = p.life
			w.give(p, func(c *engine.Engine) func() {
				err := request(c)
				return func() {
					if asked = -1; !errors.Is(err, reject.ErrBusy) {
						done = true
						answered(err)
					}
				}
			})
		}
		w.after(patience, try)
	}
	try()
}

func (w *world) submit(i int) {
	s, id := w.setup.Processes[i], ""
	p := w.named[s.Peer]
	w.insist(p, func(c *engine.Engine) (err error) {
		if id, err = c.Submit(s.Graph, s.Input, strconv.Itoa(i), tracecontext.Parse(w.headers[i].parent, w.headers[i].state)); err == nil {
			w.indexOf[id] = i
		}
		return err
	}, func(err error) {
		if err != nil {
			w.complain("the submission of %s was refused: %v", s.Graph.Definition.Name, err)
			w.unended--
			return
		}
		w.record.Processes[i].ID = id
		w.note(Event{Peer: p.Name, Kind: "submit", Process: i, Note: id})
		w.settled(p, id, false)
		w.attend(patience)
	})
}

// settled looks at a process that a peer says has ended or faulted.
func (w *world) settled(p *peer, id string, anyCompleted bool) {
	i := w.processIndex(id)
	if i < 0 || w.setup.Processes[i].Peer != p.Name {
		return
	}
	process := &w.record.Processes[i]
	if process.ID == "" || process.Ended || process.Homeless {
		return
	}
	w.observe(i)
	if state := process.Status.State; state == agent.Completed || state == agent.Compensated {
		process.Ended, process.Duration = true, w.now-w.setup.Processes[i].At
		process.EndedAt = w.serial
		w.unended--
		w.note(Event{Peer: p.Name, Kind: "end", Process: i, What: string(state)})
		w.planUndos(i)
	} else if state == agent.Faulted {
		w.note(Event{Peer: p.Name, Kind: "end", Process: i, What: string(state)})
	} else if state == agent.Undoing && anyCompleted && w.revoking {
		process.Reopened = true // by a cascade, in the batch in which it completed
	}
}

// planUndos has a process undone that has just completed, if that is scripted.
func (w *world) planUndos(i int) {
	for j := range w.setup.Actions {
		if a := &w.setup.Actions[j]; a.Kind == Undo && a.Process == i && w.record.Processes[i].Status.State == agent.Completed {
			// The run is not over while its providers are being asked.
			w.revoking, w.unended = true, w.unended+1
			w.after(a.At, func() { w.request(a) })
			w.after(a.At+time.Minute, func() { w.unended-- })
		}
	}
}

func (w *world) noticeReopening(p *peer, id string) {
	i := w.processIndex(id)
	if i < 0 || w.setup.Processes[i].Peer != p.Name || w.record.Processes[i].Status.State != agent.Completed || w.record.Processes[i].Homeless {
		return
	}
	if status, _ := p.engine().Status(id); status.State != agent.Completed {
		process := &w.record.Processes[i]
		process.Ended, process.Reopened, process.Status = false, true, status
		w.unended++
		w.record.Faults["reopened"]++
		w.attend(patience)
	}
}

func (w *world) observe(i int) {
	process := &w.record.Processes[i]
	if process.ID == "" {
		return
	}
	w.read(w.named[w.setup.Processes[i].Peer], func(c *engine.Engine) {
		status, err := c.Status(process.ID)
		if process.Ended && status.State != process.Status.State && !process.Abandoned {
			w.complain("process %s was %s, and is now %q (%v)", process.ID, process.Status.State, status.State, err)
		}
		process.Status, process.Reasons = status, reasonsOf(c, process.ID)
		addRecord(&w.digest, status)
	})
}

// request does what a person asks for a process.
func (w *world) request(a *Action) {
	process := &w.record.Processes[a.Process]
	p := w.named[cmp.Or(a.Peer, w.setup.Processes[a.Process].Peer)]
	switch {
	case a.Kind == Answer || a.Kind == GiveUp:
		w.replies = append(w.replies, a)
		for _, p := range w.peers {
			w.seeToTasks(p)
		}
		return
	case w.unended == 0 && a.Kind != Resolve && a.Kind != Undo:
		return
	case process.ID == "":
		w.after(patience/10, func() { w.request(a) })
		return
	}
	w.record.Performed[a] = true
	w.insist(p, func(c *engine.Engine) (err error) {
		switch a.Kind {
		case Cancel:
			err = c.Cancel(process.ID)
			process.Cancelled = process.Cancelled || err == nil
		case Undo:
			err = c.Undo(process.ID, a.Name == "cascade")
		case Resolve:
			err = c.Resolve(process.ID, recovery.Resolution(a.Name))
			process.Abandoned = process.Abandoned || err == nil && a.Name == string(recovery.Abandon)
			process.Retried = process.Retried || err == nil && a.Name == string(recovery.Retry)
			process.Skipped = process.Skipped || err == nil && a.Name == string(recovery.Skip)
		default:
			err = c.Signal(process.ID, a.Name, a.Values)
		}
		return err
	}, func(err error) {
		e := Event{Peer: p.Name, Kind: "request", Process: a.Process, What: strings.TrimSpace(string(a.Kind) + " " + a.Name)}
		if err != nil {
			e.Note = err.Error()
		} else if a.Kind != Signal {
			w.record.Faults[e.What]++
		}
		w.note(e)
	})
}

// adjust changes who is at a peer, or its context.
func (w *world) adjust(a *Action, p *peer) {
	w.record.Performed[a] = true
	w.insist(p, func(c *engine.Engine) error {
		switch a.Kind {
		case Login:
			p.involved = true
			return c.Network().Amend(func(d *directory.Directory) error { return d.Login(a.Name) })
		case Logout:
			return c.Network().Amend(func(d *directory.Directory) error { return d.Logout(a.Name) })
		}
		return c.Network().Amend(func(d *directory.Directory) error { return d.SetContext(a.Values) })
	}, func(error) {
		w.note(Event{Peer: p.Name, Kind: "request", Process: -1, What: strings.TrimSpace(string(a.Kind) + " " + a.Name)})
	})
}

// reasonsOf returns none for a process that the peer does not know.
func reasonsOf(e *engine.Engine, id string) status.Reasons {
	v, err := e.View(id)
	if err != nil {
		return status.Reasons{}
	}
	return v.Reasons()
}

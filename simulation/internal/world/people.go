package world

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/core"
)

// patience is how long a client waits before it repeats a request, and how
// often an attending person looks at the processes at first.
const patience = time.Second

// insist repeats a request until a running peer has answered it durably.
func (w *world) insist(p *peer, request func(*core.Core) error, answered func(error)) {
	done, asked := false, -1
	var try func()
	try = func() {
		if done || slices.ContainsFunc(w.faults, func(f *fault) bool { return f.Forever && f.peer == p && p.core == nil }) {
			return
		}
		if asked != p.life && p.core != nil {
			asked = p.life
			w.give(p, func(c *core.Core) func() {
				err := request(c)
				return func() {
					if asked = -1; !errors.Is(err, core.ErrBusy) {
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

// TraceOf returns the trace context of a process, which is its own, or nil.
func (s *Setup) TraceOf(i int) *core.Trace {
	if !s.Processes[i].Traced {
		return nil
	}
	return core.ParseTrace(fmt.Sprintf("00-%032x-%016[1]x-01", i+1), fmt.Sprint("process=", i))
}

func (w *world) submit(i int) {
	s, id := w.setup.Processes[i], ""
	p := w.named[s.Peer]
	w.insist(p, func(c *core.Core) (err error) {
		if id, err = c.Submit(s.Graph, s.Input, strconv.Itoa(i), w.setup.TraceOf(i)); err == nil {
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
		w.settled(p, id)
		w.attend(patience)
	})
}

// settled looks at a process that a peer says has ended or faulted.
func (w *world) settled(p *peer, id string) {
	i := w.processIndex(id)
	if i < 0 || w.setup.Processes[i].Peer != p.Name {
		return
	}
	process := &w.record.Processes[i]
	if process.ID == "" || process.Ended {
		return
	}
	w.observe(i)
	if state := process.Status.State; state == core.Completed || state == core.Compensated {
		process.Ended, process.Duration = true, w.now-w.setup.Processes[i].At
		process.EndedAt = w.serial
		w.unended--
		w.digest.Write([]byte(state))
		w.note(Event{Peer: p.Name, Kind: "end", Process: i, What: string(state)})
		w.planUndos(i)
	} else if state == core.Faulted {
		w.note(Event{Peer: p.Name, Kind: "end", Process: i, What: string(state)})
	}
}

// planUndos has a process undone that has just completed, if that is scripted.
func (w *world) planUndos(i int) {
	for j := range w.setup.Actions {
		if a := &w.setup.Actions[j]; a.Kind == Undo && a.Process == i && w.record.Processes[i].Status.State == core.Completed {
			// The run is not over while its providers are being asked.
			w.revoking, w.unended = true, w.unended+1
			w.after(a.At, func() { w.request(a) })
			w.after(a.At+time.Minute, func() { w.unended-- })
		}
	}
}

func (w *world) noticeReopening(p *peer, id string) {
	i := w.processIndex(id)
	if i < 0 || w.setup.Processes[i].Peer != p.Name || w.record.Processes[i].Status.State != core.Completed {
		return
	}
	if status, _ := p.core.Status(id); status.State != core.Completed {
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
	w.read(w.named[w.setup.Processes[i].Peer], func(c *core.Core) {
		status, err := c.Status(process.ID)
		if process.Ended && status.State != process.Status.State && !process.Abandoned {
			w.complain("process %s was %s, and is now %q (%v)", process.ID, process.Status.State, status.State, err)
		}
		process.Status = status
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
	w.insist(p, func(c *core.Core) (err error) {
		switch a.Kind {
		case Cancel:
			err = c.Cancel(process.ID)
			process.Cancelled = process.Cancelled || err == nil
		case Undo:
			err = c.Undo(process.ID, a.Name == "cascade")
		case Resolve:
			err = c.Resolve(process.ID, core.Resolution(a.Name))
			process.Abandoned = process.Abandoned || err == nil && a.Name == string(core.Abandon)
			process.Retried = process.Retried || err == nil && a.Name == string(core.Retry)
			process.Skipped = process.Skipped || err == nil && a.Name == string(core.Skip)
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
	w.insist(p, func(c *core.Core) error {
		switch a.Kind {
		case Login:
			p.involved = true
			return c.Login(a.Name)
		case Logout:
			return c.Logout(a.Name)
		}
		return c.SetContext(a.Values)
	}, func(error) {
		w.note(Event{Peer: p.Name, Kind: "request", Process: -1, What: strings.TrimSpace(string(a.Kind) + " " + a.Name)})
	})
}

// seeToTasks has the questions at a peer answered, after a moment's thought.
func (w *world) seeToTasks(p *peer) {
	if p.core == nil || !w.setup.Attended && len(w.replies) == 0 {
		return
	}
	tasks, _, _ := p.core.Tasks(core.Query{Limit: 1000})
	for _, task := range tasks {
		if task.Kind != "question" || p.considered[task.ID] {
			continue
		}
		reply := w.replyTo(task)
		if reply == nil {
			continue
		}
		if p.considered == nil {
			p.considered = map[string]bool{}
		}
		p.considered[task.ID] = true
		w.after(w.upTo(patience), func() {
			w.insist(p, func(c *core.Core) error { return c.Answer(task.ID, reply.Values, reply.Kind == GiveUp) }, func(err error) {
				delete(p.considered, task.ID)
				e := Event{Peer: p.Name, Kind: "request", Process: w.processIndex(task.Process), Step: task.Step, What: string(reply.Kind)}
				if err == nil || errors.Is(err, core.ErrInvalid) {
					w.replies = slices.DeleteFunc(w.replies, func(a *Action) bool { return a == reply })
				}
				if err != nil {
					e.Note = err.Error()
				}
				w.note(e)
				w.seeToTasks(p)
			})
		})
	}
}

// replyTo returns the scripted reply to a task, or else the attending person's.
func (w *world) replyTo(task core.Task) *Action {
	for _, a := range w.replies {
		if cmp.Or(a.Name, task.Step) == task.Step && a.Process == w.processIndex(task.Process) && (a.Kind == Answer || task.CanGiveUp) {
			w.record.Performed[a] = true
			return a
		}
	}
	switch {
	case !w.setup.Attended:
		return nil
	case task.CanGiveUp:
		return &Action{Kind: GiveUp}
	}
	values := map[string]any{}
	for _, field := range task.Fields {
		values[field.Name] = DefaultAnswer(field)
	}
	return &Action{Kind: Answer, Values: values}
}

// DefaultAnswer is what an attending person fills in.
func DefaultAnswer(field core.Field) any {
	if len(field.Options) > 0 {
		return field.Options[0]
	}
	return map[string]any{"text": "yes", "number": int64(1), "bool": true, "date": epoch.Format(time.DateOnly)}[field.Type]
}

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
	if acted = slices.ContainsFunc(w.record.Processes[i].Status.Waiting, func(row core.Waiting) bool { return row.Faulted }); acted {
		w.resolve(i)
	}
	return acted
}

func (w *world) resolve(i int) {
	how := core.Retry
	if w.random.IntN(3) == 0 {
		how = core.Skip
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
	for _, row := range process.Status.Waiting {
		if watched && slices.Contains(w.record.Lost, row.Peer) && !process.Cancelled {
			w.complain("the guard of process %s has left its branch at %s with %s", process.ID, row.Step, row.Peer)
		}
	}
	w.request(&Action{Kind: Resolve, Process: i, Name: string(core.Abandon)})
	w.request(&Action{Kind: Cancel, Process: i})
}

func (w *world) seeToProcess(i int) (acted bool) {
	process, home := &w.record.Processes[i], w.named[w.setup.Processes[i].Peer]
	if home.core == nil || home.asleep > 0 {
		return false
	}
	w.observe(i)
	for _, waiting := range process.Status.Waiting {
		name, awaits := strings.CutPrefix(waiting.Reason, "waiting for the signal ")
		if name, _, absent := strings.Cut(name, ";"); awaits && (!absent || strings.HasSuffix(waiting.Reason, "by courier")) {
			w.signals++
			w.request(&Action{Kind: Signal, Process: i, Name: name, Values: map[string]any{"serial": int64(w.signals)}})
			// Its way may lead through a lost peer, which sending it again does not mend.
			acted = len(w.record.Lost) == 0
		}
	}
	if process.Status.State == core.Faulted {
		w.resolve(i)
		acted = true
	}
	if len(w.record.Lost) > 0 && w.now > max(w.setup.Calm, w.lostAt)+mourning && !acted {
		w.giveUpOnLost(i)
	}
	w.give(home, func(c *core.Core) func() {
		c.Locate(process.ID)
		return nil
	})
	return acted
}

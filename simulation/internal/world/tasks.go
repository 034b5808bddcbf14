package world

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// seeToTasks has the questions at a peer answered, after a moment's thought.
func (w *world) seeToTasks(p *peer) {
	if p.engine() == nil || !w.setup.Attended && len(w.replies) == 0 {
		return
	}
	tasks, _, _ := p.engine().Tasks(status.Query{Limit: 1000})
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
			w.insist(p, func(c *engine.Engine) error { return c.Answer(task.ID, reply.Values, reply.Kind == GiveUp) }, func(err error) {
				delete(p.considered, task.ID)
				e := Event{Peer: p.Name, Kind: "request", Process: w.processIndex(task.Process), Step: task.Step, What: string(reply.Kind)}
				if err == nil || errors.Is(err, reject.ErrInvalid) {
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
func (w *world) replyTo(task agent.Task) *Action {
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
		values[field.Name] = w.stockAnswer(field)
	}
	return &Action{Kind: Answer, Values: values}
}

// DefaultAnswer is what an attending person fills in.
func DefaultAnswer(field agent.Field) any {
	if len(field.Options) > 0 {
		return field.Options[0]
	}
	return map[string]any{"text": "yes", "number": int64(1), "bool": true, "date": epoch.Format(time.DateOnly)}[field.Type]
}

package engine

import (
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// View returns a process as people see it, for use within the batch.
func (e *Engine) View(id string) (status.View, error) {
	p, err := e.processes.Lookup(id)
	if err != nil {
		return status.View{}, err
	}
	return p.View(e.network), nil
}

// Status returns all that this peer knows of a process.
func (e *Engine) Status(id string) (agent.Status, error) {
	v, err := e.View(id)
	if err != nil {
		return agent.Status{}, err
	}
	return v.Status(), nil
}

// Input is [registry.Process.Input].
func (e *Engine) Input(id string) (map[string]any, error) {
	p, err := e.processes.Lookup(id)
	if err != nil {
		return nil, err
	}
	return p.Input(), nil
}

// Pending reports whether a process has its home here, and has neither ended
// nor faulted. It costs far less than its status.
func (e *Engine) Pending(id string) bool {
	p := e.processes.Get(id)
	return p.Known() && p.AtHome() && p.Ended == "" && !status.AnyFaulted(p.Rows())
}

// List returns a page of processes, without their data and trails. If there may
// be more, next is the After of the following page.
func (e *Engine) List(q status.Query) (list []agent.Status, next string) {
	list, next = []agent.Status{}, q.After
	for range status.MaxExamined {
		next = e.processes.Beside(next, q.Newest)
		if next == "" {
			break
		}
		e.processes.Peek(next, func(p *registry.Process) {
			if !q.MayMatch(p.Name, p.Ended) {
				return
			}
			if s := p.View(e.network).Summary(); len(q.States) == 0 || slices.Contains(q.States, s.State) {
				list = append(list, s)
			}
		})
		if len(list) >= q.Limit {
			break
		}
	}
	return list, next
}

// A Queued is a letter that its receiver has yet to acknowledge.
type Queued struct {
	Kind    string `json:"kind"` // see [letter.Letter.Kind]
	Process string `json:"process"`
	Name    string `json:"name,omitempty"` // of the process
	Step    string `json:"step,omitempty"`
}

// Queues returns the first letters for each member, by its id: up to limit each.
func (e *Engine) Queues(limit int) map[string][]Queued {
	queues := map[string][]Queued{}
	for _, peer := range e.network.Owed() {
		k := e.network.Card(peer)
		if k == nil {
			continue
		}
		for _, body := range e.network.Outbox(peer, limit) {
			var l letter.Letter
			if wire.Unmarshal(body, &l) != nil {
				continue
			}
			q := Queued{Kind: l.Kind(), Process: l.Process, Step: e.describeLetter(peer, &l).Step}
			if p, err := e.processes.Lookup(l.Process); err == nil {
				q.Name = p.Name
			}
			queues[k.ID] = append(queues[k.ID], q)
		}
	}
	return queues
}

func (e *Engine) describeLetter(to ident.Peer, l *letter.Letter) Posted {
	d := Posted{To: e.network.Label(to), Kind: l.Kind(), Process: l.Process}
	if l.Handover == nil {
		return d
	}
	if p := e.processes.Get(l.Process); p != nil && p.Graph() != nil {
		if n := p.Note(l.Branch); n != nil {
			d.Step = status.StepName(p.Graph(), n.Row.Node)
		}
	}
	return d
}

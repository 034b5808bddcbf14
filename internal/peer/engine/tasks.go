package engine

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/form"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/placement"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

const keyNotice = "n" // prefixes the keys of notices, which go on with the process and the effect

// ask takes the agent to a peer where its user is, and follows if the user moves to another.
func (e *Engine) ask(r *registry.Resident, n *graph.Node) *wait {
	q, err := r.Question(n)
	if err != nil {
		r.FailOn(n, err)
		return nil
	}
	r.Bound = 0
	chooser := e.chooser(r.Process, r.Agent)
	devices, why := chooser.DevicesToAsk(q.User, e.network.Reachable())
	if len(devices) == 0 {
		devices, _ = chooser.DevicesToAsk(q.User, e.byCourier(r))
	}
	device, w := e.choose(r, n, devices, agenda.TopicUser, why)
	switch device {
	case 0:
		return w
	case e.me:
		return waitAt(n, agenda.TopicUser, "waiting for %s to answer", q.User)
	}
	e.depart(r, device, n.Index)
	return nil
}

// notify tells a user that their answer has been undone. It goes to where they
// were last known to be, and the undo does not wait for it.
func (e *Engine) notify(r *registry.Resident, id ident.ID, entry *journal.Entry) {
	to := entry.Peer
	if devices := placement.Devices(entry.User, e.network.Reachable()); len(devices) > 0 {
		to = devices[0].Peer()
	}
	p := r.Process
	e.post(to, letter.Letter{Process: p.ID, Branch: id, Notice: &letter.Notice{Name: p.Name, Step: r.Graph.Nodes[entry.Node].Name, User: entry.User, Reason: entry.Why}})
}

// keepNotice stores a notice for the retention time, unless it is here already.
func (e *Engine) keepNotice(l *letter.Letter) {
	at := agenda.Address{Process: l.Process, Branch: l.Branch}
	if e.db.Get(keyNotice+at.Key()) == nil {
		l.Notice.Expires = e.clock.After(e.config.Retention)
		kv.Write(e.db, keyNotice+at.Key(), l.Notice)
		e.agenda.SetTimer(0, l.Notice.Expires, agenda.TimerNotice, at)
		e.out.Changed = append(e.out.Changed, l.Process)
	}
}

// asking returns the question that r puts at this peer, if it does.
func (e *Engine) asking(r *registry.Resident) (*graph.Node, branch.Question, bool) {
	n := r.Sole()
	if n == nil || n.Op != graph.OpAsk || r.State(n) != branch.Running || r.Paused() || r.Bound != e.me || r.Parked.Held != "" {
		return nil, branch.Question{}, false
	}
	q, err := r.Question(n)
	return n, q, err == nil
}

// taskAt returns the task under a key of one of the taskIndexes, or nil.
func (e *Engine) taskAt(key string) *agent.Task {
	at := agenda.AddressAtEnd(key)
	if strings.HasPrefix(key, keyNotice) {
		if n := kv.Read[letter.Notice](e.db, key); n != nil {
			return &agent.Task{
				ID: ident.Qualified(at.Process, at.Branch), Kind: "notice", Process: at.Process, Name: n.Name, Step: n.Step,
				User: n.User, Title: "Your answer to " + n.Step + " was undone", Fields: []agent.Field{}, Reason: n.Reason,
			}
		}
	} else if r := e.processes.Get(at.Process).Resident(at.Branch); r != nil {
		if n, q, asked := e.asking(r); asked {
			return new(form.Task(r.Process.ID, r.Agent, n, q))
		}
	}
	return nil
}

// Answer answers a question, or dismisses a notice. A value may also be given
// as the text that a person would type for it. To give up instead of answering
// a question that is asked again lets the failure behind it take its course.
func (e *Engine) Answer(task string, values map[string]any, giveUp bool) error {
	id, ticket, ok := ident.SplitQualified(task)
	gone := reject.As(reject.ErrUnknown, "no task %q waits at this peer; it may have been answered, or have followed its user", task)
	if !ok {
		return gone
	}
	at := agenda.Address{Process: id, Branch: ticket}
	if n := kv.Read[letter.Notice](e.db, keyNotice+at.Key()); n != nil {
		e.db.Delete(keyNotice + at.Key())
		e.agenda.SetTimer(n.Expires, 0, agenda.TimerNotice, at)
		e.out.Changed = append(e.out.Changed, id)
		return nil
	}
	p, err := e.processes.Lookup(id)
	if err != nil {
		return gone
	}
	for _, r := range p.Residents() {
		n, q, asked := e.asking(r)
		if !asked || r.Visits.Get(n.Index).Ticket != at.Branch {
			continue
		}
		switch {
		case giveUp && q.Why == nil:
			return reject.As(reject.ErrInvalid, "only a question that is asked again can be given up; cancel stops the process")
		case giveUp:
			r.Fail(branch.Failure{Node: n.Index, Step: q.Why.Step, Kind: q.Why.Kind, Message: q.Why.Message})
		default:
			answers, err := form.Check(form.Task(r.Process.ID, r.Agent, n, q).Fields, values, e.config.Limits)
			if err != nil {
				return err
			}
			r.Answer(n, q, answers)
		}
		e.schedule(r)
		return nil
	}
	return reject.As(reject.ErrState, "%v", gone)
}

// taskIndexes are the prefixes of the keys that Tasks walks, in turn. Each such key ends with an
// address.
var taskIndexes = []string{agenda.Index(agenda.TopicUser), keyNotice}

// Tasks returns a page of what waits here: the questions and then the notices,
// each oldest first. If there may be more, next is the After of the following page.
func (e *Engine) Tasks(q status.Query) (tasks []agent.Task, next string, _ error) {
	after, err := base64.RawURLEncoding.DecodeString(q.After)
	first := slices.IndexFunc(taskIndexes, func(index string) bool { return len(after) == 0 || strings.HasPrefix(string(after), index) })
	if err != nil || first < 0 {
		return nil, "", reject.As(reject.ErrInvalid, "no page of tasks has ended at %.100q", q.After)
	}
	tasks = []agent.Task{}
	user := branch.UserName(q.User)
	from, budget := string(after)+"\x00", status.MaxExamined
	for _, index := range taskIndexes[first:] {
		for _, key := range e.db.Keys(index+q.Process, from, budget) {
			if t := e.taskAt(key); t != nil && q.MatchesName(t.Name) && (q.User == "" || user == branch.UserName(t.User)) && (q.Process == "" || q.Process == t.Process) {
				tasks = append(tasks, *t)
			}
			budget--
			if budget == 0 || len(tasks) >= q.Limit {
				return tasks, base64.RawURLEncoding.EncodeToString([]byte(key)), nil
			}
		}
		from = ""
	}
	if q.User != "" && q.After == "" && len(tasks) == 0 && !e.network.Directory().KnowsUser(user) {
		return nil, "", reject.As(reject.ErrInvalid, "no peer has the user %q", q.User)
	}
	return tasks, "", nil
}

package engine

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// A notice waits for its user until it is dismissed, or for the retention time.
type notice struct {
	Name    string      `cbor:"1,keyasint,omitempty"`
	Step    string      `cbor:"2,keyasint,omitempty"`
	User    string      `cbor:"3,keyasint,omitempty"`
	Reason  string      `cbor:"4,keyasint,omitempty"`
	Expires branch.Time `cbor:"5,keyasint,omitempty"`
}

// devicesOf returns those of cards where user is, the latest login first.
func (c *Engine) devicesOf(user string, cards []*card) []*card {
	cards = slices.DeleteFunc(cards, func(k *card) bool {
		_, there := k.Users[user]
		return !there
	})
	slices.SortStableFunc(cards, func(a, b *card) int { return cmp.Compare(b.Users[user], a.Users[user]) })
	if staying := slices.DeleteFunc(slices.Clone(cards), func(k *card) bool { return k.Leaving }); len(staying) > 0 {
		return staying
	}
	return cards
}

// ask takes the agent to its user, and after them if they move on.
func (c *Engine) ask(r *resident, n *graph.Node) *wait {
	q, err := r.Question(n)
	if err != nil {
		r.FailOn(n, err)
		return nil
	}
	r.Bound = 0
	devices := c.devicesOf(q.User, c.reachable())
	if len(devices) == 0 {
		devices = c.devicesOf(q.User, c.afar(r))
	}
	why := "the user " + q.User + " is at no peer in reach"
	if len(devices) == 0 {
		why += c.vacancy(func(k *card) bool { return len(c.devicesOf(q.User, []*card{k})) > 0 }, "have them log in at a member")
	}
	device, w := c.choose(r, n, devices, topicUser, why)
	switch device {
	case 0:
		return w
	case c.me:
		return waitAt(n, topicUser, "waiting for %s to answer", q.User)
	}
	c.depart(r, device, n.Index)
	return nil
}

// notify tells a user that their answer has been undone. It goes to where they
// were last known to be, and the undo does not wait for it.
func (c *Engine) notify(r *resident, id branch.ID, e *branch.Entry) {
	to := e.Peer
	if devices := c.devicesOf(e.User, c.reachable()); len(devices) > 0 {
		to = devices[0].peer
	}
	p := r.instance
	c.post(to, letter{Process: p.id, Branch: id, Notice: &notice{Name: p.Name, Step: r.Graph.Nodes[e.Node].Name, User: e.User, Reason: e.Why}})
}

func (c *Engine) keepNotice(l *letter) {
	at := address{l.Process, l.Branch}
	if c.store.Get(keyNotice+at.key()) == nil {
		l.Notice.Expires = c.clock.now.Add(c.config.Retention)
		write(c, keyNotice+at.key(), l.Notice)
		c.setTimer(0, l.Notice.Expires, timerNotice, at)
		c.out.Changed = append(c.out.Changed, l.Process)
	}
}

// asking returns the question that r puts at this peer, if it does.
func (c *Engine) asking(r *resident) (*graph.Node, branch.Question, bool) {
	n := r.Sole()
	if n == nil || n.Op != graph.OpAsk || r.State(n) != branch.Running || r.Paused() || r.Bound != c.me || r.berth.Held != "" {
		return nil, branch.Question{}, false
	}
	q, err := r.Question(n)
	return n, q, err == nil
}

// taskAt returns the task under a key of one of the taskIndexes, or nil.
func (c *Engine) taskAt(key string) *Task {
	at := addressAtEnd(key)
	if strings.HasPrefix(key, keyNotice) {
		if n := read[notice](c, key); n != nil {
			return &Task{
				ID: effectName(at.process, at.branch), Kind: "notice", Process: at.process, Name: n.Name, Step: n.Step,
				User: n.User, Title: "Your answer to " + n.Step + " was undone", Fields: []Field{}, Reason: n.Reason,
			}
		}
	} else if r := c.resident(c.instance(at.process), at.branch); r != nil {
		if n, q, asked := c.asking(r); asked {
			return new(taskOf(r, n, q))
		}
	}
	return nil
}

func (c *Engine) knowsUser(user string) bool {
	for _, k := range c.cards {
		if _, there := k.Users[user]; there {
			return true
		}
	}
	return false
}

func taskOf(r *resident, n *graph.Node, q branch.Question) Task {
	p := r.instance
	t := Task{
		ID: effectName(p.id, r.Visits.Get(n.Index).Ticket), Kind: "question", Process: p.id, Name: p.Name, Step: n.Name,
		User: q.User, Title: cmp.Or(q.Title, n.Name), Show: q.Show, Fields: []Field{},
	}
	for i, f := range n.Step.Question.Fields {
		field := Field{Name: f.Name, Type: cmp.Or(f.Type, "text"), Options: q.Options[i]}
		if f.Type == "" && field.Options != nil {
			field.Type = "choice"
		}
		t.Fields = append(t.Fields, field)
	}
	if q.Why != nil {
		t.Reason, t.CanGiveUp = q.Why.Step+" failed: "+q.Why.Message, true
	}
	return t
}

// Answer answers a question, or dismisses a notice. A value may also be given
// as the text that a person would type for it. To give up instead of answering
// a question that is asked again lets the failure behind it take its course.
func (c *Engine) Answer(task string, values map[string]any, giveUp bool) error {
	id, suffix, _ := strings.Cut(task, "-")
	ticket, err := strconv.ParseUint(suffix, 36, 64)
	gone := refuse(ErrUnknown, "no task %q waits at this peer; it may have been answered, or have followed its user", task)
	if err != nil || !validID(id) {
		return gone
	}
	at := address{id, branch.ID(ticket)}
	if n := read[notice](c, keyNotice+at.key()); n != nil {
		c.store.Delete(keyNotice + at.key())
		c.setTimer(n.Expires, 0, timerNotice, at)
		c.out.Changed = append(c.out.Changed, id)
		return nil
	}
	p, err := c.lookUp(id)
	if err != nil {
		return gone
	}
	for _, r := range c.residents(p) {
		n, q, asked := c.asking(r)
		if !asked || r.Visits.Get(n.Index).Ticket != at.branch {
			continue
		}
		switch {
		case giveUp && q.Why == nil:
			return refuse(ErrInvalid, "only a question that is asked again can be given up; cancel stops the process")
		case giveUp:
			r.Fail(branch.Failure{Node: n.Index, Step: q.Why.Step, Kind: q.Why.Kind, Message: q.Why.Message})
		default:
			answers, err := checkAnswers(taskOf(r, n, q).Fields, values, c.config.Limits)
			if err != nil {
				return err
			}
			r.Answer(n, q, answers)
		}
		c.schedule(r)
		return nil
	}
	return refuse(ErrState, "%v", gone)
}

package core

import (
	"cmp"
	"crypto/sha256"
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent"
	"github.com/sojourn-engine/sojourn/internal/graph"
	"github.com/sojourn-engine/sojourn/internal/typo"
	"github.com/sojourn-engine/sojourn/internal/value"
	"github.com/sojourn-engine/sojourn/internal/wire"
	"github.com/sojourn-engine/sojourn/process"
)

// Submit starts a process and returns its id. The same key gives the same
// process for as long as that is retained; an empty key is no key. The trace
// may be nil, and that of a repeat is ignored.
func (c *Core) Submit(g *graph.Graph, input map[string]any, key string, trace *Trace) (string, error) {
	input, err := c.checkInput(g, input)
	if err != nil {
		return "", err
	}
	inputHash := sha256.Sum256(wire.Marshal(input))
	from := origin{Home: c.me, Definition: g.Hash, Input: [16]byte(inputHash[:])}
	stored := ""
	if key != "" {
		keyHash := sha256.Sum256([]byte(key))
		stored = string(keyHash[:])
		if p := c.instance(string(c.store.Get(keySubmission + stored))); p != nil {
			if p.Origin.Definition != from.Definition || p.Origin.Input != from.Input {
				return "", refuse(ErrInvalid, "the key %q was used for process %s, with another definition or input", key, p.id)
			}
			return p.id, nil
		}
	}
	if c.census >= c.config.MaxAgents {
		return "", refuse(ErrBusy, "busy: this peer is %v", &process.LimitError{Name: "agents", Max: c.config.MaxAgents})
	}

	p := c.newInstance(c.newID())
	c.remember(g)
	c.define(p, from, trace, g)
	if p.Key = stored; stored != "" {
		c.store.Put(keySubmission+stored, []byte(p.id))
	}
	r := c.lodge(p, agent.New(g, c.config.Limits, input))
	if c.mayConflict(g) {
		r.Isolate().Foreseen = true
	}
	c.schedule(r)
	c.out.Tally.Submitted++
	return p.id, nil
}

func (c *Core) checkInput(g *graph.Graph, input map[string]any) (map[string]any, error) {
	checked, size := make(map[string]any, len(input)), 0
	for _, name := range slices.Sorted(maps.Keys(input)) {
		if !slices.ContainsFunc(g.Data, func(v *graph.Variable) bool { return v.Name == name }) {
			return nil, refuse(ErrInvalid, "the process declares no variable %q%s", name, hint(name, slices.Sorted(maps.Keys(g.Definition.Data))))
		}
		v, err := value.Normalize(input[name], c.config.Limits)
		if err != nil {
			return nil, refuse(ErrInvalid, "input %q: %v", name, err)
		}
		checked[name], size = v, size+value.Size(v)
	}
	if limit := c.config.Limits.AgentBytes; size > limit {
		return nil, refuse(ErrInvalid, "the input is %v", &process.LimitError{Name: "agentBytes", Max: limit})
	}
	return checked, nil
}

func hint(word string, known []string) string {
	if near := typo.Nearest(word, known); near != "" {
		return "; did you mean \"" + near + "\"?"
	}
	return ""
}

// open returns a process that has not ended. It is nil, without an error, for
// one that has never been here but whose home is another known peer.
func (c *Core) open(id string) (*instance, agent.Peer, error) {
	p, err := c.lookUp(id)
	switch home := c.homeOf(id); {
	case err != nil && (home == 0 || home == c.me):
		return nil, 0, err
	case err != nil:
		return nil, home, nil
	case p.Ended != "":
		return nil, 0, refuse(ErrState, "process %s has ended: it is %s", id, p.Ended)
	}
	return p, p.Origin.Home, nil
}

// Cancel stops a process wherever it is, and has it undone. It is a request on
// its way: a process that completes before it arrives stays completed.
func (c *Core) Cancel(id string) error { return c.cancel(id, "") }

// cancel, given a process that this one depends on, undoes all that can be.
func (c *Core) cancel(id, dependsOn string) error {
	p, home, err := c.open(id)
	if err != nil {
		return err
	}
	cancel := func(to agent.Peer, branch agent.ID) {
		c.post(to, letter{Process: id, Branch: branch, Order: &order{Kind: orderCancel, Reason: dependsOn}})
	}
	// The notes from home always lead to the root. The other ways are quicker,
	// and do not pass through peers that may be off.
	cancel(home, 0)
	if p != nil {
		for _, w := range c.rows(p) {
			if w.Branch != 0 || w.Peer != home {
				cancel(w.Peer, w.Branch)
			}
		}
	}
	return nil
}

// Resolve resumes a faulted or stuck process.
func (c *Core) Resolve(id string, how Resolution) error {
	if how != Retry && how != Skip && how != Abandon {
		return refuse(ErrInvalid, "a resolution is retry, skip or abandon, not %q", how)
	}
	p, err := c.lookUp(id)
	if err != nil {
		return err
	}
	rows := c.rows(p)
	switch {
	case p.Ended != "" && (len(rows) == 0 || how == Abandon):
		return refuse(ErrState, "process %s has ended: it is %s", id, p.Ended)
	case how == Abandon:
		return c.abandonProcess(p, rows)
	}
	// Where anything has faulted, that is what the person means.
	faulted := slices.ContainsFunc(rows, func(w row) bool { return w.Faulted })
	rows = slices.DeleteFunc(rows, func(w row) bool { return w.Token == 0 || w.Faulted != faulted })
	if len(rows) == 0 {
		return refuse(ErrState, "process %s is not faulted, and no undo of it is stuck", id)
	}
	for _, w := range rows {
		o := &order{Kind: orderRetry, Token: w.Token}
		if how == Skip {
			o.Kind = orderSkip
		}
		// A janitor outlives the epoch in which home has heard of it.
		c.post(w.Peer, letter{Process: id, Branch: w.Branch, Order: o, Timeless: w.Janitor})
		if w.Peer != c.me {
			w.Faulted, w.Token, w.Reason = false, 0, "told to "+string(how)
			write(c, p.keyOf(partRow, w.Branch), w)
			c.touch(p)
		}
	}
	return nil
}

// abandonProcess is for home alone, which has to judge between the lineages
// that an abandon may leave.
func (c *Core) abandonProcess(p *instance, rows []row) error {
	if p.Origin.Home != c.me {
		return refuse(ErrState, "only its home peer, %s, can abandon a branch of process %s", c.label(p.Origin.Home), p.id)
	}
	// A clone that has not reported may be with any peer that is absent.
	absent := len(c.reachable()) < len(c.cards)
	if (p.Guard == 0 || c.inReach(p.Guard)) && !slices.ContainsFunc(rows, func(w row) bool {
		return w.Needs != 0 || !c.inReach(cmp.Or(w.Toward, w.Peer)) || absent && len(w.Sent) > 0
	}) {
		return refuse(ErrState, "no branch of process %s is known to be out of reach; cancel stops one that is in reach", p.id)
	}
	if !p.Abandoned {
		p.Abandoned, p.AbandonedAt = true, c.clock.now
		c.change(p)
	} else if p.AbandonedAt.Add(lastResort) <= c.clock.now && !slices.ContainsFunc(rows, func(w row) bool { return w.Faulted }) {
		c.disown(p)
		return nil
	}
	start := c.me
	if p.Guard != 0 {
		// A guard has a copy of every branch. It may be what is lost, though.
		c.post(p.Guard, letter{Process: p.id, Plea: &order{Kind: orderAbandon}})
		if c.inReach(p.Guard) {
			return nil
		}
	}
	for _, w := range rows {
		if w.Branch == 0 && c.inReach(w.Peer) {
			start = w.Peer
		}
	}
	if start == c.me && c.resident(p, 0) == nil && c.store.Get(p.keyOf(partNote, 0)) == nil {
		c.disown(p) // every copy is with the lost guard
		return nil
	}
	c.post(start, letter{Process: p.id, Order: &order{Kind: orderAbandon}})
	return nil
}

// lastResort is how long an abandon may try to undo a process in order. What is
// lost can be the very link that would lead it to a branch.
const lastResort = 10 * time.Minute

// disown ends a process at home, and leaves providers to undo what they can alone.
func (c *Core) disown(p *instance) {
	const why = "it was abandoned as a whole; each provider undoes its own steps as it hears of that, and undo steps do not run"
	c.conclude(p, &outcome{
		State: Compensated, Data: wire.Value{V: c.summary(p, true).Data}, Abandoned: true, Kept: []kept{{Kept: agent.Kept{Reason: why}}},
		Cause: &agent.Failure{Kind: agent.CancelledFailure, Message: "the process was abandoned"},
	})
}

// Signal sends data to an await step of a process, which takes it now or when
// it gets there.
func (c *Core) Signal(id, name string, data map[string]any) error {
	p, home, err := c.open(id)
	if err != nil {
		return err
	}
	value, err := value.Normalize(data, c.config.Limits)
	if err != nil {
		return refuse(ErrInvalid, "the signal's data: %v", err)
	}
	if data == nil {
		value = map[string]any{}
	}
	to, branch := home, agent.ID(0)
	if p != nil {
		if err := checkSignal(p.graph, name); err != nil {
			return err
		}
		// It takes one way only, so that it is delivered once.
		if c.store.Get(p.keyOf(partNote, 0)) != nil {
			to = c.me
		}
		for _, r := range c.residents(p) {
			if r.Role != agent.Sweeper && (to != c.me || r.Awaits(name) != nil) {
				to, branch = c.me, r.Branch
			}
		}
	}
	c.post(to, letter{Process: id, Branch: branch, Order: &order{Kind: orderSignal, Signal: &agent.Signal{Name: name, Data: wire.Value{V: value}}}})
	return nil
}

func signalsOf(g *graph.Graph) (names []string) {
	for _, n := range g.Nodes {
		if n.Op == graph.OpAwait {
			names = append(names, n.Step.Target)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func checkSignal(g *graph.Graph, name string) error {
	if known := signalsOf(g); !slices.Contains(known, name) {
		return refuse(ErrInvalid, "no step of the process awaits the signal %q%s", name, hint(name, known))
	}
	return nil
}

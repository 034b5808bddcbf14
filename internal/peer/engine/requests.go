package engine

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// open returns a process that has not ended. It is nil, without an error, for
// one that has never been here but whose home is another known peer.
func (c *Engine) open(id string) (*instance, branch.Peer, error) {
	p, err := c.lookUp(id)
	switch home := c.homeOf(id); {
	case err != nil && (home == 0 || home == c.me):
		return nil, 0, err
	case err != nil:
		return nil, home, nil
	case p.Ended != "":
		return nil, 0, p.errEnded()
	}
	return p, p.Origin.Home, nil
}

func (p *instance) errEnded() error {
	return refuse(ErrState, "process %s has ended: it is %s", p.id, p.Ended)
}

// Cancel stops a process wherever it is, and has it undone. It is a request on
// its way: a process that completes before it arrives stays completed.
func (c *Engine) Cancel(id string) error { return c.cancel(id, "") }

// cancel, given a process that this one depends on, undoes all that can be.
func (c *Engine) cancel(id, dependsOn string) error {
	p, home, err := c.open(id)
	if err != nil {
		return err
	}
	cancel := func(to branch.Peer, branchID branch.ID) {
		c.post(to, letter{Process: id, Branch: branchID, Order: &order{Kind: orderCancel, Reason: dependsOn}})
	}
	// The notes from home always lead to the root. The other ways are quicker,
	// and do not pass through peers that may be off.
	cancel(home, 0)
	if p != nil {
		if home == c.me && p.CancelledAt == 0 {
			p.CancelledAt = c.clock.now
			c.change(p)
		}
		for _, w := range c.rows(p) {
			if w.Branch != 0 || w.Peer != home {
				cancel(w.Peer, w.Branch)
			}
		}
	}
	return nil
}

// Resolve resumes a faulted or stuck process.
func (c *Engine) Resolve(id string, how Resolution) error {
	if how != Retry && how != Skip && how != Abandon {
		return refuse(ErrInvalid, "a resolution is retry, skip or abandon, not %q", how)
	}
	p, err := c.lookUp(id)
	if err != nil {
		return err
	}
	rows := c.rows(p)
	faulted := slices.ContainsFunc(rows, func(w row) bool { return w.Faulted })
	switch {
	case p.Ended != "" && (len(rows) == 0 || how == Abandon):
		return p.errEnded()
	case how == Skip && c.rootless(p, rows) && !faulted:
		c.writeOff(p, c.summary(p, true).Data, nil)
		return nil
	case how == Abandon && c.rootless(p, rows) && p.Guard == 0: // a guard has a copy to undo with
		p.Abandoned = true
		c.disown(p)
		return nil
	case how == Abandon:
		return c.abandonProcess(p, rows)
	}
	// Where anything has faulted, that is what the person means.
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
			w.Faulted, w.Token, w.Code, w.Reason = false, 0, reason.None, "told to "+string(how)
			write(c, p.keyOf(partRow, w.Branch), w)
			c.touch(p)
		}
	}
	return nil
}

// Signal sends data to an await step of a process, which takes it now or when
// it gets there.
func (c *Engine) Signal(id, name string, data map[string]any) error {
	p, home, err := c.open(id)
	if err != nil {
		return err
	}
	name = value.Name(name)
	checked, err := value.Normalize(data, c.config.Limits)
	if err != nil {
		return refuse(ErrInvalid, "the signal's data: %v", err)
	}
	if data == nil {
		checked = map[string]any{}
	}
	to, branchID := home, branch.ID(0)
	if p != nil {
		if err := checkSignal(p.graph, name); err != nil {
			return err
		}
		if c.removed[p.Guard] && !p.Abandoned {
			return refuse(ErrState, "signals reach process %s through its guard, %s, which has been removed: %s", id, c.label(p.Guard), c.wayOut(p, row{}, p.Guard))
		}
		// It takes one way only, so that it is delivered once.
		if c.store.Get(p.keyOf(partNote, 0)) != nil {
			to = c.me
		}
		for _, r := range c.residents(p) {
			if r.Role != branch.Sweeper && (to != c.me || r.Awaits(name) != nil) {
				to, branchID = c.me, r.Branch
			}
		}
	}
	c.post(to, letter{Process: id, Branch: branchID, Order: &order{Kind: orderSignal, Signal: &branch.Signal{Name: name, Data: wire.Value{V: checked}}}})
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
		return refuse(ErrInvalid, "no step of the process awaits the signal %q%s", name, typo.Hint(name, known))
	}
	return nil
}

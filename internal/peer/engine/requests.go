package engine

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/recovery"
)

// unended returns a process that has not ended, and its home. The process is nil, without an error, if it
// has never been here but its home is another known peer.
func (e *Engine) unended(id string) (*registry.Process, ident.Peer, error) {
	p, err := e.processes.Lookup(id)
	switch home := e.homeOf(id); {
	case err != nil && (home == 0 || home == e.me):
		return nil, 0, err
	case err != nil:
		return nil, home, nil
	case p.Ended != "":
		return nil, 0, errEnded(p)
	}
	return p, p.Origin.Home, nil
}

func errEnded(p *registry.Process) error {
	return reject.As(reject.ErrState, "process %s has ended: it is %s", p.ID, p.Ended)
}

// Cancel stops a process wherever it is, and has it undone. It is a request on
// its way: a process that completes before it arrives stays completed.
func (e *Engine) Cancel(id string) error { return e.cancel(id, "") }

// cancel is Cancel, and also serves a cascade: dependsOn then names the process whose undo is the cause.
func (e *Engine) cancel(id, dependsOn string) error {
	p, home, err := e.unended(id)
	if err != nil {
		return err
	}
	cancel := func(to ident.Peer, target ident.ID) {
		e.post(to, letter.Letter{Process: id, Branch: target, Order: &letter.Order{Kind: letter.OrderCancel, Reason: dependsOn}})
	}
	// The notes from home always lead to the root. The cancel is also sent straight to each branch that
	// has a row, which is quicker and does not pass through peers that may be off.
	cancel(home, 0)
	if p != nil {
		if home == e.me && p.CancelledAt == 0 {
			p.CancelledAt = e.clock.Now()
			p.Change()
		}
		for _, w := range p.Rows() {
			if w.Branch != 0 || w.Peer != home {
				cancel(w.Peer, w.Branch)
			}
		}
	}
	return nil
}

// Resolve applies a person's decision to a process that is faulted, or waits for a peer that is lost.
func (e *Engine) Resolve(id string, how recovery.Resolution) error {
	if how != recovery.Retry && how != recovery.Skip && how != recovery.Abandon {
		return reject.As(reject.ErrInvalid, "a resolution is retry, skip or abandon, not %q", how)
	}
	p, err := e.processes.Lookup(id)
	if err != nil {
		return err
	}
	rows := p.Rows()
	faulted := status.AnyFaulted(rows)
	switch {
	case p.Ended != "" && (len(rows) == 0 || how == recovery.Abandon):
		return errEnded(p)
	case how == recovery.Skip && rootless(p, rows) && !faulted:
		e.writeOff(p, p.View(e.network).Variables(), nil)
		return nil
	case how == recovery.Abandon && rootless(p, rows) && p.Guard == 0: // a guard has a copy to undo with
		p.Abandoned = true
		e.endAtHomeAlone(p)
		return nil
	case how == recovery.Abandon:
		return e.abandonProcess(p, rows)
	}
	// If any branch has faulted, the person means those. Otherwise the decision is for follow-ups that are
	// stuck.
	rows = slices.DeleteFunc(rows, func(w status.Row) bool { return w.Token == 0 || w.Faulted != faulted })
	if len(rows) == 0 {
		return reject.As(reject.ErrState, "process %s is not faulted, and no undo of it is stuck", id)
	}
	for _, w := range rows {
		o := &letter.Order{Kind: letter.OrderRetry, Token: w.Token}
		if how == recovery.Skip {
			o.Kind = letter.OrderSkip
		}
		// A janitor outlives a takeover, so an order for one must not be dropped for its old epoch.
		e.post(w.Peer, letter.Letter{Process: id, Branch: w.Branch, Order: o, Timeless: w.Janitor})
		if w.Peer != e.me {
			w.Faulted, w.Token, w.Code, w.Reason = false, 0, reason.None, "told to "+string(how)
			p.SetRow(w)
		}
	}
	return nil
}

// Signal sends data to an await step of a process, which takes it now or when it gets there.
func (e *Engine) Signal(id, name string, data map[string]any) error {
	p, home, err := e.unended(id)
	if err != nil {
		return err
	}
	name = value.Name(name)
	checked, err := value.Normalize(data, e.config.Limits)
	if err != nil {
		return reject.As(reject.ErrInvalid, "the signal's data: %v", err)
	}
	if data == nil {
		checked = map[string]any{}
	}
	to, target := home, ident.ID(0)
	if p != nil {
		if err := checkSignal(p.Graph(), name); err != nil {
			return err
		}
		if e.network.Removed(p.Guard) && !p.Abandoned {
			return reject.As(reject.ErrState, "signals reach process %s through its guard, %s, which has been removed: %s", id, e.network.Label(p.Guard), p.View(e.network).WayOut(status.Row{}, p.Guard))
		}
		// A signal takes one way only, so that it is delivered once. It starts from here if this peer has
		// the root's note or an agent, preferably one that awaits it, and otherwise from home.
		if p.Note(0) != nil {
			to = e.me
		}
		for _, r := range p.Residents() {
			if r.Role != branch.Sweeper && (to != e.me || r.Awaits(name) != nil) {
				to, target = e.me, r.Branch
			}
		}
	}
	e.post(to, letter.Letter{Process: id, Branch: target, Order: &letter.Order{Kind: letter.OrderSignal, Signal: &journal.Signal{Name: name, Data: wire.Value{V: checked}}}})
	return nil
}

func checkSignal(g *graph.Graph, name string) error {
	if known := status.Signals(g); !slices.Contains(known, name) {
		return reject.As(reject.ErrInvalid, "no step of the process awaits the signal %q%s", name, typo.Hint(name, known))
	}
	return nil
}

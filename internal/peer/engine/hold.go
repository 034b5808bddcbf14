package engine

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

const heldRestored = "this home folder was restored or copied, so this may be an old copy of a branch that has gone on; " +
	"resolve --retry runs it, and --skip drops it"

// HoldOlder holds for a person the agents of every process that an earlier run has stored, and the
// undecided transactions. It also asks the members which of those processes have ended. A driver that
// knows its store to be a backup calls it in the first batch.
func (e *Engine) HoldOlder() {
	e.coordinator.HoldOlder()
	members := e.unpolled()
	for _, id := range e.processes.IDs("", math.MaxInt) {
		if p := e.processes.Get(id); p != nil && p.Run != e.run {
			if p.Guard == e.me {
				e.unsettle(p).Retired = true // its checkpoints are old too, so it must not take over
			}
			for _, r := range p.Residents() {
				r.Parked.Held = heldRestored
				e.schedule(r)
			}
			e.poll(p, members)
			e.dropStale(p)
		}
	}
}

const heldUnguarded = "its home, which was its guard, does not know the process, so this may be an old copy of a branch that has gone on; " +
	"resolve --retry runs it with no guard, and --skip drops it"

// holdUnguarded holds the agents of a process that its home, which is also its
// guard, has forgotten. Nobody is left who could say which epoch counts.
func (e *Engine) holdUnguarded(from ident.Peer, p *registry.Process) {
	if !p.Known() || from != p.Origin.Home || from != p.Guard {
		return
	}
	for _, r := range p.Residents() {
		if guarded(r) {
			r.Guarded, r.Parked.Held = nil, heldUnguarded
			r.StoreWhole()
			e.schedule(r)
		}
	}
	p.Guard = 0
	p.Change()
}

// contain keeps a panic in one process from taking down the peer, and holds the agent instead. An agent
// may come from a faulty member, and decoding cannot check all that it implies. The caller defers it.
func (e *Engine) contain(process string, r *registry.Resident) {
	cause := recover()
	if cause == nil {
		return
	}
	// A store that finds itself damaged says so by panicking, and that is for its driver to handle. So is
	// a memory fault, which is no mistake of an agent's.
	if _, ours := cause.(runtime.Error); !ours || e.config.Strict {
		panic(cause)
	}
	if _, memory := cause.(interface{ Addr() uintptr }); memory {
		panic(cause)
	}
	e.logf(process, 0, "a branch or a message makes no sense: %v", cause)
	if r != nil && !r.Gone() {
		r.Parked.Held = fmt.Sprintf("this branch makes no sense (%v); resolve --skip drops it", cause)
		e.park(r, hold(r))
	}
}

// hold describes the wait of a held agent.
func hold(r *registry.Resident) wait {
	return wait{row: status.Row{Node: cmp.Or(r.Parked.Row.Node, r.First), Reason: r.Parked.Held, Code: reason.Held, Faulted: true, Token: status.HeldToken}}
}

// release applies a person's decision to a held agent.
func (e *Engine) release(r *registry.Resident, drop bool) {
	r.Parked.Held = ""
	if !drop {
		return
	}
	e.remove(r)
	p := r.Process
	// Dropping the root at home ends the process, unless this peer guards it and another copy may exist.
	// That copy would wait for ever for a guard that took the process for ended.
	mayGuardAnother := p.Guard == e.me && len(e.network.Directory().Peers()) > 1
	if r.Role == branch.Root && p.AtHome() && !mayGuardAnother {
		e.writeOff(p, r.Data(r.Graph.Data), r.Unreported)
		return
	}
	if !r.IsJanitor() {
		// Another copy of the branch may be anywhere or nowhere. A row with Needs lets home abandon it.
		w := r.Row(status.Row{Node: hold(r).row.Node, Reason: droppedReason, Dropped: true, Needs: e.me})
		e.post(p.Origin.Home, letter.Letter{Process: p.ID, Progress: &letter.Progress{Row: e.withData(r, w)}})
	}
	if len(p.Residents()) == 0 && !p.AtHome() {
		p.ExpireAfterRetention()
	}
}

// writeOff ends a process at home, and undoes nothing.
func (e *Engine) writeOff(p *registry.Process, data map[string]any, events []branch.Event) {
	lost := journal.Kept{Peer: e.me, Reason: "this copy was dropped; what the process went on to do is not known here"}
	e.conclude(p, &letter.Outcome{
		State: agent.Compensated, Data: wire.Value{V: data}, Kept: []status.Kept{{Kept: lost}}, Events: events,
		Cause: &branch.Failure{Kind: branch.CancelledFailure, Message: lost.Reason},
	})
}

const droppedReason = "a held copy was dropped here; unless the branch has gone on elsewhere, resolve --abandon undoes the rest"

// rootless reports whether the only root that home knows of has been dropped.
func rootless(p *registry.Process, rows []status.Row) bool {
	return p.AtHome() && slices.ContainsFunc(rows, func(w status.Row) bool { return w.Branch == 0 && w.Dropped })
}

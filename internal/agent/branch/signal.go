package branch

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// maxSignals bounds the signals that a process keeps for later.
const maxSignals = 10_000

// Awaits returns the node at which the agent itself waits for the named signal, or nil.
func (a *Agent) Awaits(name string) *graph.Node {
	if n := a.Sole(); n != nil && n.Op == graph.OpAwait && n.Step.Target == name && a.State(n) == Running && !a.Paused() {
		return n
	}
	return nil
}

// Accept keeps a signal until [Agent.Relay] uses it or passes it on.
func (a *Agent) Accept(s journal.Signal) {
	if a.Signals.Len() >= maxSignals {
		a.Tell(Event{Kind: WasFailed, Note: "the signal " + s.Name + " was dropped: too many are waiting to be taken"})
		return
	}
	a.Clock++
	a.Signals.Put(a.Clock, s)
}

// A Delivery is a signal on its way to another branch.
type Delivery struct {
	Signal journal.Signal
	Branch ident.ID
	Peer   ident.Peer // where to start looking for that branch
}

// Relay ends the agent's await if it has the signal for that, and reports so in used. It
// returns the signals that must travel on: to a clone that wants one, and otherwise
// towards the root, which keeps those that nobody wants yet.
func (a *Agent) Relay() (used bool, onward []Delivery) {
	if a.Signals.Len() == 0 {
		return false, nil
	}
	wanting := map[string][]ident.ID{}
	for id, c := range a.Clones.All() {
		for _, name := range c.Wants {
			wanting[name] = append(wanting[name], id)
		}
	}
	a.Signals.DeleteFunc(func(_ uint64, s *journal.Signal) bool {
		switch n := a.Awaits(s.Name); {
		case used:
			return false
		case n != nil:
			used = true
			a.noteSignal(n, *s)
			a.Complete(n, s.Data.V)
		case len(wanting[s.Name]) > 0:
			id := wanting[s.Name][0]
			c := a.Clones.Edit(id)
			at := slices.Index(c.Wants, s.Name)
			c.Wants, wanting[s.Name] = slices.Delete(c.Wants, at, at+1), wanting[s.Name][1:]
			onward = append(onward, Delivery{*s, id, c.Sent})
		case a.Role != Root:
			onward = append(onward, Delivery{*s, a.Parent, a.Return})
		default:
			return false
		}
		return true
	})
	return used, onward
}

// wants returns the signals that the agent and its clones wait for.
func (a *Agent) wants() (names []string) {
	for _, n := range a.busy {
		if n.Op == graph.OpAwait && a.Awaits(n.Step.Target) != nil {
			names = append(names, n.Step.Target)
		}
	}
	for _, c := range a.Clones.All() {
		names = append(names, c.Wants...)
	}
	return names
}

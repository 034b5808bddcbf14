package engine

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/placement"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// chooser returns what picks peers for an agent of p.
func (e *Engine) chooser(p *registry.Process, a *branch.Agent) placement.Chooser {
	return placement.Chooser{Group: e.network, Agent: a, Process: p.ID, Home: p.Origin.Home}
}

// eligible returns the providers that call n may go to now: those in reach, or
// failing them those that a courier can get to.
func (e *Engine) eligible(r *registry.Resident, n *graph.Node) ([]*directory.Card, string, error) {
	among := func(cards []*directory.Card) ([]*directory.Card, string, error) {
		// Each clone of a contest was made for one provider, and may call no other.
		if holder := n.Body.Holder; holder != nil && holder.Op == graph.OpContest {
			about, _ := r.Value(holder.Item).(map[string]any)
			cards = slices.DeleteFunc(cards, func(k *directory.Card) bool { return k.ID != about["id"] })
		}
		return e.chooser(r.Process, r.Agent).Providers(n, cards)
	}
	found, why, err := among(e.network.Reachable())
	if err == nil && len(found) == 0 {
		found, _, err = among(e.byCourier(r))
	}
	return found, why, err
}

// call chooses the provider of a call, as late as it can, and takes the agent there or begins the call.
func (e *Engine) call(r *registry.Resident, n *graph.Node) *wait {
	input, err := r.Input(n)
	var providers []*directory.Card
	var why string
	if err == nil {
		providers, why, err = e.eligible(r, n)
	}
	if err != nil {
		r.FailOn(n, err)
		return nil
	}
	// Another process may still roll back a debt and all that has followed it. So debts are cleared before
	// a call that could not be taken back.
	if debts := r.Debts(); len(debts) > 0 && slices.ContainsFunc(providers, func(k *directory.Card) bool { return irreversible(n, k.Services[n.Step.Target]) }) {
		return e.clearDebt(r, debts[0])
	}
	chosen, w := e.choose(r, n, providers, agenda.TopicService+n.Step.Target, why)
	switch holder := n.Body.Holder; {
	case chosen == e.me:
		// A process that is bound to fail for its size must not first do what cannot be undone.
		if irreversible(n, e.profile().Services[n.Step.Target]) && r.IsOversized() {
			abortForSize(r)
		}
		if !r.Paused() {
			e.begin(r, n, input)
		}
	case chosen != 0:
		e.depart(r, chosen, n.Index)
	case holder != nil && holder.Op == graph.OpContest:
		// A contest does not wait for one provider, since it has others.
		r.Fail(branch.Failure{Node: n.Index, Kind: branch.ProviderFailure, Message: w.row.Reason})
	default:
		return w
	}
	return nil
}

// choose binds the agent to the best of the peers that have not just turned it away, or says what it
// waits for. An agent that has come here for this step stays, whatever this peer's own ranking says.
// Otherwise two peers that rank differently could send it back and forth.
func (e *Engine) choose(r *registry.Resident, n *graph.Node, best []*directory.Card, topic, why string) (ident.Peer, *wait) {
	if r.Parked.ShunUntil <= e.clock.Now() {
		r.TurnedAwayBy = nil
	}
	came := r.Bound == e.me
	r.Bound = 0
	for _, k := range best {
		if !slices.Contains(r.TurnedAwayBy, k.Peer()) && (r.Bound == 0 || came && k.Peer() == e.me) {
			r.Bound = k.Peer()
		}
	}
	if r.Bound != 0 {
		return r.Bound, nil
	}
	w := waitAt(n, topic, "%s", why)
	w.row.Unbound = true
	if len(best) > 0 {
		w.row.Reason, w.until = r.Parked.Refusal, r.Parked.ShunUntil
	}
	return 0, w
}

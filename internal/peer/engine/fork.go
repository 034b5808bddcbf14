package engine

import (
	"cmp"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// fork gives the agent's steps and follow-ups to clones. The first fork also fixes the sync point.
func (e *Engine) fork(r *registry.Resident, followUps []ident.ID) *wait {
	forward := !r.Paused() && len(r.Busy()) > 0
	if limit := e.config.Limits.Branches; forward && len(r.Busy()) > limit {
		r.Abort(branch.LimitFailure, fmt.Sprintf("a fork of %d is %v", len(r.Busy()), &process.LimitError{Name: "branches", Max: limit}))
		if r.Paused() {
			return nil
		}
	}
	if r.Clones.Len() == 0 {
		r.SyncPoint = e.me
		if forward {
			if w, chosen := e.chooseSyncPoint(r); !chosen {
				return w
			}
		}
	}
	var clones []*branch.Agent
	for _, id := range followUps {
		clones = append(clones, r.Recovery.Lend(id))
	}
	if forward {
		clones = append(clones, r.Fork(e.heldForVolatile(r))...)
	}
	if len(clones) == 0 {
		return e.awaitClones(r)
	}
	e.launch(r, clones)
	return nil
}

// launch runs new clones at once, so that each leaves straight from the forking peer. The parent notes
// where each went, which is where its orders will look first.
func (e *Engine) launch(parent *registry.Resident, clones []*branch.Agent) {
	parent.Bound = 0
	parent.Touch(parent.SyncPoint)
	for _, clone := range clones {
		r := parent.Process.Lodge(clone)
		e.advance(r)
		parent.Clones.Edit(clone.Branch).Sent = cmp.Or(r.LeftFor, e.me)
	}
}

// chooseSyncPoint picks the sync point at which the agent will wait for its clones.
// If it cannot, the agent has failed or must wait.
func (e *Engine) chooseSyncPoint(r *registry.Resident) (_ *wait, chosen bool) {
	n := r.Busy()[0]
	site, joins := r.Meeting()
	switch {
	case site != nil:
		syncPoint, why, err := e.locate(r, site)
		if err != nil {
			r.FailOn(n, err)
			return nil, false
		}
		if syncPoint == 0 {
			return waitAt(n, agenda.TopicPeer, "no sync point: %s", why), false
		}
		r.SyncPoint = syncPoint
	case !joins && r.Role != branch.Root:
		// The agent holds no join of its own, so its branches meet only at its parent's sync point.
		r.SyncPoint = r.Return
	default:
		r.SyncPoint = cmp.Or(e.chooser(r.Process, r.Agent).Anchor(e.network.Reachable()), e.me)
		if e.profile().Leaving {
			r.SyncPoint = cmp.Or(e.refuge(r), e.me)
		}
	}
	return nil, true
}

// locate returns the peer that a site (the `at` of a join or a guard) means, or why there is none. A
// peer that is named need not be in reach, since the branches can work in the meantime.
func (e *Engine) locate(r *registry.Resident, site *graph.Site) (ident.Peer, string, error) {
	chooser := e.chooser(r.Process, r.Agent)
	if site.Name != nil {
		name, err := site.Name.Text(r.Env())
		peer, why := chooser.Named(name, e.network.Find(name))
		return peer, why, err
	}
	best, why, err := chooser.Rank(site, e.network.Reachable())
	if len(best) == 0 && err == nil {
		best, _, err = chooser.Rank(site, e.byCourier(r))
	}
	if len(best) == 0 {
		return 0, "no peer in reach qualifies" + why, err
	}
	return best[0].Peer(), "", nil
}

func (e *Engine) goToSyncPoint(r *registry.Resident) *wait {
	return e.goTo(r, r.SyncPoint, r.Graph.Nodes[e.awaitClones(r).row.Node])
}

// heldForVolatile returns a test for the members of an ATOMIC transaction that must not start yet,
// because a member with a volatile service has to prepare before them.
func (e *Engine) heldForVolatile(r *registry.Resident) func(*graph.Node) bool {
	volatile := func(n *graph.Node) bool {
		if n.Op == graph.OpCall && n.Prepares {
			for _, k := range e.network.Reachable() {
				if k.Services[n.Step.Target].Volatile {
					return true
				}
			}
		}
		return false
	}
	pending := false
	for _, n := range r.Busy() {
		pending = pending || volatile(n)
	}
	for _, clone := range r.Clones.All() {
		pending = pending || clone.Role == branch.Branch && volatile(r.Graph.Nodes[clone.First])
	}
	return func(n *graph.Node) bool { return pending && n.Prepares && !volatile(n) }
}

// each sends out a clone for every item of an `each`.
func (e *Engine) each(r *registry.Resident, n *graph.Node) *wait {
	items, err := r.ItemsOf(n)
	if err != nil {
		r.FailOn(n, err)
		return nil
	}
	return e.startItems(r, n, items)
}

// contest sends out a clone for each of the best providers of a call, once there are enough of them.
func (e *Engine) contest(r *registry.Resident, n *graph.Node) *wait {
	rules := n.Step.Providers
	providers, why, err := e.chooser(r.Process, r.Agent).Providers(n, e.network.Reachable())
	if err == nil && len(providers) < max(1, rules.Keep) {
		providers, why, err = e.chooser(r.Process, r.Agent).Providers(n, append(e.network.Reachable(), e.byCourier(r)...))
	}
	if err != nil {
		r.FailOn(n, err)
		return nil
	}
	if deadline := r.Visits.Get(n.Index).Wake; len(providers) < max(1, rules.Keep) {
		if len(providers) > 0 {
			why = fmt.Sprintf("only %d of the %d providers of %s that are needed are in reach", len(providers), rules.Keep, n.Step.Target)
		}
		if deadline != 0 && deadline <= e.clock.Now() {
			r.Fail(branch.Failure{Node: n.Index, Kind: branch.ProviderFailure, Message: why})
			return nil
		}
		w := waitAt(n, agenda.TopicService+n.Step.Target, "%s", why)
		w.until = deadline
		return w
	}
	var items []any
	for _, k := range providers[:min(len(providers), rules.Try)] {
		about := k.About()
		about["label"] = e.network.Label(k.Peer())
		items = append(items, about)
	}
	return e.startItems(r, n, items)
}

// startItems sends out the clones of an `each` or a contest, one for each item.
func (e *Engine) startItems(r *registry.Resident, n *graph.Node, items []any) *wait {
	if len(items) == 0 {
		r.Spread(n, nil)
		return nil
	}
	w, chosen := e.chooseSyncPoint(r)
	if chosen {
		e.launch(r, r.Spread(n, items))
	}
	return w
}

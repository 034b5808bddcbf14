package engine

import (
	"cmp"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// fork gives the agent's steps and chores to clones.
func (c *Engine) fork(r *resident, chores []branch.ID) *wait {
	forward := !r.Paused() && len(r.Busy()) > 0
	if limit := c.config.Limits.Branches; forward && len(r.Busy()) > limit {
		r.Abort(branch.LimitFailure, fmt.Sprintf("a fork of %d is %v", len(r.Busy()), &process.LimitError{Name: "branches", Max: limit}))
		if r.Paused() {
			return nil
		}
	}
	if r.Clones.Len() == 0 {
		r.Post = c.me
		if forward {
			if w, chosen := c.choosePost(r); !chosen {
				return w
			}
		}
	}
	var clones []*branch.Agent
	for _, id := range chores {
		clones = append(clones, r.recovery.Lend(id))
	}
	if forward {
		clones = append(clones, r.Fork(c.heldForVolatile(r))...)
	}
	if len(clones) == 0 {
		return c.awaitClones(r)
	}
	c.launch(r, clones)
	return nil
}

// launch sends clones on their way straight from the forking peer.
func (c *Engine) launch(parent *resident, clones []*branch.Agent) {
	parent.Bound = 0
	parent.Touch(parent.Post)
	for _, clone := range clones {
		r := c.lodge(parent.instance, clone)
		c.advance(r)
		parent.Clones.Edit(clone.Branch).Sent = cmp.Or(r.sentTo, c.me)
	}
}

// choosePost picks the sync point at which the agent will wait for its clones.
// If it cannot, the agent has failed or must wait.
func (c *Engine) choosePost(r *resident) (_ *wait, chosen bool) {
	n := r.Busy()[0]
	site, joins := r.Meeting()
	switch {
	case site != nil:
		post, why, err := c.locate(r, site)
		if err != nil {
			r.FailOn(n, err)
			return nil, false
		}
		if post == 0 {
			return waitAt(n, topicPeer, "no sync point: %s", why), false
		}
		r.Post = post
	case !joins && r.Role != branch.Root:
		// Its branches meet only at its parent's post.
		r.Post = r.Return
	default:
		r.Post = c.me
		for _, k := range c.reachable() {
			if k.Anchor && !k.Leaving {
				r.Post = k.peer
				break
			}
		}
		if c.config.Profile.Leaving {
			r.Post = cmp.Or(c.refuge(r), c.me)
		}
	}
	return nil, true
}

// locate returns the peer that a site means, or why there is none. One that is
// named need not be in reach: the branches can work in the meantime.
func (c *Engine) locate(r *resident, site *graph.Site) (branch.Peer, string, error) {
	if site.Name != nil {
		name, err := site.Name.Text(r.Env())
		if peer := c.find(name); peer != 0 && !c.removed[peer] {
			return peer, "", err
		}
		return 0, "no peer named " + name + " is known" + c.vacancy(func(k *card) bool { return k.is(name) }, "give a member its name"), err
	}
	best, why, err := c.rank(r, site, c.reachable(), nil)
	if len(best) == 0 && err == nil {
		best, _, err = c.rank(r, site, c.afar(r), nil)
	}
	if len(best) == 0 {
		return 0, "no peer in reach qualifies" + why, err
	}
	return best[0].peer, "", nil
}

func (c *Engine) goToPost(r *resident) *wait {
	return c.goTo(r, r.Post, r.Graph.Nodes[c.awaitClones(r).row.Node])
}

// heldForVolatile returns a test for the members of an ATOMIC that must wait
// because a volatile one has yet to prepare.
func (c *Engine) heldForVolatile(r *resident) func(*graph.Node) bool {
	volatile := func(n *graph.Node) bool {
		if n.Op == graph.OpCall && n.Prepares {
			for _, k := range c.reachable() {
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

func (c *Engine) each(r *resident, n *graph.Node) *wait {
	items, err := r.ItemsOf(n)
	if err != nil {
		r.FailOn(n, err)
		return nil
	}
	return c.spread(r, n, items)
}

// contest sends a call to the best providers in reach, once there are enough.
func (c *Engine) contest(r *resident, n *graph.Node) *wait {
	rules := n.Step.Providers
	providers, why, err := c.providers(r, n, c.reachable())
	if err == nil && len(providers) < max(1, rules.Keep) {
		providers, why, err = c.providers(r, n, append(c.reachable(), c.afar(r)...))
	}
	if err != nil {
		r.FailOn(n, err)
		return nil
	}
	if deadline := r.Visits.Get(n.Index).Wake; len(providers) < max(1, rules.Keep) {
		if len(providers) > 0 {
			why = fmt.Sprintf("only %d of the %d providers of %s that are needed are in reach", len(providers), rules.Keep, n.Step.Target)
		}
		if deadline != 0 && deadline <= c.clock.now {
			r.Fail(branch.Failure{Node: n.Index, Kind: branch.ProviderFailure, Message: why})
			return nil
		}
		w := waitAt(n, topicService+n.Step.Target, "%s", why)
		w.until = deadline
		return w
	}
	var items []any
	for _, k := range providers[:min(len(providers), rules.Try)] {
		about := k.about()
		about["label"] = c.label(k.peer)
		items = append(items, about)
	}
	return c.spread(r, n, items)
}

func (c *Engine) spread(r *resident, n *graph.Node, items []any) *wait {
	if len(items) == 0 {
		r.Spread(n, nil)
		return nil
	}
	w, chosen := c.choosePost(r)
	if chosen {
		c.launch(r, r.Spread(n, items))
	}
	return w
}

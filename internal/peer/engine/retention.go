package engine

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

func (c *Engine) expireAfterRetention(p *instance) {
	c.setExpiry(p, c.clock.now.Add(c.config.Retention))
}

func (c *Engine) setExpiry(p *instance, when branch.Time) {
	c.setTimer(p.Expires, when, timerRetention, address{process: p.id})
	p.Expires = when
	c.change(p)
}

// forget drops every record of a process whose retention time is over.
func (c *Engine) forget(id string) {
	p := c.instance(id)
	if p == nil {
		return
	}
	p.Expires = 0
	if len(p.agents) > 0 || len(c.store.keys(p.key(partAgent), "", 1)) > 0 || c.hasOpenCall(id) {
		c.setExpiry(p, c.clock.now.Add(max(c.config.Retention, slowRepeat)))
		return
	}
	for _, x := range c.claimsOf(p) {
		c.unlist(x)
	}
	for _, x := range c.pastClaimsOf(p) {
		c.rouse(x.resource.topic())
	}
	for _, key := range c.store.keys(p.key(""), "", unlimited) {
		c.store.Delete(key)
	}
	c.setTimer(p.DoubtAt, 0, timerDoubt, address{process: id})
	// bugpoint: forget-key
	if p.Key != "" {
		c.store.Delete(keySubmission + p.Key)
	}
	c.watches = slices.DeleteFunc(c.watches, func(other *instance) bool { return other == p })
	if p.known() {
		c.countUsers(p.Origin.Definition, -1)
	}
	p.dirty, p.watch = false, nil
	delete(c.processes, id)
}

func (c *Engine) hasOpenCall(id string) bool {
	for _, call := range c.calls {
		if call.at.process == id {
			return true
		}
	}
	return false
}

package engine

import (
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// A provider keeps, for each key, the claims of the processes that have not
// ended, in the order in which their calls were let through. That list is all
// there is to isolation: who must wait, who precedes whom, and who is undone
// first are read from it, and no other peer has a copy.

const (
	modeWrite = "write"
	modeRead  = "read"

	maxKeyShown = 200
	// maxResources bounds the lists that stay in memory between batches.
	maxResources = 256
)

// A resource is a hash of a group and a key.
type resource [16]byte

func (r resource) topic() string { return fmt.Sprintf("%s%x", topicClaim, r[:]) }

type claimState uint8

const (
	claimQueued  claimState = iota // its call has not been let through
	claimCalling                   // or its outcome is in doubt
	claimStanding
	claimUndoing
)

type claim struct {
	Process string      `cbor:"1,keyasint"`
	Effect  branch.ID   `cbor:"2,keyasint"`
	Branch  branch.ID   `cbor:"3,keyasint,omitempty"` // that made it
	Node    int         `cbor:"4,keyasint,omitempty"`
	Epoch   uint64      `cbor:"5,keyasint,omitempty"`
	Key     string      `cbor:"6,keyasint,omitempty"`
	Mode    string      `cbor:"7,keyasint,omitempty"`
	Place   branch.Time `cbor:"8,keyasint,omitempty"` // in the order; zero while it is queued
	Came    branch.Time `cbor:"17,keyasint,omitempty"`
	State   claimState  `cbor:"9,keyasint,omitempty"`

	Strict   bool `cbor:"10,keyasint,omitempty"` // it follows no process that has not ended
	Locks    bool `cbor:"11,keyasint,omitempty"` // and none may follow it
	Prepared bool `cbor:"12,keyasint,omitempty"` // which locks too
	Pushy    bool `cbor:"13,keyasint,omitempty"` // it does not wait its turn
	// The call of an undo step Repairs, and is never taken back. So it does not
	// wait for a process that is Reopened, which may be waiting for its own.
	Repairs  bool `cbor:"15,keyasint,omitempty"`
	Reopened bool `cbor:"16,keyasint,omitempty"`
	// Doomed names the earlier process for whose undo it has been told to go.
	Doomed string `cbor:"14,keyasint,omitempty"`

	resource resource
	past     bool // its process has completed
}

// A claimRef leads from a process to one of its claims.
type claimRef struct {
	_        struct{} `cbor:",toarray"`
	Resource resource
	Place    branch.Time
}

func (x *claim) key() string {
	if x.past {
		return keyPastClaim + string(x.resource[:]) + number(x.Place) + x.Process
	}
	return keyClaim + string(x.resource[:]) + x.Process + number(x.Effect)
}

func (c *Engine) claims(on resource) []*claim {
	list, cached := c.resources[on]
	if !cached {
		scan(c, keyClaim+string(on[:]), func(_ string, x *claim) { x.resource, list = on, append(list, x) })
		slices.SortFunc(list, byTurn)
		put(&c.resources, on, list)
	}
	return list
}

// claimOf returns the claim of an effect, or nil if it has none any more.
func (c *Engine) claimOf(p *instance, id branch.ID) *claim {
	if ref := read[claimRef](c, p.keyOf(partClaim, id)); ref != nil {
		for _, x := range c.claims(ref.Resource) {
			if x.Effect == id && x.Process == p.id {
				return x
			}
		}
	}
	return nil
}

// claimsOf returns all the claims of a process that has not ended.
func (c *Engine) claimsOf(p *instance) (list []*claim) {
	for _, key := range c.store.keys(p.key(partClaim), "", unlimited) {
		if x := c.claimOf(p, idAtEnd(key)); x != nil {
			list = append(list, x)
		}
	}
	return list
}

// tick returns a time after all that the claims on a key have, although a
// reboot may have set the clock back.
func (c *Engine) tick(on resource) branch.Time {
	for _, y := range c.claims(on) {
		c.lastEffect = max(c.lastEffect, y.Place, y.Came)
	}
	c.lastEffect = max(c.lastEffect+1, c.clock.now)
	return c.lastEffect
}

// place adds a claim to its list, or moves it there.
func (c *Engine) place(p *instance, x *claim) {
	list := slices.DeleteFunc(slices.Clone(c.claims(x.resource)), func(y *claim) bool { return y == x })
	at, _ := slices.BinarySearchFunc(list, x, byTurn)
	c.resources[x.resource] = slices.Insert(list, at, x)
	write(c, p.keyOf(partClaim, x.Effect), claimRef{Resource: x.resource, Place: x.Place})
	write(c, x.key(), x)
}

// amend changes the claim of an effect, if it has one, in a way that may let others go on.
func (c *Engine) amend(p *instance, id branch.ID, change func(*claim)) {
	if x := c.claimOf(p, id); x != nil {
		change(x)
		write(c, x.key(), x)
		c.nudge(x)
	}
}

func (c *Engine) unlist(x *claim) {
	c.store.Delete(x.key())
	c.resources[x.resource] = slices.DeleteFunc(slices.Clone(c.claims(x.resource)), func(y *claim) bool { return y == x })
	c.nudge(x)
}

// nudge wakes whoever waits on the key of x.
func (c *Engine) nudge(x *claim) {
	if len(c.claims(x.resource)) > 0 {
		c.rouse(x.resource.topic())
	}
}

// unclaim drops the claim of an effect that is undone, or never came about.
func (c *Engine) unclaim(p *instance, id branch.ID) {
	// bugpoint: drop-claim
	if x := c.claimOf(p, id); x != nil {
		c.unlist(x)
		c.store.Delete(p.keyOf(partClaim, id))
	}
}

// retireClaims frees the keys of a process that has ended. Those of a completed
// one are kept apart, to show what depends on what if it is undone after all.
func (c *Engine) retireClaims(p *instance) {
	for _, x := range c.claimsOf(p) {
		record := read[effect](c, p.keyOf(partEffect, x.Effect))
		switch {
		case record != nil && record.Stage == undoing:
			// A janitor is at work on it.
		case record != nil && record.Stage == refusedUndo && slices.ContainsFunc(c.residents(p), func(r *resident) bool { return r.Journal.Get(x.Effect) != nil }):
			// Or waits for a person to decide.
		case p.Ended == Completed && x.Place != 0:
			c.unlist(x)
			x.past, x.Locks, x.State = true, false, claimStanding
			write(c, x.key(), x)
		default:
			c.unclaim(p, x.Effect)
		}
	}
}

// reviveClaims puts the retired claims of a process back in their lists.
func (c *Engine) reviveClaims(p *instance) {
	for _, x := range c.pastClaimsOf(p) {
		c.place(p, x)
	}
}

// pastClaimsOf takes the retired claims of a process out of the store.
func (c *Engine) pastClaimsOf(p *instance) (list []*claim) {
	scan(c, p.key(partClaim), func(_ string, ref *claimRef) {
		list = append(list, &claim{Process: p.id, Place: ref.Place, resource: ref.Resource, past: true})
	})
	return slices.DeleteFunc(list, func(x *claim) bool {
		stored := read[claim](c, x.key())
		if stored != nil {
			c.store.Delete(x.key())
			stored.resource = x.resource
			*x = *stored
		}
		return stored == nil
	})
}

package engine

import (
	"crypto/sha256"
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// Each card lists the peers that its owner vouches for, and those that it knows
// to be removed. The members are all that can be reached from this peer along
// the first lists, so a device that one member admits is a member for everyone.
// A removal is for good, and every peer that hears of it repeats it.

// maxInvitations bounds those that are open at once.
const maxInvitations = 64

type invitation struct {
	Expires branch.Time `cbor:"1,keyasint"`
	UsedBy  string      `cbor:"2,keyasint,omitempty"`
}

// Members returns the ids of all members but this peer, in order.
func (c *Engine) Members() []string {
	found := map[string]bool{c.config.ID: true}
	for queue := []string{c.config.ID}; len(queue) > 0; queue = queue[1:] {
		k := c.cards[peerOf(queue[0])]
		if k == nil {
			continue
		}
		for _, id := range k.Admits {
			if !found[id] && len(found) < maxCards && !c.removed[peerOf(id)] {
				found[id], queue = true, append(queue, id)
			}
		}
	}
	delete(found, c.config.ID)
	return slices.Sorted(maps.Keys(found))
}

// Invite lets whoever shows secret within the time become a member, once.
func (c *Engine) Invite(secret []byte, valid time.Duration) error {
	maps.DeleteFunc(c.self.Invitations, func(_ [sha256.Size]byte, i invitation) bool { return i.Expires <= c.clock.now })
	if len(c.self.Invitations) >= maxInvitations {
		return refuse(ErrBusy, "%d invitations have yet to expire, which is the limit", maxInvitations)
	}
	put(&c.self.Invitations, sha256.Sum256(secret), invitation{Expires: c.clock.now.Add(valid)})
	write(c, keySelf, c.self)
	return nil
}

// Inviting returns how long it is until the last invitation expires. One that
// has been used counts, since its user may not have heard the answer.
func (c *Engine) Inviting() (longest time.Duration) {
	for _, i := range c.self.Invitations {
		longest = max(longest, time.Duration(i.Expires-c.clock.now))
	}
	return longest
}

// Redeem admits the peer id on an invitation. That peer alone may repeat it.
func (c *Engine) Redeem(secret []byte, id string) error {
	hash := sha256.Sum256(secret)
	switch i, known := c.self.Invitations[hash]; {
	case !known || i.Expires <= c.clock.now:
		return refuse(ErrInvalid, "the code is wrong or has expired")
	case i.UsedBy != "" && i.UsedBy != id:
		return refuse(ErrInvalid, "the code has been used")
	}
	if err := c.Admit(id); err != nil {
		return err
	}
	c.self.Invitations[hash] = invitation{c.self.Invitations[hash].Expires, id}
	write(c, keySelf, c.self)
	return nil
}

// Admit makes the peer id a member, and with it all that it vouches for.
func (c *Engine) Admit(id string) error {
	if c.removed[peerOf(id)] {
		return refuse(ErrInvalid, "the peer %s has been removed, and can only join from a new home folder", id)
	}
	next := c.self
	next.Admitted = union(next.Admitted, id)
	return c.become(next)
}

// Remove revokes the membership of the peer with that name or id, which it
// returns. The peers that it has admitted stay members.
func (c *Engine) Remove(name string) (string, error) {
	var ids []string
	for _, id := range c.Members() {
		if k := c.cards[peerOf(id)]; id == name || k != nil && k.is(name) {
			ids = append(ids, id)
		}
	}
	switch {
	case len(ids) == 0 && c.cards[c.me].is(name):
		return "", refuse(ErrInvalid, "a peer cannot remove itself: do that from another member")
	case len(ids) == 0:
		return "", refuse(ErrUnknown, "no member has the name or id %q", name)
	case len(ids) > 1:
		return "", refuse(ErrInvalid, "%d members are named %q: give one of their ids, %v", len(ids), name, ids)
	}
	c.expel(ids[0], true)
	return ids[0], nil
}

// expel takes a peer out. Its heirs vouch for those that it did, so that the
// group does not fall apart where it stood.
func (c *Engine) expel(id string, heir bool) {
	peer := peerOf(id)
	if k := c.cards[peer]; k != nil {
		c.sum -= c.weight(k)
		if heir || slices.Contains(c.cards[c.me].Admits, id) {
			c.self.Admitted = union(c.self.Admitted, k.Admits...)
		}
	}
	c.removed[peer], c.self.Removed = true, union(c.self.Removed, id)
	write(c, keySelf, c.self)
	c.current = nil
	c.Link(id, false)
	c.rouse(topicWaiting) // what waits for it has something else to say
	c.publish(0)
}

// reviewRoster takes over the removals on the members' cards.
func (c *Engine) reviewRoster() {
	for c.rosterStale {
		c.rosterStale, c.out.Roster = false, true
		for _, id := range c.Members() {
			k := c.cards[peerOf(id)]
			if k == nil || c.removed[k.peer] {
				continue
			}
			for _, gone := range k.Removes {
				if gone != c.config.ID && !c.removed[peerOf(gone)] && len(c.removed) < maxCards {
					c.expel(gone, false)
					c.keepListed(id)
				}
			}
		}
	}
}

// keepListed vouches for a member whose removal of another would cut it off from
// this peer. The removed peer's neighbours may lack its card, and so be no heirs.
func (c *Engine) keepListed(id string) {
	if !slices.Contains(c.Members(), id) {
		_ = c.Admit(id) // refused if it has been removed as well
	}
}

// admits returns those that this peer vouches for.
func (c *Engine) admits() []string {
	return slices.DeleteFunc(union(c.config.Profile.Members, c.self.Admitted...), func(id string) bool {
		return id == c.config.ID || c.removed[peerOf(id)]
	})
}

func union(ids []string, more ...string) []string {
	all := slices.Concat(ids, more)
	slices.Sort(all)
	return slices.Compact(all)
}

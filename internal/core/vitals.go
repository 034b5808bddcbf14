package core

import "slices"

// A Tally counts what one batch has done with processes.
type Tally struct {
	Submitted, Completed, Compensated int // of those whose home is here
	Faults                            int // of branches that are here
	Checked, Violations, Lost         int // by the monitors here
}

// Agents returns the number of agents that are here, parked or not.
func (c *Core) Agents() int { return c.census }

// A Contact is all that this peer knows of its link to another.
type Contact struct {
	Peer
	Member, Removed bool
	Ignored         string // why its last frame on the present link was, if it was
}

// Contacts returns every peer that this one has heard of, in order of id.
func (c *Core) Contacts() (contacts []Contact) {
	members := c.Members()
	ids := slices.Concat(members, c.self.Removed)
	for _, k := range c.cards {
		ids = append(ids, k.ID)
	}
	for _, id := range union(ids) {
		peer := peerOf(id)
		contact := Contact{Peer: Peer{ID: id}, Removed: c.removed[peer]}
		_, contact.Member = slices.BinarySearch(members, id)
		if k := c.cards[peer]; k != nil {
			contact.Peer = c.describe(k)
		}
		if l := c.links[peer]; l != nil {
			contact.Queued, contact.Ignored = l.queued(), l.ignored
		}
		contacts = append(contacts, contact)
	}
	return contacts
}

package directory

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
)

// Each card lists the peers that its owner vouches for, and those that it knows
// to be removed. The members are all that can be reached from this peer along
// the first lists, so a device that one member admits is a member for everyone.
// A removal is for good, and every peer that hears of it repeats it.

// Members returns the ids of all members but this peer, in order.
func (d *Directory) Members() []string {
	found := map[string]bool{d.config.ID: true}
	for queue := []string{d.config.ID}; len(queue) > 0; queue = queue[1:] {
		k := d.cards[ident.PeerOf(queue[0])]
		if k == nil {
			continue
		}
		for _, id := range k.Admits {
			if !found[id] && len(found) < maxCards && !d.removed[ident.PeerOf(id)] {
				found[id], queue = true, append(queue, id)
			}
		}
	}
	delete(found, d.config.ID)
	return slices.Sorted(maps.Keys(found))
}

// Removed reports whether a peer has been removed from the group.
func (d *Directory) Removed(peer ident.Peer) bool { return d.removed[peer] }

// RemovedIDs returns the ids of all that have been, in order.
func (d *Directory) RemovedIDs() []string { return d.self.Removed }

// Admit makes the peer id a member, and with it all that it vouches for.
func (d *Directory) Admit(id string) error {
	if d.removed[ident.PeerOf(id)] {
		return reject.As(reject.ErrInvalid, "the peer %s has been removed, and can only join from a new home folder", id)
	}
	next := d.self
	next.Admitted = union(next.Admitted, id)
	return d.become(next)
}

// Remove ends the membership of the peer with that name or id, and returns its id.
// The peers that it has admitted stay members. The caller drops its link, and then
// calls [Directory.Publish], so that one new card says all that has changed.
func (d *Directory) Remove(name string) (string, error) {
	var ids []string
	for _, id := range d.Members() {
		if k := d.cards[ident.PeerOf(id)]; id == name || k != nil && k.Is(name) {
			ids = append(ids, id)
		}
	}
	switch {
	case len(ids) == 0 && d.cards[d.me].Is(name):
		return "", reject.As(reject.ErrInvalid, "a peer cannot remove itself: do that from another member")
	case len(ids) == 0:
		return "", reject.As(reject.ErrUnknown, "no member has the name or id %q", name)
	case len(ids) > 1:
		return "", reject.As(reject.ErrInvalid, "%d members are named %q: give one of their ids, %v", len(ids), name, ids)
	}
	d.remove(ids[0], true)
	return ids[0], nil
}

// remove takes a peer out. The group would fall apart where that peer was the only
// way from some members to others. So the peer that decided the removal, and any
// that vouched for the removed one, now vouch for all that it did.
func (d *Directory) remove(id string, decidedHere bool) {
	peer := ident.PeerOf(id)
	if k := d.cards[peer]; k != nil {
		d.sum -= d.weight(k)
		if decidedHere || slices.Contains(d.cards[d.me].Admits, id) {
			d.self.Admitted = union(d.self.Admitted, k.Admits...)
		}
	}
	d.removed[peer], d.self.Removed, d.members = true, union(d.self.Removed, id), nil
	d.saveSelf()
}

// Review takes over the removals on the members' cards, and calls removed for each,
// which is to do as the caller of [Directory.Remove] does. It reports whether the
// members may have changed since the last review.
func (d *Directory) Review(removed func(id string)) (changed bool) {
	for d.needsReview {
		d.needsReview, changed = false, true
		for _, id := range d.Members() {
			k := d.cards[ident.PeerOf(id)]
			if k == nil || d.removed[k.Peer()] {
				continue
			}
			for _, gone := range k.Removes {
				if gone != d.config.ID && !d.removed[ident.PeerOf(gone)] && len(d.removed) < maxCards {
					d.remove(gone, false)
					removed(gone)
					d.keepListed(id)
				}
			}
		}
	}
	return changed
}

// keepListed vouches for a member that a removal has cut off from this peer. The peers
// that vouched for the removed one may lack its card, and so not know whom it admitted.
func (d *Directory) keepListed(id string) {
	if !slices.Contains(d.Members(), id) {
		_ = d.Admit(id) // it is refused if that member has been removed as well
	}
}

// admits returns those that this peer vouches for.
func (d *Directory) admits() []string {
	return slices.DeleteFunc(union(d.config.Profile.Members, d.self.Admitted...), func(id string) bool {
		return id == d.config.ID || d.removed[ident.PeerOf(id)]
	})
}

func union(ids []string, more ...string) []string {
	all := slices.Concat(ids, more)
	slices.Sort(all)
	return slices.Compact(all)
}

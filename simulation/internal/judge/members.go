package judge

import (
	"slices"

	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// checkMembers holds a run against "Pairing" in network.md.
func (v *Verdict) checkMembers(r *world.Record) {
	for _, d := range r.Dealings {
		if d.Sent {
			v.breach("members", "a frame was sent to a removed peer: by %s to %s", d.Peer, d.Removed)
		} else {
			v.breach("members", "a frame was taken from a removed peer: by %s from %s", d.Peer, d.Removed)
		}
	}
	latest := map[string]world.Roster{}
	for _, roster := range r.Rosters {
		if before, known := latest[roster.Peer]; known && !restoredBetween(r, roster.Peer, before.Moment, roster.Moment) {
			v.checkRemovalsLast(before, roster)
		}
		latest[roster.Peer] = roster
	}
	// "A device that one member admits is a member for everyone", and a removal "spreads with the cards".
	for _, pair := range r.Linked {
		a, b := latest[pair[0]], latest[pair[1]]
		if !slices.Equal(a.Members, b.Members) || !slices.Equal(a.Removed, b.Removed) {
			v.breach("members", "two connected members never come to agree on the group: %s lists %v without %v, and %s lists %v without %v",
				a.Peer, a.Members, a.Removed, b.Peer, b.Members, b.Removed)
		}
	}
	if len(r.Linked) > 0 && len(r.Restores) == 0 { // "Members invited here" are forgotten by a restore
		v.checkMembersStay(r, latest)
	}
	for i := range r.Knocks {
		v.checkKnock(r, i)
	}
}

func restoredBetween(r *world.Record, peer string, from, to int) bool {
	return slices.ContainsFunc(r.Restores, func(x *world.Restoration) bool { return x.Peer == peer && from < x.To && x.To < to })
}

// checkRemovalsLast demands that "remove is for good".
func (v *Verdict) checkRemovalsLast(before, after world.Roster) {
	for _, name := range slices.Concat(before.Removed, after.Removed) {
		if slices.Contains(after.Members, name) || !slices.Contains(after.Removed, name) {
			v.breach("members", "a removal has not lasted: %s has taken %s back", after.Peer, name)
		}
	}
}

// checkMembersStay demands that only a removal ends a membership: "Those that the
// removed peer had admitted stay members".
func (v *Verdict) checkMembersStay(r *world.Record, latest map[string]world.Roster) {
	for _, roster := range r.Rosters {
		last := latest[roster.Peer]
		for _, name := range roster.Members {
			if !slices.Contains(last.Members, name) && !slices.Contains(last.Removed, name) && !slices.Contains(r.Lost, roster.Peer) {
				v.breach("members", "a member that nobody removed is no longer listed: %s by %s", name, roster.Peer)
				return
			}
		}
	}
}

// checkKnock demands that "a code admits one device, within 15 minutes or --expires".
func (v *Verdict) checkKnock(r *world.Record, i int) {
	k := r.Knocks[i]
	if restoredBetween(r, k.Inviter, 0, k.Moment) {
		return
	}
	at := slices.IndexFunc(r.Codes, func(c world.Code) bool { return c.Peer == k.Inviter && c.Name == k.Code })
	isUsed := slices.ContainsFunc(r.Knocks[:i], func(o world.Knock) bool {
		return o.Accepted && o.Inviter == k.Inviter && o.Code == k.Code && o.Peer != k.Peer
	})
	// A crash may hide an answer that was durable, and a power cut makes timers late.
	isPlain := r.Faults["crash"]+r.Faults["crash at a write"]+r.Faults["reboot"]+r.Faults["jump-clock"] == 0
	isRemoved := slices.ContainsFunc(r.Removals, func(x world.Removal) bool { return x.Peer == k.Peer })
	switch {
	case k.Accepted && (at < 0 || isUsed):
		v.breach("members", "a code that was wrong or used has admitted a peer: %q, %s", k.Code, k.Peer)
	case at < 0 || isUsed || !isPlain:
	case k.Accepted && k.At > r.Codes[at].Expires:
		v.breach("members", "a code that had expired has admitted a peer: %q, %s", k.Code, k.Peer)
	case !k.Accepted && k.At < r.Codes[at].Expires && !isRemoved:
		v.breach("members", "a good code was refused: %q, shown by %s", k.Code, k.Peer)
	}
}

package directory

import (
	"crypto/sha256"
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// self is what has been changed about this peer while it ran. Together with the
// profile it makes the peer's card.
type self struct {
	Logins  map[string]uint64     `cbor:"1,keyasint,omitempty"` // zero for a user who has logged out
	Context map[string]wire.Value `cbor:"2,keyasint,omitempty"` // null removes a key
	// Base is the configured context to which those changes were made. Editing the
	// configuration drops them, since a person would expect the file to count.
	Base []byte `cbor:"3,keyasint,omitempty"`

	Admitted    []string                         `cbor:"4,keyasint,omitempty"`
	Removed     []string                         `cbor:"5,keyasint,omitempty"`
	Invitations map[[sha256.Size]byte]invitation `cbor:"6,keyasint,omitempty"` // by the hash of the secret
	Met         map[ident.Peer]steady.Time       `cbor:"7,keyasint,omitempty"` // when a courier last met each
}

// Profile returns what this peer is configured to offer. It must not be changed.
func (d *Directory) Profile() *Profile { return &d.config.Profile }

// SetProfile changes what this peer offers.
func (d *Directory) SetProfile(profile Profile) {
	d.config.Profile = profile
	d.Publish()
}

// Publish signs a new card for this peer, if the last one is out of date.
func (d *Directory) Publish() { d.publishAbove(0) }

// publishAbove also signs one if the last has no higher version than floor.
func (d *Directory) publishAbove(floor uint64) {
	d.dropStaleContext()
	k := d.draft()
	if old := d.cards[d.me]; old != nil {
		k.Version = old.Version
		if old.Version > floor && slices.Equal(wire.Marshal(k), old.signed.Body) {
			return
		}
	}
	// The date keeps a restored peer from giving an old number to a new card.
	k.Version = max(k.Version+1, floor+1, d.clock.Serial())
	body := wire.Marshal(k)
	k.signed = SignedCard{Peer: d.me, Version: k.Version, Body: body, Signature: d.config.Keys.Sign(statement(body))}
	d.adopt(k, 0)
}

// draft returns this peer's card as it should now be, without a version.
func (d *Directory) draft() *Card {
	profile := d.config.Profile
	k := &Card{
		ID: d.config.ID, Name: profile.Name, Addrs: profile.Addrs, Anchor: profile.Anchor,
		Context: wire.Value{V: d.context()}, Services: profile.Services, Users: d.users(),
		Admits: d.admits(), Removes: d.self.Removed, SealKey: d.config.Keys.SealKey(),
		Relay: profile.Relay, Courier: profile.Courier, Leaving: profile.Leaving, Features: d.config.Features,
	}
	if k.Courier {
		k.Meets = slices.Sorted(maps.Keys(d.self.Met))
	}
	return k
}

// become makes next this peer's state, unless members would refuse the card for its size.
func (d *Directory) become(next self) error {
	old := d.self
	d.self = next
	if len(wire.Marshal(d.draft()))+len(wire.Marshal(next)) > maxCardBytes {
		d.self = old
		return reject.As(reject.ErrInvalid, "this peer's context and users would be over %d KiB", maxCardBytes>>11)
	}
	d.saveSelf()
	d.Publish()
	return nil
}

func (d *Directory) saveSelf() { kv.Write(d.db, keySelf, d.self) }

// Meet notes on a courier's card that it has met a peer, and so may meet it again.
// It forgets those that it has not met within memory, unless they are present.
func (d *Directory) Meet(peer ident.Peer, memory time.Duration, present func(ident.Peer) bool) {
	if !d.config.Profile.Courier {
		return
	}
	now := d.clock.Now()
	maps.DeleteFunc(d.self.Met, func(p ident.Peer, last steady.Time) bool {
		return !present(p) && (last.Add(memory) <= now || d.removed[p])
	})
	d.self.Met = with(d.self.Met, peer, now)
	d.saveSelf()
	d.Publish()
}

// with returns a copy of m, which may be nil, that has one more entry.
func with[K comparable, V any](m map[K]V, key K, value V) map[K]V {
	next := make(map[K]V, len(m)+1)
	maps.Copy(next, m)
	next[key] = value
	return next
}

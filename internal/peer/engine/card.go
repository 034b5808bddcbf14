package engine

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// A card is what a peer says of itself, under its signature.
type card struct {
	ID       string             `cbor:"1,keyasint"`
	Version  uint64             `cbor:"2,keyasint"`
	Name     string             `cbor:"3,keyasint,omitempty"`
	Addrs    []string           `cbor:"4,keyasint,omitempty"`
	Anchor   bool               `cbor:"5,keyasint,omitempty"`
	Context  wire.Value         `cbor:"6,keyasint"`
	Services map[string]Service `cbor:"7,keyasint,omitempty"`
	// Users maps each to a count that is highest where they logged in last.
	Users map[string]uint64 `cbor:"8,keyasint,omitempty"`

	Admits  []string      `cbor:"9,keyasint,omitempty"`
	Removes []string      `cbor:"10,keyasint,omitempty"`
	SealKey []byte        `cbor:"11,keyasint,omitempty"`
	Relay   bool          `cbor:"12,keyasint,omitempty"`
	Courier bool          `cbor:"13,keyasint,omitempty"`
	Meets   []branch.Peer `cbor:"14,keyasint,omitempty"` // a courier has, within the retention time
	Leaving bool          `cbor:"15,keyasint,omitempty"`

	peer   branch.Peer
	signed signedCard
}

type signedCard struct {
	_         struct{} `cbor:",toarray"`
	Peer      branch.Peer
	Version   uint64
	Body      []byte
	Signature []byte
}

const cardDomain = "sojourn card\x00"

func openCard(signed signedCard) (*card, error) {
	k := &card{peer: signed.Peer, signed: signed}
	if err := wire.Unmarshal(signed.Body, k); err != nil {
		return nil, err
	}
	if peerOf(k.ID) != signed.Peer || k.Version != signed.Version {
		return nil, fmt.Errorf("it is not the card that it claims to be")
	}
	return k, nil
}

// self is what has been changed of the profile while the peer ran.
type self struct {
	Logins  map[string]uint64     `cbor:"1,keyasint,omitempty"` // zero for one who has logged out
	Context map[string]wire.Value `cbor:"2,keyasint,omitempty"` // null removes a key
	// Base is the configured context. Editing that drops the changes.
	Base []byte `cbor:"3,keyasint,omitempty"`

	Admitted    []string                         `cbor:"4,keyasint,omitempty"`
	Removed     []string                         `cbor:"5,keyasint,omitempty"`
	Invitations map[[sha256.Size]byte]invitation `cbor:"6,keyasint,omitempty"` // by the hash of the secret
	Met         map[branch.Peer]branch.Time      `cbor:"7,keyasint,omitempty"` // by a courier, last
}

// draft returns this peer's card as it should now be, without a version.
func (c *Engine) draft() *card {
	profile := c.config.Profile
	context := map[string]any{}
	maps.Copy(context, profile.Context)
	if base := wire.Marshal(profile.Context); !slices.Equal(base, c.self.Base) {
		c.self.Base, c.self.Context = base, nil
	}
	for key, changed := range c.self.Context {
		if context[key] = changed.V; changed.V == nil {
			delete(context, key)
		}
	}
	k := &card{
		ID: c.config.ID, Name: profile.Name, Addrs: profile.Addrs, Anchor: profile.Anchor,
		Context: wire.Value{V: context}, Services: profile.Services, Users: c.usersHere(), peer: c.me,
		Admits: c.admits(), Removes: c.self.Removed, SealKey: c.config.Keys.SealKey(),
		Relay: profile.Relay, Courier: profile.Courier, Leaving: profile.Leaving,
	}
	if k.Courier {
		k.Meets = slices.Sorted(maps.Keys(c.self.Met))
	}
	return k
}

// publish signs a new card if the old one is out of date, or not above floor.
func (c *Engine) publish(floor uint64) {
	k := c.draft()
	if old := c.cards[c.me]; old != nil {
		if k.Version = old.Version; old.Version > floor && slices.Equal(wire.Marshal(k), old.signed.Body) {
			return
		}
	}
	k.Version = max(k.Version, floor) + 1
	// A restored home must not give an old number to a new card.
	if wall := c.clock.reading.Wall; plausible(wall) {
		k.Version = max(k.Version, uint64(wall.UnixMilli()))
	}
	body := wire.Marshal(k)
	k.signed = signedCard{Peer: c.me, Version: k.Version, Body: body, Signature: c.config.Keys.Sign(append([]byte(cardDomain), body...))}
	c.adopt(k, 0)
}

// SetProfile changes what this peer offers. Waiting agents reconsider at once.
func (c *Engine) SetProfile(profile Profile) {
	c.config.Profile = profile
	c.publish(0)
	c.rouse(topicLane)
	c.stirAll()
}

// about returns a peer as formulas see it.
func (k *card) about() map[string]any {
	return map[string]any{"id": k.ID, "name": k.Name, "context": k.Context.V}
}

func (k *card) is(name string) bool { return name == k.ID || value.Name(name) == k.Name }

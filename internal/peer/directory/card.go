package directory

import (
	"errors"

	"github.com/sojourn-engine/sojourn/internal/base/feature"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/recovery"
)

// A Profile is what a peer is configured to say of itself.
type Profile struct {
	Name     string
	Addrs    []string
	Anchor   bool
	Context  map[string]any
	Users    []string
	Services map[string]Service
	Members  []string // the ids of those that it is configured to admit

	Relay        bool // it passes on connections between members
	Courier      bool
	CourierBytes int  // the most that it carries; default 256 MiB
	Leaving      bool // it takes no new work, and hands on what it has
}

// A Service says what a peer can do for one class of service.
type Service struct {
	Undo      bool                `cbor:"1,keyasint,omitempty"`
	Protected bool                `cbor:"2,keyasint,omitempty"` // it has prepare, commit and rollback
	Confirm   bool                `cbor:"3,keyasint,omitempty"`
	ReadOnly  bool                `cbor:"4,keyasint,omitempty"`
	Volatile  bool                `cbor:"5,keyasint,omitempty"` // it prepares before those that are not
	Allow     []string            `cbor:"6,keyasint,omitempty"` // names or ids of home peers; empty for all
	Conflicts *recovery.Conflicts `cbor:"7,keyasint,omitempty"`
	// Concurrency bounds its open calls, and apart from those its open
	// follow-ups. The default is 64.
	Concurrency int `cbor:"-"`
}

// A Card is what a peer says of itself, under its signature. It never changes: a
// peer that has something else to say signs a new one, with a higher Version.
type Card struct {
	ID       string             `cbor:"1,keyasint"`
	Version  uint64             `cbor:"2,keyasint"`
	Name     string             `cbor:"3,keyasint,omitempty"`
	Addrs    []string           `cbor:"4,keyasint,omitempty"`
	Anchor   bool               `cbor:"5,keyasint,omitempty"`
	Context  wire.Value         `cbor:"6,keyasint"`
	Services map[string]Service `cbor:"7,keyasint,omitempty"`
	// Users maps each user to a count, which is highest where they logged in last.
	Users map[string]uint64 `cbor:"8,keyasint,omitempty"`

	Admits  []string `cbor:"9,keyasint,omitempty"`  // the peers that it vouches for
	Removes []string `cbor:"10,keyasint,omitempty"` // those that it knows to be removed
	SealKey []byte   `cbor:"11,keyasint,omitempty"`
	Relay   bool     `cbor:"12,keyasint,omitempty"`
	Courier bool     `cbor:"13,keyasint,omitempty"`
	// Meets has the peers that a courier has met within the retention time.
	Meets   []ident.Peer `cbor:"14,keyasint,omitempty"`
	Leaving bool         `cbor:"15,keyasint,omitempty"`
	// Features are those of the release that it runs.
	Features feature.Set `cbor:"16,keyasint,omitempty"`

	signed SignedCard
}

// A SignedCard is a card as it is stored and sent. Its Body is never encoded again,
// so a field that only a later release knows is passed on too.
type SignedCard struct {
	_         struct{} `cbor:",toarray"`
	Peer      ident.Peer
	Version   uint64
	Body      []byte
	Signature []byte
}

// statement returns what the signature of a card is of.
func statement(body []byte) []byte { return append([]byte("sojourn card\x00"), body...) }

// open decodes a card. It does not check the signature.
func (signed SignedCard) open() (*Card, error) {
	k := &Card{signed: signed}
	if err := wire.Unmarshal(signed.Body, k); err != nil {
		return nil, err
	}
	if ident.PeerOf(k.ID) != signed.Peer || k.Version != signed.Version {
		return nil, errors.New("it is not the card that it claims to be")
	}
	return k, nil
}

// Peer returns the card's owner.
func (k *Card) Peer() ident.Peer { return k.signed.Peer }

// Signed returns the card as it travels.
func (k *Card) Signed() SignedCard { return k.signed }

// Is reports whether name is the id or the name of the card's owner.
func (k *Card) Is(name string) bool { return name == k.ID || value.Name(name) == k.Name }

// About returns the card's owner as expressions see it.
func (k *Card) About() map[string]any {
	return map[string]any{"id": k.ID, "name": k.Name, "context": k.Context.V}
}

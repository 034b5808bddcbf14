package courier

import (
	"crypto/sha256"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// A route is the way from one peer to another. A bag has one parcel for each.
type route struct{ from, to ident.Peer }

func (r route) key(prefix string) string { return prefix + kv.Number(r.from) + kv.Number(r.to) }

// A Ticket names a parcel.
type Ticket struct {
	_        struct{} `cbor:",toarray"`
	From, To ident.Peer
	Serial   uint64 // higher for each parcel on the route
	Size     int
}

func (t Ticket) route() route { return route{t.From, t.To} }

// A Parcel is a frame for a peer that is out of reach.
type Parcel struct {
	Ticket    Ticket `cbor:"1,keyasint"`
	Sealed    []byte `cbor:"2,keyasint,omitempty"`
	Signature []byte `cbor:"3,keyasint,omitempty"`
	// Age is how long ago it was packed, summed over those that have had it.
	// It lets the time limits inside go on running.
	Age time.Duration `cbor:"4,keyasint,omitempty"`
}

// statement returns what the sender signs. A courier can check that without being
// able to read the parcel.
func (p *Parcel) statement() []byte {
	sum := sha256.Sum256(p.Sealed)
	return slices.Concat([]byte("sojourn parcel\x00"), wire.Marshal(p.Ticket), sum[:])
}

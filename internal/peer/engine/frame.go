package engine

import (
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// A frame is all that one batch has for one peer. Any frame may be lost.
type frame struct {
	Version int         `cbor:"0,keyasint"`
	Clock   branch.Time `cbor:"1,keyasint,omitempty"`
	// Taken is the last letter that the sender has from the receiver, and Acked
	// the last of its own that it knows the receiver to have.
	Taken mark `cbor:"2,keyasint"`
	Acked mark `cbor:"3,keyasint"`

	Letters     []posted `cbor:"4,keyasint,omitempty"`
	Postcards   []letter `cbor:"5,keyasint,omitempty"` // letters that are not worth a write
	Definitions [][]byte `cbor:"6,keyasint,omitempty"`
	Lacks       []byte   `cbor:"7,keyasint,omitempty"` // the hash of a definition

	// A Probe asks for an Echo. Since the link is in order, that shows what has
	// been lost, so nothing is sent twice only for being slow.
	Probe  uint64       `cbor:"8,keyasint,omitempty"`
	Echo   uint64       `cbor:"9,keyasint,omitempty"`
	Sum    uint64       `cbor:"10,keyasint,omitempty"` // of the directory, with either
	Stamps []stamp      `cbor:"11,keyasint,omitempty"` // where the sums differ
	Cards  []signedCard `cbor:"12,keyasint,omitempty"`

	Offers []ticket `cbor:"13,keyasint,omitempty"`
	Wanted []ticket `cbor:"14,keyasint,omitempty"`
	Held   []ticket `cbor:"15,keyasint,omitempty"`
	Parcel *parcel  `cbor:"16,keyasint,omitempty"`
}

// A mark names a letter by its number and by the run that wrote it. Two copies
// of one home folder give the same numbers to different letters, but not the
// same marks.
type mark struct {
	_      struct{} `cbor:",toarray"`
	Number uint64
	Run    uint32
}

type posted struct {
	_      struct{} `cbor:",toarray"`
	Mark   mark
	Letter wire.Raw
}

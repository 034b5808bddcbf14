package link

import (
	"crypto/sha256"

	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// A Section is a link's part of a frame. It says all that there is to say about
// the link, so any section can be lost, and a later one makes up for it.
type Section struct {
	Clock steady.Time `cbor:"1,keyasint,omitempty"` // the sender's
	// Taken is the last letter that the sender has from the receiver, and Acked
	// the last of its own that it knows the receiver to have.
	Taken Mark `cbor:"2,keyasint"`
	Acked Mark `cbor:"3,keyasint"`

	Letters   []Letter      `cbor:"4,keyasint,omitempty"`
	Postcards []wire.Inline `cbor:"5,keyasint,omitempty"`
	// Attachments are what the letters refer to by hash, and the link has not carried
	// before. Lacks is the hash of one that the sender turns out not to have.
	Attachments [][]byte `cbor:"6,keyasint,omitempty"`
	Lacks       []byte   `cbor:"7,keyasint,omitempty"`

	// A Ping asks for an Echo of the same number.
	Ping uint64 `cbor:"8,keyasint,omitempty"`
	Echo uint64 `cbor:"9,keyasint,omitempty"`
}

// A Mark names a letter by its number and by the run of the peer that wrote it. Two
// copies of one store give the same numbers to different letters, but not the same marks.
type Mark struct {
	_      struct{} `cbor:",toarray"`
	Number uint64
	Run    uint32
}

// A Letter is a message with its place on the link.
type Letter struct {
	_    struct{} `cbor:",toarray"`
	Mark Mark
	Body wire.Raw
}

// A Hash names an attachment.
type Hash = [sha256.Size]byte

// Contents lets the outbox hold less than is sent. What a peer stores anyway, such
// as an agent that has left or a definition, need not be stored again in a letter.
type Contents interface {
	// Complete returns a letter as it is to be sent, and the hash of the attachment
	// that it needs, or nil.
	Complete(stored []byte) (sent []byte, attachment *Hash)
	Attachment(Hash) []byte
}

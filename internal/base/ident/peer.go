package ident

import (
	"crypto/sha256"
	"encoding/binary"
)

// A Peer is a short name for a peer: a hash of its id. Zero means none.
type Peer uint64

// PeerOf returns the short name of the peer with that id.
func PeerOf(id string) Peer {
	sum := sha256.Sum256([]byte(id))
	return Peer(binary.BigEndian.Uint64(sum[:]) | 1)
}

// Keys sign and open for this peer, and verify and seal for any.
type Keys interface {
	Sign(data []byte) []byte
	Verify(peer string, data, signature []byte) bool
	SealKey() []byte // the public key to which others seal
	Seal(key, data []byte) []byte
	Open(sealed []byte) (data []byte, ok bool)
}

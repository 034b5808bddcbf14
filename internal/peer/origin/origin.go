package origin

import (
	"bytes"
	"crypto/sha256"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

const (
	// maxLeaves keeps a proof to five hashes.
	maxLeaves = 32
	// maxVerified bounds the signatures that a peer remembers to be good.
	maxVerified = 1024
)

// An Origin says who has started a process, and with what.
type Origin struct {
	_          struct{} `cbor:",toarray"`
	Home       ident.Peer
	Definition [sha256.Size]byte
	Input      [16]byte // the start of its hash
	// These are made when the process first leaves home.
	Proof     []byte // the hashes beside its way to the root
	Signature []byte // of the root
}

// HashInput returns the Input for an encoded input.
func HashInput(encoded []byte) [16]byte {
	sum := sha256.Sum256(encoded)
	return [16]byte(sum[:])
}

type hash = [sha256.Size]byte

type leaf struct {
	process string
	*Origin
}

func (l leaf) hash() hash {
	return sha256.Sum256(slices.Concat([]byte("sojourn process\x00"+l.process), l.Definition[:], l.Input[:]))
}

// parentOf takes two hashes in either order, so that a proof needs no directions.
func parentOf(a, b []byte) hash {
	if bytes.Compare(a, b) > 0 {
		a, b = b, a
	}
	return sha256.Sum256(slices.Concat([]byte{0}, a, b))
}

func statement(root hash) []byte { return append([]byte("sojourn processes\x00"), root[:]...) }

// A Notary signs the origins of its peer's processes, and verifies those of others.
type Notary struct {
	keys     ident.Keys
	unsigned []leaf
	verified map[tree][]byte // the signature of each
}

type tree struct {
	home string
	root hash
}

// NewNotary returns the notary of the peer with those keys.
func NewNotary(keys ident.Keys) *Notary { return &Notary{keys: keys, verified: map[tree][]byte{}} }

// Request has an origin signed by the next [Notary.Sign]. It reports false for one
// that is signed, or has been requested, already.
func (n *Notary) Request(process string, o *Origin) bool {
	if len(o.Signature) > 0 || slices.ContainsFunc(n.unsigned, func(l leaf) bool { return l.Origin == o }) {
		return false
	}
	n.unsigned = append(n.unsigned, leaf{process, o})
	return true
}

// Sign fills in the Proof and the Signature of each origin that was requested.
func (n *Notary) Sign() {
	for group := range slices.Chunk(n.unsigned, maxLeaves) {
		signature := n.keys.Sign(statement(buildTree(group)))
		for _, l := range group {
			l.Signature = signature
		}
	}
	n.unsigned = nil
}

// buildTree returns the root of a tree over leaves, and gives each its proof.
func buildTree(leaves []leaf) hash {
	if len(leaves) == 1 {
		return leaves[0].hash()
	}
	halves := [2][]leaf{leaves[:len(leaves)/2], leaves[len(leaves)/2:]}
	roots := [2]hash{buildTree(halves[0]), buildTree(halves[1])}
	for side, half := range halves {
		for _, l := range half {
			l.Proof = append(l.Proof, roots[1-side][:]...)
		}
	}
	return parentOf(roots[0][:], roots[1][:])
}

// Verify reports whether the peer with the id home has signed the origin of a process.
func (n *Notary) Verify(home, process string, o *Origin) bool {
	if len(o.Proof) > maxLeaves*sha256.Size {
		return false
	}
	t := tree{home, leaf{process, o}.hash()}
	for sibling := range slices.Chunk(o.Proof, sha256.Size) {
		t.root = parentOf(t.root[:], sibling)
	}
	if known := n.verified[t]; known != nil && bytes.Equal(known, o.Signature) {
		return true
	}
	if !n.keys.Verify(home, statement(t.root), o.Signature) {
		return false
	}
	if len(n.verified) >= maxVerified {
		clear(n.verified)
	}
	n.verified[t] = o.Signature
	return true
}

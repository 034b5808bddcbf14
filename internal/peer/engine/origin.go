package engine

import (
	"bytes"
	"crypto/sha256"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// A signature costs more than all else that a hop does. So a home peer signs the
// processes of one batch together, as the leaves of a hash tree, and others
// verify that once.

const (
	// maxLeaves keeps a proof to five hashes.
	maxLeaves = 32
	// maxVerified bounds the signatures that a peer remembers to be good.
	maxVerified = 1024
)

// An origin is a home peer's word that it has started a process.
type origin struct {
	_          struct{} `cbor:",toarray"`
	Home       branch.Peer
	Definition [sha256.Size]byte
	Input      [16]byte // the start of its hash
	// These are made when the process first leaves home.
	Proof     []byte // the hashes beside its way to the root
	Signature []byte // of the root
}

type digest = [sha256.Size]byte

func (o *origin) leaf(id string) digest {
	return sha256.Sum256(slices.Concat([]byte("sojourn process\x00"+id), o.Definition[:], o.Input[:]))
}

// parentOf takes two hashes in either order, so that a proof needs no directions.
func parentOf(a, b []byte) digest {
	if bytes.Compare(a, b) > 0 {
		a, b = b, a
	}
	return sha256.Sum256(slices.Concat([]byte{0}, a, b))
}

func rootStatement(root digest) []byte { return append([]byte("sojourn processes\x00"), root[:]...) }

// sign has a process vouched for before the batch ends.
func (c *Engine) sign(p *instance) {
	if len(p.Origin.Signature) == 0 && !p.signing {
		p.signing, c.unsigned = true, append(c.unsigned, p)
		c.change(p)
	}
}

func (c *Engine) signAll() {
	for group := range slices.Chunk(c.unsigned, maxLeaves) {
		signature := c.config.Keys.Sign(rootStatement(plant(group)))
		for _, p := range group {
			p.Origin.Signature = signature
		}
	}
	c.unsigned = nil
}

// plant returns the root of a tree over processes, and gives each its proof.
func plant(processes []*instance) digest {
	if len(processes) == 1 {
		return processes[0].Origin.leaf(processes[0].id)
	}
	halves := [2][]*instance{processes[:len(processes)/2], processes[len(processes)/2:]}
	roots := [2]digest{plant(halves[0]), plant(halves[1])}
	for side, half := range halves {
		for _, p := range half {
			p.Origin.Proof = append(p.Origin.Proof, roots[1-side][:]...)
		}
	}
	return parentOf(roots[0][:], roots[1][:])
}

type verified struct {
	home branch.Peer
	root digest
}

// genuine reports whether home has signed the origin of the process id.
func (c *Engine) genuine(home *card, id string, o *origin) bool {
	if len(o.Proof) > maxLeaves*sha256.Size {
		return false
	}
	tree := verified{home.peer, o.leaf(id)}
	for sibling := range slices.Chunk(o.Proof, sha256.Size) {
		tree.root = parentOf(tree.root[:], sibling)
	}
	if known := c.verified[tree]; known != nil && bytes.Equal(known, o.Signature) {
		return true
	}
	if !c.config.Keys.Verify(home.ID, rootStatement(tree.root), o.Signature) {
		return false
	}
	if len(c.verified) >= maxVerified {
		clear(c.verified)
	}
	put(&c.verified, tree, o.Signature)
	return true
}

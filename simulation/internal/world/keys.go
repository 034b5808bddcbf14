package world

import (
	"bytes"
	"encoding/binary"
	"hash/fnv"
	"slices"
)

// keys stand in for signatures, which would take most of a run's time.
type keys string

func (k keys) Sign(data []byte) []byte {
	h := fnv.New64a()
	h.Write([]byte(k))
	h.Write(data)
	// As long as a real one, so that the bytes on the wire are true.
	return slices.Repeat(binary.BigEndian.AppendUint64(nil, h.Sum64()), 8)
}

func (keys) Verify(peer string, data, signature []byte) bool {
	return slices.Equal(keys(peer).Sign(data), signature)
}

func (k keys) SealKey() []byte { return k.Sign(nil)[:32] }

func (keys) Seal(key, data []byte) []byte { return slices.Concat(key, key[:16], data) }

func (k keys) Open(sealed []byte) ([]byte, bool) {
	return bytes.CutPrefix(sealed, k.Seal(k.SealKey(), nil))
}

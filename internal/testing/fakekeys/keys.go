package fakekeys

import (
	"bytes"
	"encoding/binary"
	"hash/fnv"
	"slices"
)

// Keys stand in for signatures, which would take most of a run's time.
type Keys string

func (k Keys) Sign(data []byte) []byte {
	h := fnv.New64a()
	h.Write([]byte(k))
	h.Write(data)
	// As long as a real one, so that the bytes on the wire are true.
	return slices.Repeat(binary.BigEndian.AppendUint64(nil, h.Sum64()), 8)
}

func (Keys) Verify(peer string, data, signature []byte) bool {
	return slices.Equal(Keys(peer).Sign(data), signature)
}

func (k Keys) SealKey() []byte { return k.Sign(nil)[:32] }

func (Keys) Seal(key, data []byte) []byte { return slices.Concat(key, key[:16], data) }

func (k Keys) Open(sealed []byte) ([]byte, bool) {
	return bytes.CutPrefix(sealed, k.Seal(k.SealKey(), nil))
}

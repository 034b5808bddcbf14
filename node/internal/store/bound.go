package store

import (
	"cmp"
	"math/bits"
	"runtime"
)

// bbolt maps its whole file. The mapping doubles from minMapping to mappingStep,
// and then grows by that much at a time.
const (
	minMapping  = 32 << 10
	mappingStep = 1 << 30
)

// mappingFor returns the size of the least mapping that holds that many bytes.
func mappingFor(bytes int64) int64 {
	if bytes > mappingStep {
		return (bytes + mappingStep - 1) / mappingStep * mappingStep
	}
	return 1 << bits.Len64(uint64(max(bytes, minMapping)-1))
}

// A system is what the size of a store depends on.
type system struct {
	narrow bool // its addresses have 32 bits, and 2 GiB of them are rarely free in one piece
	leaps  bool // it makes the file as large as the mapping
}

var thisSystem = system{narrow: bits.UintSize == 32, leaps: runtime.GOOS == "windows"}

// Bound returns the size that a store can reach on this system with the given
// [Options.MaxBytes]. Zero means no bound.
func Bound(maxBytes int64) int64 { return thisSystem.bound(maxBytes) }

func (s system) bound(maxBytes int64) int64 {
	if s.narrow {
		maxBytes = cmp.Or(maxBytes, mappingStep)
	}
	switch {
	case !s.leaps || maxBytes == 0:
		return maxBytes
	case maxBytes >= mappingStep:
		return maxBytes / mappingStep * mappingStep
	}
	return mappingFor(maxBytes+1) / 2
}

// fileLimit returns how large a transaction may make the file, given its share of
// the bound. A file that leaps has no size between half of the bound and all of it,
// so there only the count of the bytes in use keeps the room for deleting.
func (s system) fileLimit(bound, share int64) int64 {
	if s.leaps {
		return bound
	}
	return share
}

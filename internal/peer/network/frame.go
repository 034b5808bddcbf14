package network

import (
	"cmp"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/courier"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/process"
)

// Version is that of the frames which this release sends and takes.
const Version = 1

// A Frame is all that one batch has for one peer. Any frame may be lost.
type Frame struct {
	Version int `cbor:"0,keyasint"`
	link.Section
	directory.Gossip
	courier.Trade
}

// MaxFrame returns the size of the largest frame that a peer with these limits
// may have to take. An agent that is being undone is never held to its limit,
// so there is room to spare.
func MaxFrame(limits process.Limits) int {
	limits = canonical.Limits(limits)
	return 3*limits.AgentBytes + limits.DefinitionBytes + 2*link.Window + courier.ParcelBytes
}

func (f Frame) encode() []byte {
	f.Version = Version
	return wire.Marshal(&f)
}

// decodeFrame names the version of a frame that is not of this one, even if nothing
// else of it can be read.
func decodeFrame(data []byte) (*Frame, error) {
	f := new(Frame)
	err := wire.Unmarshal(data, f)
	if err != nil {
		f.Version = cmp.Or(wire.Version(data), Version)
	}
	switch {
	case f.Version != Version:
		return nil, fmt.Errorf("a frame was ignored: it is of protocol version %d, and this peer speaks version %d", f.Version, Version)
	case err != nil:
		return nil, fmt.Errorf("a malformed frame was ignored: %w", err)
	}
	return f, nil
}

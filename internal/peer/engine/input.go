package engine

import (
	"crypto/sha256"

	"github.com/sojourn-engine/sojourn/internal/wire"
)

// Steps overwrite variables, so a process's data does not say what it was started
// with. Its home keeps that beside it, for a person who wants to run it again.

// maxKeptInput bounds that copy, in bytes. A larger input comes from a program, which has it.
const maxKeptInput = 64 << 10

func hashInput(encoded []byte) [16]byte {
	sum := sha256.Sum256(encoded)
	return [16]byte(sum[:])
}

// noInput is the hash of an empty input, which therefore needs no record.
var noInput = hashInput(wire.Marshal(map[string]any{}))

func (c *Engine) keepInput(p *instance, encoded []byte) {
	if p.Origin.Input != noInput && len(encoded) <= maxKeptInput {
		c.store.Put(p.key(partInput), encoded)
	}
}

// Input returns what a process was submitted with, or nil if this peer does not
// have that: it is not the home, or the input was large, or an older release took it.
func (c *Engine) Input(id string) (map[string]any, error) {
	p, err := c.lookUp(id)
	if err != nil {
		return nil, err
	}
	var input map[string]any
	if p.Origin.Input == noInput {
		input = map[string]any{}
	} else if stored := read[wire.Value](c, p.key(partInput)); stored != nil {
		input, _ = stored.V.(map[string]any)
	}
	return input, nil
}

package registry

import (
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
)

// Steps overwrite variables, so a process's data does not say what it was started
// with. Its home keeps that beside it, for a person who wants to run it again.

// maxKeptInput bounds that copy, in bytes. A larger input comes from a program, which has it.
const maxKeptInput = 64 << 10

// noInput is the hash of an empty input, which therefore needs no record.
var noInput = origin.HashInput(wire.Marshal(map[string]any{}))

// KeepInput records the encoded input of a process that has just been defined.
func (p *Process) KeepInput(encoded []byte) {
	if p.Origin.Input != noInput && len(encoded) <= maxKeptInput {
		p.table.DB.Put(p.Key(partInput), encoded)
	}
}

// Input returns what the process was submitted with, or nil if this peer does not
// have that: it is not the home, or the input was large, or an older release took it.
func (p *Process) Input() (input map[string]any) {
	if p.Origin.Input == noInput {
		return map[string]any{}
	}
	if stored := kv.Read[wire.Value](p.table.DB, p.Key(partInput)); stored != nil {
		input, _ = stored.V.(map[string]any)
	}
	return input
}

package engine

import (
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
)

// Steps overwrite variables, so a process's data does not say what it was started
// with. Its home keeps that beside it, for a person who wants to run it again.

// maxKeptInput bounds that copy, in bytes. A larger input is taken to come from a program that still has
// it.
const maxKeptInput = 64 << 10

// noInput is the hash of an empty input, which therefore needs no record.
var noInput = origin.HashInput(wire.Marshal(map[string]any{}))

func (e *Engine) keepInput(p *registry.Process, encoded []byte) {
	if p.Origin.Input != noInput && len(encoded) <= maxKeptInput {
		e.db.Put(p.Key(registry.PartInput), encoded)
	}
}

// Input returns what a process was submitted with, or nil if this peer does not
// have that: it is not the home, or the input was large, or an older release took it.
func (e *Engine) Input(id string) (map[string]any, error) {
	p, err := e.processes.Lookup(id)
	if err != nil {
		return nil, err
	}
	var input map[string]any
	if p.Origin.Input == noInput {
		input = map[string]any{}
	} else if stored := kv.Read[wire.Value](e.db, p.Key(registry.PartInput)); stored != nil {
		input, _ = stored.V.(map[string]any)
	}
	return input, nil
}

package engine

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
)

func TestAStrictBatchChecksEachKindOfRecordThatItWrites(t *testing.T) {
	for invariant, damage := range map[string]func(*Engine, *registry.Process){
		"header 2":     func(e *Engine, p *registry.Process) { p.Fenced = true; p.Change() },
		"head 4":       func(e *Engine, p *registry.Process) { r := p.Resident(0); r.Halts = []int{0}; r.Edit() },
		"parking 4":    func(e *Engine, p *registry.Process) { r := p.Resident(0); r.Parked.SearchAt = 1; r.Edit() },
		"watch 5":      func(e *Engine, p *registry.Process) { p.Watch().Abandoned = true },
		"note 1":       func(e *Engine, p *registry.Process) { kv.Write(e.db, p.KeyOf(partNote, 1), registry.Note{}) },
		"row 4":        func(e *Engine, p *registry.Process) { kv.Write(e.db, p.KeyOf(partRow, 0), status.Row{Janitor: true}) },
		"effect 1":     func(e *Engine, p *registry.Process) { p.SetEffect(1, &provider.Effect{}) },
		"revocation 2": func(e *Engine, p *registry.Process) { p.SetRevocation(&registry.Revocation{}) },
		"claim 1":      func(e *Engine, p *registry.Process) { e.claims.Queue(&isolation.Claim{Process: p.ID}) },
		"claim 5": func(e *Engine, p *registry.Process) {
			x := &isolation.Claim{Process: p.ID, Effect: 1, Mode: isolation.Write, Came: 1, Place: 2, State: isolation.Standing}
			e.claims.Retire(x)
			x.State = isolation.Calling
			e.claims.Save(x)
		},
		"claimed effect 1": func(e *Engine, p *registry.Process) {
			e.claims.Queue(&isolation.Claim{Process: p.ID, Effect: 1, Mode: isolation.Write, Came: 1})
		},
		"ledger 2": func(e *Engine, _ *registry.Process) {
			withoutRun := link.Letter{Mark: link.Mark{Number: 1}, Body: wire.Marshal(letter.Letter{})}
			e.Network().Receive("b", wire.Marshal(network.Frame{Version: network.Version, Section: link.Section{Letters: []link.Letter{withoutRun}}}))
		},
	} {
		r := linkedRig(t)
		id := r.submit("a", "steps: [{id: s, sleep: 1h}]")
		cause := func() (cause any) {
			defer func() { cause = recover() }()
			r.batch("a", func(e *Engine) { damage(e, e.processes.Get(id)) })
			return nil
		}()
		assert.Contains(t, fmt.Sprint(cause), "invariant broken: "+invariant+":")
	}
}

func TestCheckingChangesNothing(t *testing.T) {
	play := func(strict bool) *rig {
		r := newRig(t, "a", "b")
		if !strict {
			r.relax()
		}
		r.link("a", "b", true)
		r.run("steps: [{id: p, parallel: [{id: x, call: a}, {id: y, call: b}]}, {id: z, call: b}, {id: f, fail: stop}]")
		return r
	}
	checked, unchecked := play(true), play(false)
	assert.Len(t, checked.calls, 6)
	assert.Equal(t, unchecked.sent, checked.sent)
	assert.Equal(t, unchecked.stores, checked.stores)
}

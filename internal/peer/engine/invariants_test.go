package engine

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// breakEach damages a fresh valid record in each way, and expects the invariant
// under which that way is listed.
func breakEach[T any](t *testing.T, fresh func() T, valid func(*T) error, ways map[string]func(*T)) {
	t.Helper()
	for invariant, damage := range ways {
		record := fresh()
		require.NoError(t, valid(&record), invariant)
		damage(&record)
		name, _, _ := strings.Cut(invariant, ",")
		assert.ErrorContains(t, valid(&record), name+":", invariant)
	}
}

func TestEachInvariantOfAProcessCanBeBroken(t *testing.T) {
	breakEach(t, func() header { return header{Origin: origin{Home: 1}, SentTo: []branch.Peer{2, 3}} }, func(h *header) error { return h.valid(1) },
		map[string]func(*header){
			"header 1": func(h *header) { h.Ended = Running },
			"header 2": func(h *header) { h.Fenced = true },
			"header 3": func(h *header) { h.Ended, h.DoubtAt = Completed, 1 },
			"header 4": func(h *header) { h.SentTo[0] = 1 },
			"header 5": func(h *header) { h.Origin.Home, h.Left = 2, true },
			"header 6": func(h *header) { h.Bypassed = true },
			"header 7": func(h *header) { h.Fence = &fence{} },
		})
	breakEach(t, func() berth { return berth{Wake: 5, ReportAt: 5} }, (*berth).valid, map[string]func(*berth){
		"berth 1": func(b *berth) { b.Row.Gone = true },
		"berth 2": func(b *berth) { b.Held = heldRestored },
		"berth 3": func(b *berth) { b.BeatAt = 4 },
		"berth 4": func(b *berth) { b.Stalemate = "no victim" },
		"row 1":   func(b *berth) { b.Row.Faulted = true },
	})
	breakEach(t, func() note { return note{To: 2, Row: row{Toward: 2}} }, (*note).valid, map[string]func(*note){
		"note 1": func(n *note) { n.To = 3 },
		"note 2": func(n *note) { n.Returned = true },
		"row 2":  func(n *note) { n.Row.Needs = 3 },
	})
	breakEach(t, func() effect { return effect{At: 1} }, (*effect).valid, map[string]func(*effect){
		"effect 1": func(e *effect) { e.At = 0 },
		"effect 2": func(e *effect) { e.Late = true },
		"effect 3": func(e *effect) { e.Traits.Silent = true },
		"effect 4": func(e *effect) { e.Traits.Doubtful = true },
	})
	begun := func() watch {
		return watch{Begun: true, Branches: map[branch.ID]*history{0: {Adopted: &checkpoint{Version: 2}}}}
	}
	breakEach(t, begun, func(w *watch) error { return w.valid(1) }, map[string]func(*watch){
		"watch 1": func(w *watch) { w.Fence.Keeps = []branch.ID{2, 1} },
		"watch 2": func(w *watch) { w.Branches[0].Latest = &checkpoint{Version: 2} },
		"watch 3": func(w *watch) { w.Begun = false },
		"watch 4": func(w *watch) { w.Doublings, w.Corrected = 1, 2 },
		"watch 5": func(w *watch) { w.Abandoned = true },
	})
	asked := func() revocation { return revocation{Pinned: []branch.Peer{1, 2}, Awaited: []branch.Peer{2}} }
	breakEach(t, asked, (*revocation).valid, map[string]func(*revocation){
		"revocation 1": func(r *revocation) { r.Awaited[0] = 3 },
		"revocation 2": func(r *revocation) { r.Awaited = nil },
		"revocation 3": func(r *revocation) { r.By = "p" },
		"revocation 4": func(r *revocation) { r.Decided, r.Dependants = true, []Dependant{{}} },
	})
}

func TestEachInvariantOfARowCanBeBroken(t *testing.T) {
	breakEach(t, func() row { return row{Peer: 1, Reason: "refused", Faulted: true, Token: 1} }, (*row).valid, map[string]func(*row){
		"row 1": func(w *row) { w.Token = 0 },
		"row 2": func(w *row) { w.Gone = true },
		"row 3": func(w *row) { w.Key = "k" },
		"row 4": func(w *row) { w.Janitor = true },
		"row 5": func(w *row) { w.Dropped = true },
	})
}

func TestEachInvariantOfClaimsCanBeBroken(t *testing.T) {
	list := func() claimList {
		return claimList{
			{Process: "p", Effect: 1, Mode: modeWrite, Came: 1, Place: 2, State: claimStanding},
			{Process: "q", Effect: 1, Mode: modeWrite, Came: 3, Place: 4, State: claimCalling},
			{Process: "r", Effect: 1, Mode: modeWrite, Came: 5},
		}
	}
	breakEach(t, func() claim { return *list()[1] }, (*claim).valid, map[string]func(*claim){
		"claim 1": func(x *claim) { x.Mode = "" },
		"claim 2": func(x *claim) { x.State = claimQueued },
		"claim 3": func(x *claim) { x.Repairs = true },
		"claim 4": func(x *claim) { x.Doomed = x.Process },
		"claim 5": func(x *claim) { x.past = true },
	})
	breakEach(t, list, (*claimList).valid, map[string]func(*claimList){
		"claim 2":                func(l *claimList) { (*l)[2].Place = 6 },
		"claim list 1":           func(l *claimList) { (*l)[0].Place = 4 },
		"claim list 2, locked":   func(l *claimList) { (*l)[0].Locks = true },
		"claim list 2, prepared": func(l *claimList) { (*l)[0].Prepared = true },
		"claim list 2, calling":  func(l *claimList) { (*l)[0].State = claimCalling },
	})
	queued := func() claimedEffect {
		return claimedEffect{list()[2], &claimRef{}, &effect{Traits: branch.Traits{Claimed: true}}, &branch.Task{Queued: true}}
	}
	breakEach(t, queued, (*claimedEffect).valid, map[string]func(*claimedEffect){
		"claimed effect 1": func(m *claimedEffect) { m.ref.Place = 1 },
		"claimed effect 2": func(m *claimedEffect) { m.record = nil },
		"claimed effect 3": func(m *claimedEffect) { m.record.Stage = undone },
		"claimed effect 4": func(m *claimedEffect) { m.record.Output.V = "done" },
		"claimed effect 5": func(m *claimedEffect) { m.claim.Prepared = true },
		"claimed effect 6": func(m *claimedEffect) { m.task.Queued = false },
	})
}

func TestEachInvariantOfALinkCanBeBroken(t *testing.T) {
	busy := func() link {
		return link{ledger: ledger{Posted: 3, Acked: mark{Number: 1, Run: 1}}, up: true, heard: true, sent: 2, tidied: 1}
	}
	breakEach(t, busy, (*link).valid, map[string]func(*link){
		"ledger 1": func(l *link) { l.Acked.Number = 4 },
		"ledger 2": func(l *link) { l.Taken.Number = 1 },
		"link 1":   func(l *link) { l.tidied = 2 },
		"link 2":   func(l *link) { l.sent = 4 },
		"link 3":   func(l *link) { l.up = false },
	})
}

func TestAStrictBatchChecksEachKindOfRecordThatItWrites(t *testing.T) {
	for invariant, damage := range map[string]func(*Engine, *instance){
		"header 2":     func(c *Engine, p *instance) { p.Fenced = true; c.change(p) },
		"head 4":       func(c *Engine, p *instance) { r := c.resident(p, 0); r.Halts = []int{0}; c.edit(r) },
		"berth 4":      func(c *Engine, p *instance) { r := c.resident(p, 0); r.berth.SearchAt = 1; c.edit(r) },
		"watch 5":      func(c *Engine, p *instance) { c.watchOf(p).Abandoned = true },
		"note 1":       func(c *Engine, p *instance) { write(c, p.keyOf(partNote, 1), note{}) },
		"row 4":        func(c *Engine, p *instance) { write(c, p.keyOf(partRow, 0), row{Janitor: true}) },
		"effect 1":     func(c *Engine, p *instance) { write(c, p.keyOf(partEffect, 1), effect{}) },
		"revocation 2": func(c *Engine, p *instance) { write(c, p.key(partRevocation), revocation{}) },
		"claim 1":      func(c *Engine, p *instance) { c.place(p, &claim{Process: p.id}) },
		"claim 5": func(c *Engine, p *instance) {
			x := &claim{Process: p.id, Effect: 1, Mode: modeWrite, Came: 1, Place: 2, State: claimCalling, past: true}
			write(c, x.key(), x)
		},
		"claimed effect 2": func(c *Engine, p *instance) { c.place(p, &claim{Process: p.id, Effect: 1, Mode: modeWrite, Came: 1}) },
		"ledger 2":         func(c *Engine, _ *instance) { l := c.link(2); l.Taken.Number, l.dirty = 1, true },
	} {
		r := newRig(t, "a")
		id := r.submit("a", "steps: [{id: s, sleep: 1h}]")
		cause := func() (cause any) {
			defer func() { cause = recover() }()
			r.batch("a", func(c *Engine) { damage(c, c.instance(id)) })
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

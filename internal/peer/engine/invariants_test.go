package engine

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/recovery/guard"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
	"github.com/sojourn-engine/sojourn/recovery"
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
	breakEach(t, func() registry.Header {
		return registry.Header{Origin: origin.Origin{Home: 1}, SentTo: []ident.Peer{2, 3}}
	}, func(h *registry.Header) error { return h.valid(1) },
		map[string]func(*registry.Header){
			"header 1": func(h *registry.Header) { h.Ended = agent.Running },
			"header 2": func(h *registry.Header) { h.Fenced = true },
			"header 3": func(h *registry.Header) { h.Ended, h.EndQueryAt = agent.Completed, 1 },
			"header 4": func(h *registry.Header) { h.SentTo[0] = 1 },
			"header 5": func(h *registry.Header) { h.Origin.Home, h.Left = 2, true },
			"header 6": func(h *registry.Header) { h.Bypassed = true },
			"header 7": func(h *registry.Header) { h.Fence = &guard.Fence{} },
		})
	breakEach(t, func() registry.Parking { return registry.Parking{Wake: 5, ReportAt: 5} }, (*registry.Parking).Valid, map[string]func(*registry.Parking){
		"berth 1": func(b *registry.Parking) { b.Row.Gone = true },
		"berth 2": func(b *registry.Parking) { b.Held = heldRestored },
		"berth 3": func(b *registry.Parking) { b.BeatAt = 4 },
		"berth 4": func(b *registry.Parking) { b.Stalemate = "no victim" },
		"row 1":   func(b *registry.Parking) { b.Row.Faulted = true },
	})
	breakEach(t, func() registry.Note { return registry.Note{To: 2, Row: status.Row{Toward: 2}} }, (*registry.Note).valid, map[string]func(*registry.Note){
		"note 1": func(n *registry.Note) { n.To = 3 },
		"note 2": func(n *registry.Note) { n.Returned = true },
		"row 2":  func(n *registry.Note) { n.Row.Needs = 3 },
	})
	breakEach(t, func() provider.Effect { return provider.Effect{At: 1} }, (*provider.Effect).Valid, map[string]func(*provider.Effect){
		"effect 1": func(entry *provider.Effect) { entry.At = 0 },
		"effect 2": func(entry *provider.Effect) { entry.Late = true },
		"effect 3": func(entry *provider.Effect) { entry.Traits.Silent = true },
		"effect 4": func(entry *provider.Effect) { entry.Traits.Doubtful = true },
	})
	begun := func() guard.Watch {
		return guard.Watch{Begun: true, Branches: map[ident.ID]*guard.History{0: {Adopted: &guard.Checkpoint{Version: 2}}}}
	}
	breakEach(t, begun, func(w *guard.Watch) error { return w.Valid(1) }, map[string]func(*guard.Watch){
		"watch 1": func(w *guard.Watch) { w.Fence.Keeps = []ident.ID{2, 1} },
		"watch 2": func(w *guard.Watch) { w.Branches[0].Latest = &guard.Checkpoint{Version: 2} },
		"watch 3": func(w *guard.Watch) { w.Begun = false },
		"watch 4": func(w *guard.Watch) { w.Doublings, w.Corrected = 1, 2 },
		"watch 5": func(w *guard.Watch) { w.Abandoned = true },
	})
	asked := func() registry.Revocation {
		return registry.Revocation{Pinned: []ident.Peer{1, 2}, Awaited: []ident.Peer{2}}
	}
	breakEach(t, asked, (*registry.Revocation).valid, map[string]func(*registry.Revocation){
		"revocation 1": func(r *registry.Revocation) { r.Awaited[0] = 3 },
		"revocation 2": func(r *registry.Revocation) { r.Awaited = nil },
		"revocation 3": func(r *registry.Revocation) { r.By = "p" },
		"revocation 4": func(r *registry.Revocation) { r.Decided, r.Dependants = true, []recovery.Dependant{{}} },
	})
}

func TestEachInvariantOfARowCanBeBroken(t *testing.T) {
	breakEach(t, func() status.Row { return status.Row{Peer: 1, Reason: "refused", Faulted: true, Token: 1} }, (*status.Row).Valid, map[string]func(*status.Row){
		"row 1": func(w *status.Row) { w.Token = 0 },
		"row 2": func(w *status.Row) { w.Gone = true },
		"row 3": func(w *status.Row) { w.Key = "k" },
		"row 4": func(w *status.Row) { w.Janitor = true },
		"row 5": func(w *status.Row) { w.Dropped = true },
	})
}

func TestEachInvariantOfClaimsCanBeBroken(t *testing.T) {
	list := func() claimList {
		return claimList{
			{Process: "p", Effect: 1, Mode: isolation.Write, Came: 1, Place: 2, State: isolation.Standing},
			{Process: "q", Effect: 1, Mode: isolation.Write, Came: 3, Place: 4, State: isolation.Calling},
			{Process: "r", Effect: 1, Mode: isolation.Write, Came: 5},
		}
	}
	breakEach(t, func() isolation.Claim { return *list()[1] }, (*isolation.Claim).valid, map[string]func(*isolation.Claim){
		"claim 1": func(x *isolation.Claim) { x.Mode = "" },
		"claim 2": func(x *isolation.Claim) { x.State = isolation.Queued },
		"claim 3": func(x *isolation.Claim) { x.Repairs = true },
		"claim 4": func(x *isolation.Claim) { x.YieldsTo = x.Process },
		"claim 5": func(x *isolation.Claim) { x.past = true },
	})
	breakEach(t, list, (*claimList).valid, map[string]func(*claimList){
		"claim 2":                func(l *claimList) { (*l)[2].Place = 6 },
		"claim list 1":           func(l *claimList) { (*l)[0].Place = 4 },
		"claim list 2, locked":   func(l *claimList) { (*l)[0].Locks = true },
		"claim list 2, prepared": func(l *claimList) { (*l)[0].Prepared = true },
		"claim list 2, calling":  func(l *claimList) { (*l)[0].State = isolation.Calling },
	})
	queued := func() claimedEffect {
		return claimedEffect{list()[2], &claimRef{}, &provider.Effect{Traits: journal.Traits{Claimed: true}}, &branch.Task{Queued: true}}
	}
	breakEach(t, queued, (*claimedEffect).valid, map[string]func(*claimedEffect){
		"claimed effect 1": func(m *claimedEffect) { m.ref.Place = 1 },
		"claimed effect 2": func(m *claimedEffect) { m.record = nil },
		"claimed effect 3": func(m *claimedEffect) { m.record.Stage = provider.Undone },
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
	for invariant, damage := range map[string]func(*Engine, *registry.Process){
		"header 2":     func(e *Engine, p *registry.Process) { p.Fenced = true; p.Change() },
		"head 4":       func(e *Engine, p *registry.Process) { r := p.Resident(0); r.Halts = []int{0}; r.Edit() },
		"berth 4":      func(e *Engine, p *registry.Process) { r := p.Resident(0); r.Parked.SearchAt = 1; r.Edit() },
		"watch 5":      func(e *Engine, p *registry.Process) { p.Watch().Abandoned = true },
		"note 1":       func(e *Engine, p *registry.Process) { kv.Write(e.db, p.KeyOf(partNote, 1), registry.Note{}) },
		"row 4":        func(e *Engine, p *registry.Process) { kv.Write(e.db, p.KeyOf(partRow, 0), status.Row{Janitor: true}) },
		"effect 1":     func(e *Engine, p *registry.Process) { p.SetEffect(1, provider.Effect{}) },
		"revocation 2": func(e *Engine, p *registry.Process) { p.SetRevocation(registry.Revocation{}) },
		"claim 1":      func(e *Engine, p *registry.Process) { e.place(p, &isolation.Claim{Process: p.ID}) },
		"claim 5": func(e *Engine, p *registry.Process) {
			x := &isolation.Claim{Process: p.ID, Effect: 1, Mode: isolation.Write, Came: 1, Place: 2, State: isolation.Calling, past: true}
			e.claims.Save(x)
		},
		"claimed effect 2": func(e *Engine, p *registry.Process) {
			e.place(p, &isolation.Claim{Process: p.ID, Effect: 1, Mode: isolation.Write, Came: 1})
		},
		"ledger 2": func(e *Engine, _ *registry.Process) { l := e.link(2); l.Taken.Number, l.dirty = 1, true },
	} {
		r := newRig(t, "a")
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

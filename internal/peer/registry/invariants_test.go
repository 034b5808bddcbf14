package registry

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/recovery/guard"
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
	breakEach(t, func() Header {
		return Header{Origin: origin.Origin{Home: 1}, SentTo: []ident.Peer{2, 3}}
	}, func(h *Header) error { return h.valid(1) },
		map[string]func(*Header){
			"header 1": func(h *Header) { h.Ended = agent.Running },
			"header 2": func(h *Header) { h.Fenced = true },
			"header 3": func(h *Header) { h.Ended, h.EndQueryAt = agent.Completed, 1 },
			"header 4": func(h *Header) { h.SentTo[0] = 1 },
			"header 5": func(h *Header) { h.Origin.Home, h.Left = 2, true },
			"header 6": func(h *Header) { h.Bypassed = true },
			"header 7": func(h *Header) { h.Fence = &guard.Fence{} },
		})
	breakEach(t, func() Parking { return Parking{Wake: 5, ReportAt: 5} }, (*Parking).Valid, map[string]func(*Parking){
		"parking 1": func(b *Parking) { b.Row.Gone = true },
		"parking 2": func(b *Parking) { b.Held = "restored" },
		"parking 3": func(b *Parking) { b.BeatAt = 4 },
		"parking 4": func(b *Parking) { b.Stalemate = "no victim" },
		"row 1":     func(b *Parking) { b.Row.Faulted = true },
	})
	breakEach(t, func() Note { return Note{To: 2, Row: status.Row{Toward: 2}} }, (*Note).valid, map[string]func(*Note){
		"note 1": func(n *Note) { n.To = 3 },
		"note 2": func(n *Note) { n.Returned = true },
		"row 2":  func(n *Note) { n.Row.Needs = 3 },
	})
	asked := func() Revocation {
		return Revocation{Pinned: []ident.Peer{1, 2}, Awaited: []ident.Peer{2}}
	}
	breakEach(t, asked, (*Revocation).valid, map[string]func(*Revocation){
		"revocation 1": func(r *Revocation) { r.Awaited[0] = 3 },
		"revocation 2": func(r *Revocation) { r.Awaited = nil },
		"revocation 3": func(r *Revocation) { r.By = "p" },
		"revocation 4": func(r *Revocation) { r.Decided, r.Dependants = true, []recovery.Dependant{{}} },
	})
}

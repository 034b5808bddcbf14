package engine

import (
	"crypto/sha256"
	"maps"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

// A frameOfLetters is a frame as an engine fills it: to the network a postcard is
// only bytes. The outer field hides the one of the same number within.
type frameOfLetters struct {
	network.Frame
	Postcards []letter.Letter `cbor:"5,keyasint,omitempty"`
}

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formats.Specimens(t, formats.Records{"frame": formats.Of[frameOfLetters]()})

	postcard := letter.Letter{Process: "p", Inquiry: true}
	sent := network.Frame{Section: link.Section{Postcards: []wire.Inline{wire.Marshal(postcard)}}}
	assert.Equal(t, wire.Marshal(frameOfLetters{Postcards: []letter.Letter{postcard}}), wire.Marshal(sent), "the hidden field is encoded as the outer one is")
}

func TestANewerFrameIsNamedWhateverItsShape(t *testing.T) {
	r := linkedRig(t)
	before := maps.Clone(r.stores["b"])
	r.batch("b", func(e *Engine) { e.Network().Receive("a", wire.Marshal(map[int]any{0: 2, 2: "no mark", 4: 7})) })
	require.Len(t, r.logs, 1)
	assert.Contains(t, r.logs[0], "protocol version 2")
	assert.Equal(t, before, r.stores["b"])
}

// unknown is the number of no field, and of no kind of order.
const unknown = 99

// widen returns an encoded structure with one more field.
func widen(t *testing.T, encoded []byte) []byte {
	var fields map[int]cbor.RawMessage
	require.NoError(t, wire.Unmarshal(encoded, &fields))
	fields[unknown] = wire.Marshal(1)
	return wire.Marshal(fields)
}

func TestWhatALaterReleaseAdds(t *testing.T) {
	// handOver has b take an agent whose frame has been changed on its way.
	handOver := func(change func(f *network.Frame, l *letter.Letter)) (*rig, agent.Status) {
		r := linkedRig(t)
		id := r.submit("a", "steps: [{id: one, call: b}]")
		var f network.Frame
		var l letter.Letter
		require.NoError(t, wire.Unmarshal(r.flying[0].Data, &f))
		require.NoError(t, wire.Unmarshal(f.Letters[0].Body, &l))
		change(&f, &l)
		f.Letters[0].Body = widen(t, wire.Marshal(l))
		r.flying[0].Data = widen(t, wire.Marshal(f))
		r.deliver()
		return r, r.status("a", id)
	}
	t.Run("a field of a frame, a letter or an agent is ignored", func(t *testing.T) {
		r, s := handOver(func(_ *network.Frame, l *letter.Letter) { l.Handover.Agent = widen(t, l.Handover.Agent) })
		assert.Equal(t, agent.Completed, s.State)
		assert.Empty(t, r.logs)
	})
	t.Run("an agent of a newer format stays with its sender", func(t *testing.T) {
		r, s := handOver(func(_ *network.Frame, l *letter.Letter) {
			l.Handover.Agent = wire.Marshal(map[int]any{0: 2, 1: "no head"})
		})
		assert.Contains(t, s.Waiting[0].Reason, "the agent has format 2")
		assert.Empty(t, r.calls)
	})
	t.Run("a definition with a new field is not run", func(t *testing.T) {
		r := linkedRig(t)
		g := r.compile(callB)
		g.Encoded = widen(t, g.Encoded)
		g.Hash = sha256.Sum256(g.Encoded)
		var id string
		r.link("a", "b", false)
		r.batch("a", func(e *Engine) { id, _ = e.Submit(g, nil, "", nil) })
		r.link("a", "b", true)
		assert.Contains(t, r.status("a", id).Waiting[0].Reason, "uses what this version does not have")
	})
	t.Run("a kind of letter or of order is dropped aloud", func(t *testing.T) {
		r := linkedRig(t)
		id := r.submit("a", "steps: [{id: one, call: b}, {id: go, await: go}]")
		r.settle()
		r.batch("a", func(e *Engine) {
			e.post(ident.PeerOf("b"), letter.Letter{Process: id})
			e.post(ident.PeerOf("b"), letter.Letter{Process: id, Order: &letter.Order{Kind: unknown}})
			require.NoError(t, e.Signal(id, "go", nil))
		})
		r.settle()
		require.Len(t, r.logs, 2)
		assert.Contains(t, r.logs[0], "a letter was dropped")
		assert.Contains(t, r.logs[1], "an order was dropped")
		assert.Equal(t, agent.Completed, r.status("a", id).State)
	})
}

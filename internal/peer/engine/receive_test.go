package engine

import (
	"bytes"
	"maps"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

const forkAndFail = `
data: {list: [1, 2]}
steps:
  - {id: fork, parallel: [[{id: one, call: b, into: x}], [{id: two, call: a}]]}
  - {id: all, each: {in: list, as: item, steps: [{id: three, call: b, with: {n: "${item}"}}]}}
  - {id: four, call: b, timeout: 1m}
  - {id: stop, fail: no}
`

func TestABadFrameIsNamedAndChangesNothing(t *testing.T) {
	forged := linkedRig(t).engines["a"].Network().Card(ident.PeerOf("a")).Signed()
	forged.Body = bytes.Replace(forged.Body, []byte{2, byte(forged.Version)}, []byte{2, byte(forged.Version + 1)}, 1)
	forged.Version++
	for want, data := range map[string][]byte{
		"a malformed frame":      []byte("\xff\x00"),
		"protocol version 99":    wire.Marshal(network.Frame{Version: 99}),
		"its signature is wrong": wire.Marshal(network.Frame{Version: network.Version, Gossip: directory.Gossip{Cards: []directory.SignedCard{forged}}}),
		"a malformed card":       wire.Marshal(network.Frame{Version: network.Version, Gossip: directory.Gossip{Cards: []directory.SignedCard{{Peer: 7, Version: 1, Body: []byte{1}}}}}),
	} {
		r := linkedRig(t)
		before := maps.Clone(r.stores["b"])
		r.batch("b", func(e *Engine) { e.Network().Receive("a", data) })
		require.Len(t, r.logs, 1)
		assert.Contains(t, r.logs[0], want)
		assert.Equal(t, before, r.stores["b"], want)
	}
}

func TestEveryFrameMayComeAgainAtAnyTime(t *testing.T) {
	r := linkedRig(t)
	id := r.submit("a", forkAndFail)
	r.settle()
	require.Equal(t, agent.Compensated, r.status("a", id).State)
	require.Len(t, r.calls, 10)

	r.flying = append(r.flying, r.sent...)
	r.settle()
	assert.Len(t, r.calls, 10)
	assert.Empty(t, r.logs)
}

func TestAProcessWithAForgedOriginIsTurnedAway(t *testing.T) {
	r := linkedRig(t)
	r.engines["a"].notary = origin.NewNotary(hashKeys("somebody else"))
	id := r.submit("a", "steps: [{id: one, call: b}]")
	r.deliver()
	assert.Empty(t, r.calls)
	assert.Contains(t, r.status("a", id).Waiting[0].Reason, "does not accept the home peer's signature")
}

func TestADefinitionCrossesALinkOnce(t *testing.T) {
	r := linkedRig(t)
	for range 3 {
		r.submit("a", "steps: [{id: one, call: b}]")
		r.settle()
	}
	carried := 0
	for _, f := range r.sent {
		var decoded network.Frame
		require.NoError(t, wire.Unmarshal(f.Data, &decoded))
		if f.from == "a" {
			carried += len(decoded.Attachments)
		}
	}
	assert.Len(t, r.calls, 3)
	assert.Equal(t, 1, carried)
}

// FuzzReceive puts a frame in place of one in the course of a real process.
// Whatever it holds, the peer must go on to run the next process.
func FuzzReceive(f *testing.F) {
	seeds := linkedRig(f)
	seeds.sent = nil
	seeds.submit("a", forkAndFail)
	seeds.deliver()
	for i, sent := range seeds.sent {
		f.Add(uint8(i), sent.Data)
	}
	f.Fuzz(func(t *testing.T, nth uint8, data []byte) {
		r := linkedRig(t)
		r.relax()
		r.submit("a", forkAndFail)
		for i := 0; len(r.flying) > 0 && i < 200; i, r.flying = i+1, r.flying[1:] {
			next := r.flying[0]
			if i == int(nth) {
				next.Data = data
			}
			r.batch(next.To, func(e *Engine) { e.Network().Receive(next.from, next.Data) })
		}
		for name := range r.engines {
			id := r.submit(name, "steps: [{id: local, set: {x: 1}}]")
			assert.Equal(t, agent.Completed, r.status(name, id).State)
			r.engines[name].List(status.Query{Limit: 10})
		}
	})
}

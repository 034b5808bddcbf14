package engine

import (
	"crypto/sha256"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// errands between them send most kinds of letter.
var errands = []string{
	forkAndFail,
	"guard: {after: 1h}\nsteps: [{id: one, call: b}, {id: two, call: a}, {id: stop, fail: no}]",
}

// alterParts passes each card, letter and parcel in a frame through alter. It then
// signs and seals them as their author would, so that they get past those checks.
func alterParts(t testing.TB, data []byte, alter func([]byte) []byte) []byte {
	var f network.Frame
	require.NoError(t, wire.Unmarshal(data, &f))
	author := func(wanted func(name string) bool) hashKeys {
		names := []string{"a", "b", "van"}
		return hashKeys(names[max(0, slices.IndexFunc(names, wanted))])
	}
	for i, k := range f.Cards {
		f.Cards[i].Body = alter(k.Body)
		f.Cards[i].Signature = author(func(name string) bool { return ident.PeerOf(name) == k.Peer }).Sign(append([]byte("sojourn card\x00"), f.Cards[i].Body...))
	}
	for i, entry := range f.Letters {
		if l := alter(entry.Body); wire.Unmarshal(l, new(wire.Raw)) == nil {
			f.Letters[i].Body = l
		}
	}
	if p := f.Parcel; p != nil {
		from, to := author(func(name string) bool { return ident.PeerOf(name) == p.Ticket.From }), author(func(name string) bool { return ident.PeerOf(name) == p.Ticket.To })
		if content, opened := to.Open(p.Sealed); opened {
			p.Sealed = from.Seal(to.SealKey(), alter(content))
			p.Ticket.Size = len(p.Sealed)
			sum := sha256.Sum256(p.Sealed)
			p.Signature = from.Sign(slices.Concat([]byte("sojourn parcel\x00"), wire.Marshal(p.Ticket), sum[:]))
		}
	}
	return wire.Marshal(f)
}

// runErrand has a start a process that needs b, first by courier and then in reach.
func runErrand(t testing.TB, errand string, alter func([]byte) []byte) (r *rig, id string) {
	r = newRig(t, "a", "b", "van")
	r.relax()
	r.batch("van", func(e *Engine) { e.SetProfile(directory.Profile{Name: "van", Courier: true}) })
	meet := func(a, b string, up bool) {
		r.batch(a, func(e *Engine) { e.Network().Link(b, up) })
		r.batch(b, func(e *Engine) { e.Network().Link(a, up) })
		// Peers that have been lied to may go on asking each other.
		for range 3 {
			for i := 0; len(r.flying) > 0 && i < 100; i, r.flying = i+1, r.flying[1:] {
				next := r.flying[0]
				r.batch(next.To, func(e *Engine) { e.Network().Receive(next.from, alterParts(t, next.Data, alter)) })
			}
			r.now += 250 * time.Millisecond // after which a parcel is packed anew
			r.batch(a, func(*Engine) {})
			r.batch(b, func(*Engine) {})
		}
	}
	for i, peer := range []string{"b", "a", "b"} {
		meet("van", peer, true)
		if meet("van", peer, false); i == 0 {
			id = r.submit("a", errand)
		}
	}
	meet("a", "b", true)
	return r, id
}

func FuzzSignedParts(f *testing.F) {
	for i, errand := range errands {
		count := uint8(0)
		r, id := runErrand(f, errand, func(part []byte) []byte {
			f.Add(uint8(i), count, part)
			count++
			return part
		})
		require.Equal(f, agent.Compensated, r.status("a", id).State, r.status("a", id).Waiting)
		require.Empty(f, r.logs, "what is signed again is as good as before")
		require.True(f, slices.ContainsFunc(r.sent, func(sent flight) bool {
			var carried network.Frame
			return wire.Unmarshal(sent.Data, &carried) == nil && carried.Parcel != nil
		}))
	}
	f.Fuzz(func(t *testing.T, errand, nth uint8, data []byte) {
		count := -1
		r, _ := runErrand(t, errands[int(errand)%len(errands)], func(part []byte) []byte {
			if count++; count == int(nth) {
				return data
			}
			return part
		})
		for name, e := range r.engines {
			id := r.submit(name, "steps: [{id: local, set: {x: 1}}]")
			assert.Equal(t, agent.Completed, r.status(name, id).State)
			e.List(status.Query{Limit: 10})
			e.Network().Peers()
			e.Queues(10)
		}
	})
}

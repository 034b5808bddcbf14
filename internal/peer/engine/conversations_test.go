package engine

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

const conversationsFile = "conversations.cbor.gz"

// A conversation is one process between the peers a and b, as an earlier release
// ran it, cut before each frame that it sent.
type conversation struct {
	Process string
	State   agent.State
	Keys    []string // of its calls
	Cuts    []moment
}

type moment struct {
	Stores map[string]memory
	Frames []keptFrame // on their way
	Calls  int         // made so far
}

type keptFrame struct {
	From, To string
	Data     []byte
}

var conversations = map[string]struct {
	definition string
	request    func(e *Engine, id string) error // of a, once the process has come to rest
}{
	"fork": {definition: forkAndFail},
	"retry": {definition: `steps: [{id: f, parallel: [[{id: one, call: b}], [{id: two, call: a}, {id: stop, fail: no}]]}]
transactions: [{id: t, type: SPHERE, steps: [one, two, stop], order: parallel}]`},
	"cancel": {
		"steps: [{id: f, parallel: [[{id: one, call: b}, {id: x, await: x}], [{id: two, call: a}, {id: y, await: y}]]}]",
		(*Engine).Cancel,
	},
	"guard": {
		"guard: {after: 1h}\nsteps: [{id: one, call: b}, {id: go, await: go}, {id: two, call: b, undo: false}]",
		func(e *Engine, id string) error { return e.Signal(id, "go", map[string]any{"n": int64(1)}) },
	},
	"undo": {"steps: [{id: one, call: b}, {id: two, call: a}]", func(e *Engine, id string) error { return e.Undo(id, false) }},
}

func TestKeepConversations(t *testing.T) {
	write, all := formats.Keeper(t, conversationsFile), map[string]conversation{}
	for name, plan := range conversations {
		r := linkedRig(t)
		kept := conversation{Process: r.submit("a", plan.definition)}
		if plan.request != nil {
			r.settle()
			r.batch("a", func(e *Engine) { require.NoError(t, plan.request(e, kept.Process)) })
		}
		for ; len(r.flying) > 0; r.flying = r.flying[1:] {
			cut := moment{Stores: map[string]memory{"a": maps.Clone(r.stores["a"]), "b": maps.Clone(r.stores["b"])}, Calls: len(r.calls)}
			for _, f := range r.flying {
				cut.Frames = append(cut.Frames, keptFrame{f.from, f.To, f.Data})
			}
			kept.Cuts = append(kept.Cuts, cut)
			next := r.flying[0]
			r.batch(next.To, func(e *Engine) { e.Network().Receive(next.from, next.Data) })
		}
		kept.State, kept.Keys = r.status("a", kept.Process).State, keysOf(r.calls)
		require.Contains(t, []agent.State{agent.Completed, agent.Compensated}, kept.State, name)
		all[name] = kept
	}
	write(conversationsFile, wire.Marshal(all))
}

func keysOf(calls []provider.Call) (keys []string) {
	for _, call := range calls {
		keys = append(keys, call.Step+" "+call.Effect+" "+call.Key)
	}
	return keys
}

// Today's engines take the place of both peers, at every cut. The calls that follow
// must have the effects and the keys that the earlier release gave them.
func TestKeptConversationsAreTakenUpAtEveryFrame(t *testing.T) {
	for _, folder := range formats.Folders(t, conversationsFile) {
		var all map[string]conversation
		require.NoError(t, wire.Unmarshal(formats.Read(t, folder, conversationsFile), &all))
		kinds := map[string]bool{}
		for name, kept := range all {
			for i, cut := range kept.Cuts {
				r := &rig{t: t, engines: map[string]*Engine{}, stores: cut.Stores, now: time.Second}
				for peer, other := range map[string]string{"a": "b", "b": "a"} {
					profile := directory.Profile{Name: peer, Services: map[string]directory.Service{peer: {Undo: true}}}
					r.engines[peer] = New(Config{ID: peer, Keys: hashKeys(peer), Seed: uint64(100 + peer[0]), Profile: profile, Strict: true}, cut.Stores[peer], steady.Reading{})
					r.batch(peer, func(e *Engine) { e.Network().Link(other, true) })
				}
				for _, f := range cut.Frames {
					r.replay(f, kinds)
				}
				r.settle()
				assert.Equal(t, kept.State, r.status("a", kept.Process).State, "%s, cut %d", name, i)
				assert.ElementsMatch(t, kept.Keys[cut.Calls:], keysOf(r.calls), "%s, cut %d", name, i)
				assert.Empty(t, r.logs, "%s, cut %d", name, i)
			}
		}
		assert.Subset(t, slices.Collect(maps.Keys(kinds)), []string{
			"agent", "clone", "return", "recall", "signal", "checkpoint", "permit", "pin", "pinned", "outcome", "end",
		})
	}
}

// taken returns the number of the last letter that a peer has taken from another.
func (r *rig) taken(peer, from string) uint64 {
	var ledger struct {
		Taken link.Mark `cbor:"3,keyasint"`
	}
	require.NoError(r.t, wire.Unmarshal(r.stores[peer][keyLink+kv.Number(ident.PeerOf(from))], &ledger))
	return ledger.Taken.Number
}

// replay delivers a kept frame, of which nothing may be lost, and notes the kinds of its letters.
func (r *rig) replay(kept keptFrame, kinds map[string]bool) {
	var f frameOfLetters
	require.NoError(r.t, wire.Unmarshal(kept.Data, &f))
	require.Equal(r.t, kept.Data, wire.Marshal(f))
	r.batch(kept.To, func(e *Engine) { e.Network().Receive(kept.From, kept.Data) })
	e := r.engines[kept.To]
	for _, entry := range f.Letters {
		require.GreaterOrEqual(r.t, r.taken(kept.To, kept.From), entry.Mark.Number)
		var l letter.Letter
		require.NoError(r.t, wire.Unmarshal(entry.Body, &l))
		require.Equal(r.t, entry.Body, wire.Marshal(l))
		kinds[e.describeLetter(e.me, &l).Kind] = true
		if l.Handover != nil {
			a, err := branch.Decode(e.processes.Get(l.Process).Graph(), e.config.Limits, l.Handover.Agent)
			require.NoError(r.t, err)
			require.Equal(r.t, l.Handover.Agent, a.Encode())
		}
	}
}

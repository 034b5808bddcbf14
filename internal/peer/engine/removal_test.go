package engine

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/recovery"
)

// group has the members a, b and c, of which b is named "shop", and the device "new", which has yet to join.
func group(t *testing.T) *rig {
	r := newRig(t, "a", "b", "c", "new")
	r.offer("b", func(p *directory.Profile) { p.Name = "shop" })
	r.pair("a", "b")
	r.pair("a", "c")
	r.link("b", "c", true)
	return r
}

// lose switches a member off.
func (r *rig) lose(peer string) {
	for _, other := range []string{"a", "b", "c"} {
		if other != peer {
			r.batch(other, func(e *Engine) { e.Network().Link(peer, false) })
			r.batch(peer, func(e *Engine) { e.Network().Link(other, false) })
		}
	}
	r.settle()
}

func (r *rig) remove(by, peer string) {
	r.must(by, func(e *Engine) error { _, err := e.Network().Remove(peer); return err })
	r.settle()
}

// replaceB has the new device join with the name and the service of b.
func (r *rig) replaceB() {
	r.offer("new", func(p *directory.Profile) {
		p.Name, p.Services = "shop", map[string]directory.Service{"b": {Undo: true}}
	})
	r.pair("a", "new")
	r.link("c", "new", true)
}

// advises requires a wait with those words, and that none calls a peer out of reach.
func (r *rig) advises(peer, id, words string) {
	r.t.Helper()
	waiting := r.status(peer, id).Waiting
	require.True(r.t, slices.ContainsFunc(waiting, func(w agent.Waiting) bool { return strings.Contains(w.Reason, words) }), "%+v", waiting)
	for _, w := range waiting {
		require.NotContains(r.t, w.Reason, "out of reach")
	}
}

func (r *rig) resolve(peer, id string, how recovery.Resolution) {
	r.must(peer, func(e *Engine) error { return e.Resolve(id, how) })
	r.settle()
}

func (r *rig) cancel(peer, id string) {
	r.must(peer, func(e *Engine) error { return e.Cancel(id) })
	r.settle()
}

func (r *rig) proceed(peer, id string) {
	r.must(peer, func(e *Engine) error { return e.Signal(id, "go", nil) })
	r.settle()
}

func (r *rig) ends(id string, state agent.State) {
	r.t.Helper()
	s := r.status("a", id)
	require.Equal(r.t, state, s.State, "%+v", s.Waiting)
}

const (
	forkAtB = "steps: [{id: fork, at: shop, parallel: [[{id: one, call: a}], [{id: two, call: c}]]}]"
	// undoneAtB sleeps at c until b has been lost, and then fails.
	undoneAtB = "steps: [{id: one, call: b}, {id: two, call: c}, {id: nap, sleep: 6s}, {id: stop, fail: no}]"
)

func TestANameGoesToThePeerThatReplacesItsBearer(t *testing.T) {
	for name, leave := range map[string]func(*rig){
		"removed": func(r *rig) { r.pair("a", "b"); r.remove("a", "b") },
		"no longer listed": func(r *rig) {
			r.offer("a", func(p *directory.Profile) { p.Members = []string{"b"} })
			r.link("a", "b", true)
			r.offer("a", func(p *directory.Profile) { p.Members = nil })
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "a", "b", "c", "new")
			r.offer("b", func(p *directory.Profile) { p.Name = "shop" })
			r.pair("a", "c")
			leave(r)
			r.link("a", "b", false)
			r.replaceB()
			assert.Equal(t, "shop", r.run(awaiting).Waiting[0].Peer)

			// While the replacement is away too, a sync point of that name is still the replacement.
			r.link("a", "new", false)
			r.restart("a")
			r.link("a", "c", true)
			id := r.run(forkAtB).ID
			r.link("a", "new", true)
			r.ends(id, agent.Completed)
		})
	}
}

func TestARemovedPeerIsShownByItsIDOnceAnotherHasItsName(t *testing.T) {
	r := group(t)
	id := r.run(awaiting).ID
	r.lose("b")
	r.remove("a", "shop")
	assert.Equal(t, "shop", r.status("a", id).Waiting[0].Peer)
	r.offer("new", func(p *directory.Profile) { p.Name = "shop" })
	r.pair("a", "new")
	assert.Equal(t, "b", r.status("a", id).Waiting[0].Peer)
	assert.Equal(t, "shop", r.engines["a"].Network().Label(ident.PeerOf("new")))
}

func TestAWaitThatAReplacementCanEndSaysSo(t *testing.T) {
	for name, e := range map[string]struct{ definition, advice string }{
		"a call":         {callB, "have a member offer it"},
		"a call by name": {"steps: [{id: one, call: b, peer: shop}]", "have a member offer it"},
		"a contest":      {"steps: [{id: one, call: b, providers: {try: 2}}]", "have a member offer it"},
		"a sync point":   {forkAtB, "give a member its name"},
		"a guard":        {"guard: {at: shop}\nsteps: [{id: one, call: a}]", "give a member its name"},
		"a task":         {"steps: [{id: q, ask: {user: ann}}]", "have them log in at a member"},
	} {
		t.Run(name, func(t *testing.T) {
			r := group(t)
			r.must("b", func(e *Engine) error {
				return e.Network().Amend(func(d *directory.Directory) error { return d.Login("ann") })
			})
			r.settle()
			r.lose("b")
			var ids []string
			if !strings.Contains(e.definition, "at: shop") { // that goes to its peer, in reach or not
				ids = append(ids, r.run(e.definition).ID)
			}
			r.remove("c", "b")
			ids = append(ids, r.run(e.definition).ID, r.run(e.definition).ID)
			for _, id := range ids {
				r.advises("a", id, "shop has been removed, so "+e.advice)
			}
			r.cancel("a", ids[0])
			r.ends(ids[0], agent.Compensated)

			r.replaceB()
			r.must("new", func(e *Engine) error {
				return e.Network().Amend(func(d *directory.Directory) error { return d.Login("ann") })
			})
			r.settle()
			for _, task := range r.tasks("new") {
				r.must("new", func(e *Engine) error { return e.Answer(task.ID, nil, false) })
			}
			r.settle()
			for _, id := range ids[1:] {
				r.ends(id, agent.Completed)
			}
		})
	}
}

func TestAWaitThatOnlyAnAbandonEndsSaysSo(t *testing.T) {
	const late = "{id: go, await: go}"
	for name, e := range map[string]struct {
		definition string
		signal     bool // once b is lost
		says       string
		state      agent.State
	}{
		"a branch":             {definition: "steps: [{id: one, call: a}, {id: two, call: b}, " + late + "]"},
		"a task":               {definition: "steps: [{id: one, call: a}, {id: q, ask: {user: ann}}]"},
		"a join":               {definition: "steps: [{id: fork, parallel: [[{id: one, call: a}], [{id: two, call: b}, " + late + "]]}]", says: "one went to shop, which has been removed"},
		"a sync point":         {definition: "steps: [{id: fork, at: shop, parallel: [[{id: one, call: a}], [{id: two, call: c}, " + late + "]]}]", signal: true},
		"the way to one":       {definition: "steps: [" + late + ", {id: fork, at: shop, parallel: [[{id: one, call: a}], [{id: two, call: c}]]}]", signal: true},
		"an undo":              {definition: undoneAtB, says: "its undo needs shop, which has been removed"},
		"a guard's permission": {definition: "guard: {at: shop}\nsteps: [{id: one, call: a}, {id: nap, sleep: 6s}, {id: stop, fail: no}]", says: "the guard has been removed"},
		"the end at a guard":   {definition: "guard: {at: shop}\nsteps: [{id: one, call: a}, {id: nap, sleep: 6s}]", state: agent.Completed},
		"a signal through one": {definition: "guard: {at: shop}\nsteps: [{id: one, call: a}, " + late + "]", says: "it cannot end without its guard"},
		"a branch at a guard":  {definition: "guard: {at: shop}\nsteps: [{id: one, call: b}, " + late + "]"},
	} {
		t.Run(name, func(t *testing.T) {
			r := group(t)
			r.must("b", func(e *Engine) error {
				return e.Network().Amend(func(d *directory.Directory) error { return d.Login("ann") })
			})
			r.settle()
			id := r.run(e.definition).ID
			if r.lose("b"); e.signal {
				r.proceed("a", id)
			}
			r.remove("a", "b")
			r.advises("a", id, e.says)
			r.advises("a", id, "resolve --abandon")
			r.resolve("a", id, recovery.Abandon)
			if e.state == "" {
				e.state = agent.Compensated
			}
			r.ends(id, e.state)
		})
	}
}

func TestAnUndoAtARemovedPeerCanBeSkipped(t *testing.T) {
	r := group(t)
	id := r.run(undoneAtB).ID
	r.lose("b")
	r.remove("a", "b")
	r.advises("a", id, "resolve --skip")
	r.advises("c", id, "resolve --abandon at a")
	r.resolve("a", id, recovery.Skip)
	r.ends(id, agent.Compensated)
	assert.Equal(t, "one", r.status("a", id).Kept[0].Step)
}

func TestWhatARemovedPeerHasDoneIsNotSaidToAwaitItsReturn(t *testing.T) {
	r := group(t)
	id := r.run(undoneAtB).ID
	r.lose("b")
	r.remove("a", "b")
	r.advises("a", id, "resolve --abandon")
	r.resolve("a", id, recovery.Abandon)
	r.ends(id, agent.Compensated)
	assert.Contains(t, r.status("a", id).Kept[0].Reason, "must be undone by hand")
}

func TestWithItsHomeRemovedAProcessIsNotAdvisedToBeAbandoned(t *testing.T) {
	r := group(t)
	id := r.run("steps: [{id: zero, call: c}, {id: one, call: a}, {id: two, call: c}, {id: go, await: go}]").ID
	r.lose("a")
	r.remove("c", "a")
	r.cancel("c", id)
	r.advises("c", id, "resolve --skip")
	assert.NotContains(t, r.status("c", id).Waiting[0].Reason, "abandon")
	r.resolve("c", id, recovery.Skip)
	assert.Equal(t, []string{"undo two", "undo zero"}, r.verbs()[3:])
}

func TestAGuardTakesOverFromARemovedPeerAsPromised(t *testing.T) {
	r := group(t)
	id := r.run("guard: {after: 1m}\nsteps: [{id: one, call: b}, {id: go, await: go}]").ID
	r.lose("b")
	r.remove("a", "b")
	r.advises("a", id, "shop has been removed: the guard takes over after 1m")
	r.replaceB()
	for end := r.now + time.Minute; r.now < end; {
		r.settle()
	}
	r.proceed("a", id)
	r.ends(id, agent.Completed)
}

func TestADebtAtARemovedPeerIsAbandoned(t *testing.T) {
	r := group(t)
	r.offer("b", func(p *directory.Profile) {
		p.Services = map[string]directory.Service{"b": {Undo: true, Conflicts: &recovery.Conflicts{}}}
	})
	const definition = "steps: [{id: one, call: b}, {id: two, call: a}, {id: go, await: go}]"
	r.run(definition)
	id := r.run(definition).ID
	r.lose("b")
	r.proceed("a", id)
	r.remove("a", "b")
	r.advises("a", id, "only shop, which has been removed, knows")
	r.advises("a", id, "resolve --abandon")
	r.resolve("a", id, recovery.Abandon)
	r.ends(id, agent.Compensated)
}

func TestACompletedProcessWithRecordsAtARemovedPeerIsUndoneByHand(t *testing.T) {
	r := group(t)
	id := r.run(callB).ID
	r.remove("a", "b")
	assert.ErrorContains(t, r.try("a", func(e *Engine) error { return e.Undo(id, false) }), "by hand, since shop, which had some of its records, has been removed")
}

// The first abandon reaches a holder that is removed before it has obeyed.
func TestASecondAbandonIsAdvisedWhereTheFirstWasLost(t *testing.T) {
	r := group(t)
	id := r.run(undoneAtB).ID
	r.lose("b")
	r.remove("a", "b")
	r.must("a", func(e *Engine) error { return e.Resolve(id, recovery.Abandon) })
	r.flying = nil
	r.lose("c")
	r.remove("a", "c")
	r.advises("a", id, "a second resolve --abandon, 10m after the first")
	r.now += status.LastResort
	r.resolve("a", id, recovery.Abandon)
	r.ends(id, agent.Compensated)
}

func TestASignalFindsAProcessThatHasPassedThroughARemovedPeer(t *testing.T) {
	for _, way := range []string{"{id: one, call: b}, {id: two, call: c}", "{id: one, call: c}, {id: two, call: b}, {id: three, call: new}"} {
		for _, sender := range []string{"a", "c"} {
			r := group(t)
			r.pair("a", "new")
			r.link("b", "new", true)
			r.link("c", "new", true)
			id := r.run("steps: [" + way + ", {id: go, await: go}, {id: again, await: go}]").ID
			r.remove("a", "b")
			r.proceed(sender, id)
			require.Equal(t, "again", r.status("a", id).Waiting[0].Step, "it arrives, and only once")
			r.proceed(sender, id)
			r.ends(id, agent.Completed)
		}
	}
}

func TestASignalThatOnlyARemovedGuardCouldPassOnIsRefused(t *testing.T) {
	r := group(t)
	id := r.run("guard: {at: shop}\nsteps: [{id: go, await: go}]").ID
	r.remove("a", "b")
	assert.ErrorContains(t, r.try("a", func(e *Engine) error { return e.Signal(id, "go", nil) }), "has been removed: resolve --abandon")
}

package engine

import (
	"bytes"
	"crypto/sha256"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
	"github.com/sojourn-engine/sojourn/process"
)

// A rig is a few engines whose frames a test can look at, hold back and alter.
// What needs no such access is tested in package simulation.
type rig struct {
	t       testing.TB
	now     time.Duration
	date    time.Time // it stands still
	engines map[string]*Engine
	stores  map[string]memory
	flying  []flight
	sent    []flight
	calls   []provider.Call
	logs    []string
	heard   []agent.Status
	// answer, if set, gives each call its result, or nil to leave it open.
	answer func(provider.Call) *provider.Result
}

type flight struct {
	from string
	network.Outgoing
}

type memory = memstore.Memory

// The keys and the parts of a process that tests look for in a store. They belong to
// other packages, and the kept stores pin them.
const (
	keyDefinition  = "d"
	keyParcel      = "g"
	keyLink        = "l"
	keyProcess     = "p"
	keyMonitor     = "ym"
	keyUnaddressed = "yu"

	partAgent  = "a"
	partEffect = "e"
	partKept   = "k"
	partMail   = "m"
	partNote   = "n"
	partRow    = "r"
)

// hashKeys stand in for a peer's keys. Those of package fakekeys would not do: the kept
// stores have cards that are signed in this way, and a courier must not see what is sealed.
type hashKeys string

func (k hashKeys) Sign(data []byte) []byte {
	sum := sha256.Sum256(append([]byte(k), data...))
	return sum[:]
}

func (hashKeys) Verify(peer string, data, signature []byte) bool {
	return slices.Equal(hashKeys(peer).Sign(data), signature)
}

func (k hashKeys) SealKey() []byte { return []byte(k) }

// Seal hides data from a search, and from any key but the one given.
func (hashKeys) Seal(key, data []byte) []byte { return mask(append(slices.Clone(key), data...)) }

func (k hashKeys) Open(sealed []byte) ([]byte, bool) {
	return bytes.CutPrefix(mask(slices.Clone(sealed)), []byte(k))
}

func mask(data []byte) []byte {
	for i := range data {
		data[i] ^= 0x5a
	}
	return data
}

// newRig starts a peer for each name. Each offers a service of its own name.
func newRig(t testing.TB, names ...string) *rig {
	r := &rig{t: t, engines: map[string]*Engine{}, stores: map[string]memory{}}
	for i, name := range names {
		profile := directory.Profile{Name: name, Services: map[string]directory.Service{name: {Undo: true}}}
		r.stores[name] = memory{}
		r.engines[name] = New(Config{ID: name, Keys: hashKeys(name), Seed: uint64(i), Profile: profile, Strict: true}, r.stores[name], steady.Reading{})
		r.engines[name].Flush()
	}
	return r
}

// relax has the peers put up with nonsense, as daemons do, and check no invariant.
func (r *rig) relax() {
	for _, e := range r.engines {
		e.config.Strict, e.audit = false, nil
	}
}

// batch gives a peer one batch. Its services answer at once.
func (r *rig) batch(name string, events func(*Engine)) {
	e := r.engines[name]
	e.Begin(r.stores[name], steady.Reading{Elapsed: r.now, Wall: r.date})
	events(e)
	out := e.Flush()
	for _, f := range out.Frames {
		r.flying, r.sent = append(r.flying, flight{name, f}), append(r.sent, flight{name, f})
	}
	for _, log := range out.Logs {
		r.logs = append(r.logs, log.Message)
	}
	r.heard = append(r.heard, out.Heard...)
	for _, call := range out.Calls {
		r.calls = append(r.calls, call)
		result := &provider.Result{Outcome: provider.Done}
		if r.answer != nil {
			result = r.answer(call)
		}
		if result != nil {
			r.batch(name, func(e *Engine) { e.Result(call.ID, *result) })
		}
	}
}

func (r *rig) link(a, b string, up bool) {
	r.batch(a, func(e *Engine) { e.Network().Link(b, up) })
	r.batch(b, func(e *Engine) { e.Network().Link(a, up) })
	r.settle()
}

func (r *rig) deliver() {
	for ; len(r.flying) > 0; r.flying = r.flying[1:] {
		f := r.flying[0]
		r.batch(f.To, func(e *Engine) { e.Network().Receive(f.from, f.Data) })
	}
}

// settle delivers every frame, and lets some seconds pass.
func (r *rig) settle() {
	for range 4 {
		r.deliver()
		r.now += time.Second
		for _, name := range slices.Sorted(maps.Keys(r.engines)) {
			r.batch(name, func(*Engine) {})
		}
	}
	r.deliver()
}

func (r *rig) submit(home, definition string) (id string) {
	r.must(home, func(e *Engine) (err error) {
		id, err = e.Submit(r.compile(definition), nil, "", nil)
		return err
	})
	return id
}

func (r *rig) compile(definition string) *graph.Graph {
	g, err := load.Definition([]byte("dpdl: 1\nname: test\n"+definition), process.Limits{})
	require.NoError(r.t, err)
	return g
}

// run returns the status of a process, at its home a, once it can get no further.
func (r *rig) run(definition string) agent.Status {
	id := r.submit("a", definition)
	r.settle()
	return r.status("a", id)
}

func (r *rig) must(peer string, request func(*Engine) error) {
	require.NoError(r.t, r.try(peer, request))
}

// offer changes a peer's profile, and lets the others hear of that.
func (r *rig) offer(peer string, change func(*directory.Profile)) {
	profile := *r.engines[peer].profile()
	change(&profile)
	r.batch(peer, func(e *Engine) { e.SetProfile(profile) })
	r.settle()
}

// restart gives a peer a new engine on its store. Its links are down.
func (r *rig) restart(peer string) {
	r.replace(peer)
	r.engines[peer].Flush()
}

// replace is restart, but leaves the first batch open.
func (r *rig) replace(peer string) {
	old := r.engines[peer]
	config := old.config
	config.Seed, config.Profile = old.random.Uint64(), *old.profile()
	r.engines[peer] = New(config, r.stores[peer], steady.Reading{Elapsed: r.now, Wall: r.date})
}

// configure restarts a peer with another configuration, since the parts of an engine
// copy what they need of it. The links that were up come up again.
func (r *rig) configure(peer string, change func(*Config)) {
	var linked []string
	for _, other := range slices.Sorted(maps.Keys(r.engines)) {
		if other != peer && r.engines[peer].network.InReach(ident.PeerOf(other)) {
			r.link(peer, other, false)
			linked = append(linked, other)
		}
	}
	change(&r.engines[peer].config)
	r.restart(peer)
	for _, other := range linked {
		r.link(peer, other, true)
	}
}

// verbs returns the calls so far, as "verb step".
func (r *rig) verbs() (list []string) {
	for _, call := range r.calls {
		list = append(list, string(call.Verb)+" "+call.Step)
	}
	return list
}

func (r *rig) status(peer, id string) agent.Status {
	s, err := r.engines[peer].Status(id)
	require.NoError(r.t, err)
	return s
}

func (r *rig) try(peer string, request func(*Engine) error) (err error) {
	r.batch(peer, func(e *Engine) { err = request(e) })
	return err
}

func linkedRig(t testing.TB) *rig {
	r := newRig(t, "a", "b")
	r.link("a", "b", true)
	return r
}

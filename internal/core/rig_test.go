package core

import (
	"bytes"
	"crypto/sha256"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/load"
	"github.com/sojourn-engine/sojourn/internal/storetest"
	"github.com/sojourn-engine/sojourn/process"
)

// A rig is a few cores whose frames a test can look at, hold back and alter.
// What needs no such access is tested in package simulation.
type rig struct {
	t      testing.TB
	now    time.Duration
	cores  map[string]*Core
	stores map[string]memory
	flying []flight
	sent   []flight
	calls  []Call
	logs   []string
}

type flight struct {
	from string
	Frame
}

type memory = storetest.Memory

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
	r := &rig{t: t, cores: map[string]*Core{}, stores: map[string]memory{}}
	for i, name := range names {
		profile := Profile{Name: name, Services: map[string]Service{name: {Undo: true}}}
		r.stores[name] = memory{}
		r.cores[name] = New(Config{ID: name, Keys: hashKeys(name), Seed: uint64(i), Profile: profile}, r.stores[name], Now{})
		r.cores[name].Flush()
	}
	return r
}

// batch gives a peer one batch. Its services succeed at once.
func (r *rig) batch(name string, events func(*Core)) {
	c := r.cores[name]
	c.Begin(r.stores[name], Now{Elapsed: r.now})
	events(c)
	out := c.Flush()
	for _, f := range out.Frames {
		r.flying, r.sent = append(r.flying, flight{name, f}), append(r.sent, flight{name, f})
	}
	for _, log := range out.Logs {
		r.logs = append(r.logs, log.Message)
	}
	for _, call := range out.Calls {
		r.calls = append(r.calls, call)
		r.batch(name, func(c *Core) { c.Result(call.ID, Result{Outcome: Done}) })
	}
}

func (r *rig) link(a, b string, up bool) {
	r.batch(a, func(c *Core) { c.Link(b, up) })
	r.batch(b, func(c *Core) { c.Link(a, up) })
	r.settle()
}

func (r *rig) deliver() {
	for ; len(r.flying) > 0; r.flying = r.flying[1:] {
		f := r.flying[0]
		r.batch(f.To, func(c *Core) { c.Receive(f.from, f.Data) })
	}
}

// settle delivers every frame, and lets some seconds pass.
func (r *rig) settle() {
	for range 4 {
		r.deliver()
		r.now += time.Second
		for _, name := range slices.Sorted(maps.Keys(r.cores)) {
			r.batch(name, func(*Core) {})
		}
	}
	r.deliver()
}

func (r *rig) submit(home, definition string) (id string) {
	g, err := load.Definition([]byte("dpdl: 1\nname: test\n"+definition), process.Limits{})
	require.NoError(r.t, err)
	r.batch(home, func(c *Core) { id, err = c.Submit(g, nil, "", nil) })
	require.NoError(r.t, err)
	return id
}

func (r *rig) status(peer, id string) Status {
	status, err := r.cores[peer].Status(id)
	require.NoError(r.t, err)
	return status
}

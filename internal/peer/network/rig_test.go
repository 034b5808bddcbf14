package network_test

import (
	"math/rand/v2"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/testing/fakekeys"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
)

// A peer is a network with a client that notes what it is told.
type peer struct {
	*network.Network
	id    string
	store memstore.Memory
	clock *steady.Clock
	run   uint32

	messages     []network.Message
	removed      []ident.Peer
	unsure       [][]byte
	log, learned []string
}

func (*peer) Complete(stored []byte) ([]byte, *link.Hash) { return stored, nil }
func (*peer) Attachment(link.Hash) []byte                 { return nil }

func (p *peer) Restored(_ ident.Peer, letters [][]byte) { p.unsure = append(p.unsure, letters...) }

func (p *peer) Deliver(m network.Message) *link.Hash {
	p.messages = append(p.messages, m)
	return nil
}

func (p *peer) Changed(other ident.Peer, removed bool) {
	if removed {
		p.removed = append(p.removed, other)
	}
}

func (p *peer) start(profile directory.Profile) {
	p.run++
	p.Network = network.Open(network.Config{
		DB: &kv.DB{Store: p.store}, Clock: p.clock, Random: rand.New(rand.NewPCG(1, uint64(p.run))), Run: p.run,
		Directory: directory.Config{ID: p.id, Keys: fakekeys.Keys(p.id), Profile: profile},
		Retention: 24 * time.Hour, Client: p,
		Log: func(_ ident.Peer, message string) { p.log = append(p.log, message) },
	})
	p.Publish()
}

func (p *peer) restart() { p.start(*p.Directory().Profile()) }

func (p *peer) bodies() (bodies []string) {
	for _, m := range p.messages {
		bodies = append(bodies, string(m.Body))
	}
	return bodies
}

// A group drives some peers, which all admit each other and whose clocks all differ.
type group struct {
	t       require.TestingT
	peers   []*peer
	elapsed time.Duration
	// transit returns the frames that arrive in the place of one that was sent.
	transit func(frame []byte) [][]byte
}

func intact(frame []byte) [][]byte { return [][]byte{frame} }

// newGroup names each peer "peer " and its id. Those whose ids begin with k are couriers.
func newGroup(t require.TestingT, ids ...string) *group {
	g := &group{t: t, transit: intact}
	for i, id := range ids {
		p := &peer{id: id, store: memstore.Memory{}}
		p.clock = steady.Start(&kv.DB{Store: p.store}, steady.Reading{Elapsed: -time.Duration(i) * time.Hour})
		p.clock.Set(steady.Reading{})
		p.start(directory.Profile{Name: "peer " + id, Members: ids, Courier: id[0] == 'k'})
		g.peers = append(g.peers, p)
	}
	return g
}

func connect(a, b *peer, up bool) {
	a.Link(b.id, up)
	b.Link(a.id, up)
}

// run lets time pass, and then runs batches until nothing more is sent.
func (g *group) run(d time.Duration) (frames int) {
	g.elapsed += d
	for _, p := range g.peers {
		p.clock.Set(steady.Reading{Elapsed: g.elapsed})
	}
	for before := -1; before < frames; {
		before = frames
		require.Less(g.t, frames, 1000, "the group never falls silent")
		for _, p := range g.peers {
			frames += g.flush(p)
		}
	}
	return frames
}

func (g *group) flush(p *peer) (frames int) {
	p.ReviewMembers()
	out, _ := p.Flush()
	require.NoError(g.t, p.Valid())
	for _, learned := range out.Learned {
		p.learned = append(p.learned, learned.ID)
	}
	for _, frame := range out.Frames {
		for _, to := range g.peers {
			if to.id != frame.To {
				continue
			}
			for _, data := range g.transit(frame.Data) {
				to.Receive(p.id, data)
			}
		}
	}
	return len(out.Frames)
}

func (g *group) settle() {
	for range 5 {
		g.run(15 * time.Second)
	}
}

// visit connects each of some peers to the next, one pair at a time.
func (g *group) visit(way ...*peer) {
	for i := range len(way) - 1 {
		connect(way[i], way[i+1], true)
		g.settle()
		connect(way[i], way[i+1], false)
	}
}

func idsOf(cards []*directory.Card) (ids []string) {
	for _, k := range cards {
		ids = append(ids, k.ID)
	}
	return ids
}

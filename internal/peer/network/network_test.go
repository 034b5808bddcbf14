package network_test

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/process"
)

// The peers a and b never meet, so their letters and cards go by way of k.
func TestLettersAndCardsReachEveryoneWhateverBecomesOfFrames(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := newGroup(t, "a", "k", "b")
		a, k, b := g.peers[0], g.peers[1], g.peers[2]
		g.transit = func(frame []byte) [][]byte {
			return slices.Repeat([][]byte{frame}, rapid.SampledFrom([]int{1, 0, 1, 2}).Draw(t, "copies"))
		}
		connect(a, k, true)
		connect(k, b, true)
		posted := map[[2]*peer][]string{}
		for step := range 12 {
			i := rapid.IntRange(0, 2).Draw(t, "peer")
			p, other := g.peers[i], g.peers[(i+rapid.IntRange(1, 2).Draw(t, "other"))%3]
			switch rapid.SampledFrom([]string{"post", "post", "log in", "restart"}).Draw(t, "action") {
			case "post":
				way := [2]*peer{p, other}
				posted[way] = append(posted[way], fmt.Sprint(step))
				p.Post(other.Me(), fmt.Append(nil, step))
			case "log in":
				require.NoError(t, p.Amend(func(d *directory.Directory) error { return d.Login("ann") }))
			case "restart":
				p.restart()
				connect(a, k, true)
				connect(k, b, true)
			}
			g.run(time.Second)
		}
		g.transit = intact
		g.settle()

		arrived := map[[2]*peer][]string{}
		for _, p := range g.peers {
			for _, m := range p.messages {
				from := g.peers[slices.IndexFunc(g.peers, func(p *peer) bool { return p.Me() == m.From })]
				arrived[[2]*peer{from, p}] = append(arrived[[2]*peer{from, p}], string(m.Body))
				require.Equal(t, p.clock.Now()-from.clock.Now(), m.Skew)
			}
			require.Empty(t, p.Owed())
			require.Empty(t, p.unsure)
			require.Empty(t, p.log)
			require.Equal(t, k.Directory().Stamps(), p.Directory().Stamps())
		}
		require.True(t, maps.EqualFunc(posted, arrived, slices.Equal), "posted %v, and %v arrived", posted, arrived)
		require.Zero(t, g.run(time.Minute), "an idle group sends frames")
	})
}

func TestCouriersCarryALetterThereAndItsAcknowledgementBack(t *testing.T) {
	g := newGroup(t, "a", "k1", "k2", "b")
	a, k1, k2, b := g.peers[0], g.peers[1], g.peers[2], g.peers[3]
	g.visit(b, k2, k1)
	connect(a, k1, true)
	g.run(0)
	assert.True(t, a.HasCourier())
	assert.Empty(t, a.ByCourier(), "a direct link has had no time to come up")
	g.settle()
	assert.Equal(t, []string{"k2", "b"}, idsOf(a.ByCourier()))

	a.Post(b.Me(), []byte("hello"))
	assert.True(t, a.Seeks())
	g.visit(a, k1, k2, b)
	assert.False(t, a.HasCourier())
	require.Equal(t, []string{"hello"}, b.bodies())
	assert.Equal(t, b.clock.Now()-a.clock.Now(), b.messages[0].Skew)
	assert.Equal(t, []ident.Peer{b.Me()}, a.Owed())
	assert.Equal(t, [][]byte{[]byte("hello")}, a.Outbox(b.Me(), 9))

	g.visit(k2, k1, a)
	assert.Equal(t, network.Backlog{Posted: 1, Acked: 1}, a.Backlog(b.Me()))
	assert.False(t, a.Seeks())
	assert.True(t, k1.Seeks())
}

func TestAParcelThatIsChangedOnTheWayIsLoggedAndAskedForAgain(t *testing.T) {
	g := newGroup(t, "a", "k", "b")
	a, k, b := g.peers[0], g.peers[1], g.peers[2]
	a.Post(b.Me(), []byte("hello"))
	g.visit(b, k, a)
	g.transit = func(frame []byte) [][]byte { return intact(bytes.ReplaceAll(frame, []byte("hello"), []byte("jello"))) }
	connect(k, b, true)
	g.settle()
	assert.Empty(t, b.messages)
	assert.Contains(t, b.log, "a parcel from peer a was ignored: its signature is wrong")
	g.transit = intact
	g.settle()
	require.Equal(t, []string{"hello"}, b.bodies())
}

func TestTheClientHearsThatItsStoreWasRestored(t *testing.T) {
	g := newGroup(t, "a", "b")
	a, b := g.peers[0], g.peers[1]
	a.Post(b.Me(), []byte("one"))
	g.run(0)
	backup := maps.Clone(a.store)
	a.Post(b.Me(), []byte("two"))
	g.visit(a, b)
	a.store = backup
	a.restart()
	assert.Equal(t, []ident.Peer{b.Me()}, a.Correspondents(), "it has the link, and no card")
	g.visit(a, b)
	assert.Equal(t, [][]byte{[]byte("one")}, a.unsure)
	a.Post(b.Me(), []byte("three"))
	g.visit(a, b)
	assert.Equal(t, []string{"one", "two", "three"}, b.bodies())
}

func TestAPeerIsInReachOnceItHasSpokenAndOnlyThenGetsPostcards(t *testing.T) {
	g := newGroup(t, "a", "b")
	a, b := g.peers[0], g.peers[1]
	assert.Equal(t, fmt.Sprintf("peer-%x", uint64(b.Me())), a.Label(b.Me()))
	connect(a, b, true)
	assert.False(t, a.InReach(b.Me()))
	assert.Equal(t, "b", a.Label(b.Me()))
	assert.Zero(t, a.Find("peer b"))
	a.Postcard(b.Me(), wire.Marshal("early"))

	g.run(0)
	assert.Equal(t, []string{"a", "b"}, idsOf(a.Reachable()))
	assert.Equal(t, []string{"b"}, a.learned)
	assert.Equal(t, "peer b", a.Label(b.Me()))
	assert.Equal(t, b.Me(), a.Find("peer b"))
	assert.Equal(t, b.Me(), a.Find("b"))
	a.Postcard(b.Me(), wire.Marshal("timely"))
	b.SetProfile(directory.Profile{Name: "anchor", Anchor: true, Services: map[string]directory.Service{"pay": {}}})
	g.run(0)
	assert.Equal(t, []network.Message{{From: a.Me(), Body: wire.Marshal("timely"), Postcard: true}}, b.messages)
	assert.Equal(t, []agent.Peer{
		{ID: "b", Name: "anchor", Connected: true, Anchor: true, Context: map[string]any{}, Services: []string{"pay"}},
		{ID: "a", Name: "peer a", Connected: true, Self: true, Context: map[string]any{}, Services: []string{}},
	}, a.Peers())

	connect(a, b, false)
	assert.Equal(t, []string{"a"}, idsOf(a.Reachable()))
}

func TestARemovedPeerIsCutOffByEveryMember(t *testing.T) {
	g := newGroup(t, "a", "b", "c")
	a, b, c := g.peers[0], g.peers[1], g.peers[2]
	connect(a, b, true)
	connect(b, c, true)
	g.settle()
	a.Post(c.Me(), []byte("never"))
	id, err := a.Remove("peer c")
	require.NoError(t, err)
	assert.Equal(t, "c", id)
	g.settle()
	c.Post(b.Me(), []byte("still here"))
	g.visit(a, c, b)
	for _, p := range []*peer{a, b} {
		assert.Equal(t, []ident.Peer{c.Me()}, p.removed)
		assert.Empty(t, p.Owed())
		assert.Empty(t, p.messages)
	}
	assert.Empty(t, c.messages)
	contacts := a.Contacts()
	assert.True(t, contacts[1].Member && !contacts[1].Removed)
	assert.True(t, contacts[2].Removed && !contacts[2].Member)
}

func TestAFrameThatCannotBeReadIsIgnoredWithAReason(t *testing.T) {
	for reason, frame := range map[string][]byte{
		"a malformed frame was ignored":                               {0xff},
		"it is of protocol version 2, and this peer speaks version 1": wire.Marshal(map[int]any{0: 2, 4: "no list of letters"}),
		"it is of protocol version 3":                                 wire.Marshal(network.Frame{Version: 3}),
	} {
		g := newGroup(t, "a", "b")
		a, b := g.peers[0], g.peers[1]
		connect(a, b, true)
		a.Receive("b", frame)
		assert.False(t, a.InReach(b.Me()))
		assert.Contains(t, a.Contacts()[1].Ignored, reason)
		assert.Equal(t, []string{a.Contacts()[1].Ignored}, a.log)
		g.run(0)
		assert.Empty(t, a.Contacts()[1].Ignored)
	}
}

func TestALongBacklogIsSplitIntoFramesThatTheReceiverTakes(t *testing.T) {
	limits := process.Limits{AgentBytes: 1 << 20, DefinitionBytes: 1}
	g := newGroup(t, "a", "b")
	a, b := g.peers[0], g.peers[1]
	letters := network.MaxFrame(limits)/limits.AgentBytes + 1
	for range letters {
		a.Post(b.Me(), make([]byte, limits.AgentBytes))
	}
	g.transit = func(frame []byte) [][]byte {
		assert.LessOrEqual(t, len(frame), network.MaxFrame(limits))
		return intact(frame)
	}
	g.visit(a, b)
	assert.Equal(t, letters, len(b.messages))
}

package placement_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/placement"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/testing/fakekeys"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
	"github.com/sojourn-engine/sojourn/process"
)

type profiles = map[string]directory.Profile

// A group is seen from the peer "me". Each peer's name is its id.
type group struct{ d *directory.Directory }

func (g group) Me() ident.Peer                       { return g.d.Me() }
func (g group) Card(peer ident.Peer) *directory.Card { return g.d.Card(peer) }
func (g group) Label(peer ident.Peer) string         { return g.d.Label(g.d.Card(peer)) }
func (g group) Directory() *directory.Directory      { return g.d }

func open(id string, profile directory.Profile) *directory.Directory {
	db := &kv.DB{Store: memstore.Memory{}}
	profile.Name = id
	d := directory.Open(db, steady.Start(db, steady.Reading{}), directory.Config{ID: id, Keys: fakekeys.Keys(id), Profile: profile})
	d.Publish()
	return d
}

func newGroup(t *testing.T, peers profiles) group {
	g := group{open("me", peers["me"])}
	for id, profile := range peers {
		g.learn(t, open(id, profile))
	}
	return g
}

func (g group) learn(t *testing.T, other *directory.Directory) {
	k := other.Card(other.Me())
	require.NoError(t, g.d.Merge(k.Peer(), k.Signed()))
	require.NoError(t, g.d.Admit(k.ID))
}

func (g group) cards(ids string) (cards []*directory.Card) {
	for id := range strings.FieldsSeq(ids) {
		cards = append(cards, g.Card(ident.PeerOf(id)))
	}
	return cards
}

// call returns a step that calls pay and has more keys, and a chooser for its agent.
func (g group) call(t *testing.T, keys string) (placement.Chooser, *graph.Node) {
	compiled, err := load.Definition([]byte("dpdl: 1\nname: p\ndata: {site: north}\nsteps: [{id: s, call: pay, "+keys+"}]"), process.Limits{})
	require.NoError(t, err)
	n := compiled.Nodes[slices.IndexFunc(compiled.Nodes, func(n *graph.Node) bool { return n.Name == "s" })]
	return placement.Chooser{Group: g, Agent: branch.New(compiled, process.Limits{}, nil), Process: "p", Home: g.Me()}, n
}

func idsOf(cards []*directory.Card) string {
	var ids []string
	for _, k := range cards {
		ids = append(ids, k.ID)
	}
	return strings.Join(ids, " ")
}

func offering(service directory.Service, context map[string]any) directory.Profile {
	return directory.Profile{Services: map[string]directory.Service{"pay": service}, Context: context}
}

var plain = offering(directory.Service{}, nil)

func TestProvidersAreFilteredAndRankedOrTheReasonIsGiven(t *testing.T) {
	g := newGroup(t, profiles{
		"dear":  offering(directory.Service{}, map[string]any{"site": "north", "price": 9}),
		"cheap": offering(directory.Service{}, map[string]any{"site": "south", "price": 1}),
		"blank": plain,
		"going": {Services: plain.Services, Leaving: true},
	})
	for _, c := range []struct{ keys, among, found, why, err string }{
		{keys: "prefer: peer.context.price", among: "me blank dear going cheap", found: "cheap dear blank"},
		{keys: "where: peer.context.site == site", among: "blank dear cheap", found: "dear"},
		{keys: "peer: cheap", among: "dear cheap", found: "cheap"},
		{among: "me", why: "no provider of pay in reach"},
		{among: "going", why: "no provider of pay in reach: going is leaving"},
		{keys: "peer: cheap", among: "dear", why: "no provider of pay named cheap in reach"},
		{keys: "where: peer.context.price < 1", among: "dear", why: "no provider of pay in reach: dear does not meet its where"},
		{keys: "where: peer.context.price < 1", among: "dear cheap", why: "no provider of pay in reach: none of 2 meets its where"},
		{keys: "where: peer.context.price / 0 > 1", among: "dear", err: "zero"},
		{keys: "prefer: peer.context.price / 0", among: "dear", err: "zero"},
		{keys: `peer: "${1 / (size(site) - 5)}"`, among: "dear", err: "zero"},
	} {
		chooser, n := g.call(t, c.keys)
		found, why, err := chooser.Providers(n, g.cards(c.among))
		if c.err != "" {
			assert.ErrorContains(t, err, c.err, c.keys)
			continue
		}
		require.NoError(t, err, c.keys)
		assert.Equal(t, c.found, idsOf(found), c.keys)
		if c.found == "" {
			assert.Equal(t, c.why, why)
		}
	}
	chooser, n := g.call(t, "where: peer.context.price < 1")
	_, why, err := chooser.Rank(n.Provider, g.cards("blank"))
	require.NoError(t, err)
	assert.Regexp(t, `^: blank does not meet its where \(blank: .*no such key`, why)
}

func TestAProviderMustBeAbleToDoWhatTheStepNeeds(t *testing.T) {
	for _, c := range []struct {
		service directory.Service
		node    *graph.Node
		want    string
	}{
		{directory.Service{Allow: []string{"other"}}, &graph.Node{}, "does not allow processes from me"},
		{directory.Service{Allow: []string{"other", "me"}}, &graph.Node{}, ""},
		{directory.Service{Undo: true}, &graph.Node{Prepares: true}, "cannot prepare, commit and roll back, as an ATOMIC needs"},
		{directory.Service{Protected: true}, &graph.Node{Prepares: true}, ""},
		{directory.Service{}, &graph.Node{NeedsUndo: true}, "cannot undo it, as this step needs"},
		{directory.Service{}, &graph.Node{Op: graph.OpContest}, "cannot undo it, as this step needs"},
		{directory.Service{Undo: true}, &graph.Node{NeedsUndo: true}, ""},
		{directory.Service{ReadOnly: true}, &graph.Node{NeedsUndo: true, Prepares: true}, ""},
	} {
		g := newGroup(t, profiles{"b": offering(c.service, nil)})
		chooser := placement.Chooser{Agent: new(branch.Agent), Group: g, Home: g.Me()}
		c.node.Step = &process.Step{Target: "pay"}
		assert.Equal(t, c.want, chooser.Unfit(g.cards("b")[0], c.node), "%+v", c.service)
		assert.Equal(t, "does not offer it", chooser.Unfit(g.cards("me")[0], c.node))
	}
}

func TestAmongEqualsThisPeerWinsAndOtherwiseProcessesSpread(t *testing.T) {
	g := newGroup(t, profiles{"me": plain, "b": plain, "c": plain, "d": plain})
	chooser, _ := g.call(t, "")
	rank := func(among string) string {
		best, _, err := chooser.Rank(nil, g.cards(among))
		require.NoError(t, err)
		return idsOf(best)
	}
	wins := map[string]int{}
	for i := range 900 {
		chooser.Process = fmt.Sprintf("%0*d", ident.ProcessLength, i)
		order := rank("b c d")
		require.Equal(t, "me "+order, rank("d c me b"))
		wins[order[:1]]++
	}
	for _, id := range []string{"b", "c", "d"} {
		assert.InDelta(t, 300, wins[id], 75, id)
	}
}

func TestProvidersThatHaveRefusedComeLastWithTheLatestAtTheEnd(t *testing.T) {
	g := newGroup(t, profiles{"me": plain, "b": plain, "c": plain})
	chooser, n := g.call(t, "")
	n.Scopes = []*graph.Scope{{Index: 3, Kind: graph.ForwardScope}}
	chooser.Agent.Scopes.Put(3, branch.Progress{Refusers: []ident.Peer{ident.PeerOf("b"), g.Me()}})
	found, _, err := chooser.Providers(n, g.cards("me b c"))
	require.NoError(t, err)
	assert.Equal(t, "c b me", idsOf(found))
}

func TestAWaitNamesARemovedPeerOnlyIfNoMemberCouldEndIt(t *testing.T) {
	g := newGroup(t, profiles{"idle": {}, "b": plain, "c": plain})
	chooser, n := g.call(t, "")
	for _, c := range []struct{ removed, want string }{
		{"idle", "reach$"},
		{"b", "reach$"},
		{"c", "reach; [bc] has been removed, so have a member offer it in its place, or cancel the process$"},
	} {
		_, err := g.d.Remove(c.removed)
		require.NoError(t, err)
		_, why, err := chooser.Providers(n, nil)
		require.NoError(t, err)
		assert.Regexp(t, c.want, why)
	}
	assert.Empty(t, chooser.Vacancy(func(*directory.Card) bool { return false }, "wait"))
}

func TestAUsersDevicesComeLatestLoginFirstAndLeavingOnesOnlyIfAlone(t *testing.T) {
	g := newGroup(t, nil)
	for logins, id := range []string{"unused", "desk", "phone", "going"} {
		device := open(id, directory.Profile{Leaving: id == "going"})
		for range logins {
			require.NoError(t, device.Login("ann"))
		}
		g.learn(t, device)
	}
	for among, want := range map[string]string{"unused desk going phone": "phone desk", "unused going": "going", "unused": ""} {
		assert.Equal(t, want, idsOf(placement.Devices("ann", g.cards(among))), among)
	}
}

func TestARefugeIsAnAnchorElseHomeElseAnyThatStays(t *testing.T) {
	g := newGroup(t, profiles{"anchor": {Anchor: true}, "home": {}, "other": {}, "going": {Anchor: true, Leaving: true}})
	chooser := placement.Chooser{Agent: new(branch.Agent), Group: g, Home: ident.PeerOf("home")}
	var shunned []ident.Peer
	for _, want := range []ident.Peer{ident.PeerOf("anchor"), ident.PeerOf("home"), ident.PeerOf("other"), 0} {
		assert.Equal(t, want, chooser.Refuge(g.cards("going other home anchor"), shunned))
		shunned = append(shunned, want)
	}
}

package status

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// The peers of a [group].
const (
	home ident.Peer = iota + 1
	shop
	spare
	away // out of reach
	boat // in reach only by courier
	removed
)

var cards = []*directory.Card{nil, {ID: "home"}, {ID: "shop"}, {ID: "spare"}, {ID: "away"}, {ID: "boat"}, {ID: "gone"}}

// A group is those peers as one of them sees them.
type group ident.Peer

func (g group) Me() ident.Peer                     { return ident.Peer(g) }
func (group) Card(peer ident.Peer) *directory.Card { return cards[peer] }
func (group) Label(peer ident.Peer) string         { return cmp.Or(cards[peer], &directory.Card{}).ID }
func (group) InReach(peer ident.Peer) bool         { return peer < away }
func (group) ByCourier() []*directory.Card         { return cards[boat : boat+1] }
func (group) Removed(peer ident.Peer) bool         { return peer == removed }

const threeSteps = "steps: [{id: a, call: s}, {id: b, await: go}, {id: c, await: more}]"

// viewOf returns home's view of a process of which nothing is known yet.
func viewOf(t *testing.T, definition string) View {
	g, err := load.Definition([]byte("dpdl: 1\nname: test\n"+definition), process.Limits{})
	require.NoError(t, err)
	return View{group(home), Process{ID: "p", Graph: g, Home: home, Trail: trail()}}
}

func trail(events ...branch.Event) func() []branch.Event {
	return func() []branch.Event { return events }
}

func node(v View, name string) int {
	return slices.IndexFunc(v.Graph.Nodes, func(n *graph.Node) bool { return n.Name == name })
}

func TestEachWaitSaysWhatEndsIt(t *testing.T) {
	const (
		lost     = "running; gone has been removed: "
		takeover = "the guard takes over after 1h of silence"
	)
	base := viewOf(t, "guard: {after: 1h}\n"+threeSteps)
	guarded, ended := func(v *View) { v.Guard = spare }, func(v *View) { v.Ended = agent.Compensated }
	undo := Row{Peer: shop, Needs: removed, Token: 1, Reason: "undo"}
	for _, c := range []struct {
		row    Row
		change func(*View)
		want   string
	}{
		{Row{Peer: shop}, nil, "running"},
		{Row{Peer: shop, Reason: "asleep", Until: 1000}, nil, "asleep until 1970-01-01T00:00:01Z"},
		{Row{Peer: shop, Toward: boat}, nil, "handed from shop to boat; boat is out of reach, except by courier"},
		{Row{Peer: away}, nil, "running; away is out of reach, and the branch waits for it"},
		{Row{Peer: away, Janitor: true}, guarded, "running; away is out of reach, and the branch waits for it"},
		{Row{Peer: away}, guarded, "running; away is out of reach, and " + takeover},
		{Row{Peer: shop, Sent: []ident.Peer{home, away}}, nil, "running; one went to away, which is out of reach"},
		{Row{Peer: shop, Sent: []ident.Peer{away, removed}}, nil, "running; one went to gone, which has been removed: if it is still there, resolve --abandon stops waiting for it"},
		{Row{Peer: shop}, func(v *View) { v.Guard = removed }, "running; it cannot end without its guard, gone, which has been removed: resolve --abandon stops waiting for it"},
		{Row{Peer: removed}, guarded, lost + takeover},
		{Row{Peer: removed}, func(v *View) { v.Group = group(shop) }, lost + "resolve --abandon at home stops waiting for it"},
		{Row{Peer: removed}, func(v *View) { v.Abandoned = true }, lost + "a second resolve --abandon, 10m after the first, ends the process"},
		{Row{Peer: removed}, func(v *View) { v.Home = removed }, lost + "only its home could abandon it, which has been removed, so what it has done must be undone by hand"},
		{Row{Peer: removed}, ended, lost + "what it had yet to undo stands, and must be undone by hand"},
		{undo, nil, "undo; resolve --skip goes on without it, and resolve --abandon without any absent peer"},
		{undo, ended, "undo; resolve --skip goes on without it"},
	} {
		v := base
		v.Rows = []Row{c.row}
		if c.change != nil {
			c.change(&v)
		}
		assert.Equal(t, c.want, v.Summary().Waiting[0].Reason)
	}
	assert.Equal(t, "is out of reach", Absence(base.Group, away))
	assert.Equal(t, "has been removed", Absence(base.Group, removed))
	assert.Contains(t, Prospect(base.Group, away), "if that peer returns")
	assert.Contains(t, Prospect(base.Group, removed), "by hand")
}

func TestAProcessIsInTheStateOfItsWorstBranchUntilItEnds(t *testing.T) {
	v := viewOf(t, threeSteps)
	undoing, faulted := Row{Cause: &branch.Failure{Message: "cause"}}, Row{Faulted: true, Reason: "fault"}
	for _, c := range []struct {
		ended, state agent.State
		rows         []Row
		message      string
	}{
		{"", agent.Running, []Row{{}}, ""},
		{"", agent.Undoing, []Row{undoing, {}}, "cause"},
		{"", agent.Faulted, []Row{faulted, {}}, "fault"},
		{"", agent.Faulted, []Row{faulted, undoing}, "cause"},
		{agent.Completed, agent.Completed, []Row{faulted}, ""},
	} {
		v.Ended, v.Rows = c.ended, c.rows
		s := v.Summary()
		assert.Equal(t, c.state, s.State)
		assert.Equal(t, c.message, cmp.Or(s.Error, &agent.Failure{}).Message)
	}
}

func TestAStatusAndItsReasonsTellTheSame(t *testing.T) {
	v := viewOf(t, threeSteps)
	a := node(v, "a")
	v.Trail = trail(branch.Event{Kind: branch.Began}, branch.Event{Node: a, Peer: shop, Kind: branch.WasUndone, Code: reason.Cycle}, branch.Event{Node: 99})
	v.Kept = []Kept{{7, journal.Kept{Node: a, Peer: shop, Reason: "skipped", Effect: true, Code: reason.Skipped}}}
	v.Data.V = map[string]any{"n": 1}
	v.Rows = []Row{{Peer: boat, Node: node(v, "b"), Code: reason.Signal, Data: &wire.Value{V: map[string]any{"n": 2}}}}

	s, effect := v.Status(), ident.Qualified("p", 7)
	epoch := time.Unix(0, 0).UTC()
	assert.Equal(t, []agent.Event{{Step: "a", Peer: "shop", Event: "undone", At: epoch}, {Event: "done", At: epoch}}, s.Trail)
	assert.Equal(t, []agent.Kept{{Step: "a", Peer: "shop", Reason: "skipped", Effect: effect}}, s.Kept)
	assert.Equal(t, map[string]any{"n": 2}, s.Data)
	assert.Equal(t, []string{"go", "more"}, s.Signals)
	assert.Equal(t, []string{"go"}, Awaited(s))
	assert.Equal(t, Reasons{map[string][]reason.Code{effect: {reason.Skipped}}, []reason.Code{reason.Cycle}, []string{"go"}}, v.Reasons())

	v.Rows[0].Peer, v.Ended = away, agent.Completed
	assert.Empty(t, v.Reasons().Deliverable)
	assert.Equal(t, map[string]any{"n": 1}, v.Variables(), "the outcome has the last word")
}

func TestAStepThatHasLeftARunStandingIsNotShownAsUndone(t *testing.T) {
	v := viewOf(t, threeSteps)
	a, b, c := node(v, "a"), node(v, "b"), node(v, "c")
	v.Trail = trail(
		branch.Event{Node: a, Peer: shop}, branch.Event{Node: a, Peer: home}, branch.Event{Node: 99},
		branch.Event{Node: a, Peer: home, Kind: branch.WasKept, Note: "why"}, branch.Event{Node: a, Peer: shop, Kind: branch.WasUndone},
	)
	v.Rows = []Row{{Node: a, Peer: home, Sent: []ident.Peer{shop}}, {Node: b, Peer: shop}, {Node: c, Peer: shop, Faulted: true, Reason: "no"}}
	assert.Equal(t, map[int]Step{a: {"kept", "home", "why", 2}, b: {"active", "shop", "running", 0}, c: {"faulted", "shop", "no", 0}}, v.Steps())
}

func TestActivitiesFollowTheTrailAndTheRows(t *testing.T) {
	v := viewOf(t, threeSteps)
	a, b := node(v, "a"), node(v, "b")
	states := func() (list []string) {
		for _, name := range []string{"a", "b", "c"} {
			list = append(list, v.Activities().Activities[name].State)
		}
		return list
	}
	v.Rows = []Row{{Node: a, Toward: shop}}
	assert.Equal(t, []string{"ready", "inactive", "inactive"}, states())

	done := branch.Event{Node: a, Peer: shop}
	v.Rows, v.Trail = []Row{{Node: b}}, trail(branch.Event{Node: a, Kind: branch.Began, At: 1e6}, done, branch.Event{Node: 99})
	assert.Equal(t, []string{"executed", "executing", "inactive"}, states())
	assert.Equal(t, "shop", v.Activities().Activities["a"].Instance)
	assert.Equal(t, time.Unix(1, 0).UTC(), v.Activities().Transactions[v.Graph.Scopes[0].Name].Began)

	v.Rows, v.Ended, v.Trail = nil, agent.Completed, trail(done, branch.Event{Node: b, Kind: branch.WasFailed, Expired: true})
	assert.Equal(t, []string{"executed", "expired", "skipped"}, states())
}

func TestATrailLosesItsRepeatsOnlyAfterATakeover(t *testing.T) {
	first, second := branch.Event{At: 1, Node: 2}, branch.Event{At: 2, Node: 1}
	assert.Equal(t, []branch.Event{first, second, second}, SortTrail([]branch.Event{second, first, second}, false))
	assert.Equal(t, []branch.Event{first, second}, SortTrail([]branch.Event{second, first, second}, true))
}

func TestAQueryPassesOverOnlyWhatCannotMatch(t *testing.T) {
	faulted, completed := Query{Name: "ORD", States: []agent.State{agent.Faulted}}, Query{States: []agent.State{agent.Completed}}
	assert.True(t, faulted.MayMatch("Big order", ""))
	assert.False(t, faulted.MayMatch("trip", ""))
	assert.False(t, faulted.MayMatch("order", agent.Completed))
	assert.True(t, completed.MayMatch("trip", agent.Completed))
	assert.False(t, completed.MayMatch("trip", ""))
	assert.NoError(t, completed.CheckID())
	assert.ErrorIs(t, Query{After: "page 2"}.CheckID(), reject.ErrInvalid)
}

package registry

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/definitions"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	me    ident.Peer = 1
	other ident.Peer = 2
)

// A bench drives a table as a peer does.
type bench struct {
	*Table
	store memstore.Memory
	graph *graph.Graph
	ids   ident.Source
	logs  []string
}

func newBench(t *testing.T) *bench {
	g, err := load.Definition([]byte("dpdl: 1\nname: test\nsteps: [{id: s, call: s}]"), process.Limits{})
	require.NoError(t, err)
	b := &bench{store: memstore.Memory{}, graph: g, ids: ident.Source{Home: me, Random: rand.New(rand.NewPCG(1, 0))}}
	b.restart()
	return b
}

// restart gives the bench a new table, which has nothing in memory.
func (b *bench) restart() {
	db, limits := &kv.DB{Store: b.store}, canonical.Limits(process.Limits{})
	b.Table = Open(Config{
		DB: db, Clock: steady.Start(db, steady.Reading{}), Agenda: agenda.New(db),
		Definitions: definitions.Open(db, func([]byte) (*graph.Graph, error) { return b.graph, nil }),
		Me:          me, Label: func() string { return "me" }, Limits: limits, Retention: time.Hour, Cache: 4,
		Log: func(_, message string) { b.logs = append(b.logs, message) },
	})
	db.Begin(b.Shortcut(b.store))
}

// reload ends the batch, restarts, and returns the process as it is then.
func (b *bench) reload(p *Process) *Process {
	b.Save()
	b.Definitions.Save()
	b.restart()
	return b.Get(p.ID)
}

func (b *bench) submit() *Process {
	p := b.Create(b.ids.Next(time.Unix(1, 0)))
	p.Define(origin.Origin{Home: me, Definition: b.graph.Hash}, nil, b.graph)
	return p
}

func (b *bench) lodge(p *Process) *Resident { return p.Lodge(branch.New(b.graph, b.Limits, nil)) }

func TestAnAgentStoredAsDeltasLoadsAsItWas(t *testing.T) {
	b, deltas := newBench(t), 0
	rapid.Check(t, func(t *rapid.T) {
		clear(b.store)
		b.restart()
		p := b.submit()
		r := b.lodge(p)
		for range 8 {
			id := ident.ID(rapid.IntRange(1, 6).Draw(t, "entry"))
			r.Journal.Put(id, journal.Entry{Peer: me, Why: strings.Repeat("x", 600*rapid.IntRange(0, 2).Draw(t, "size"))})
			r.Parked.Wake = steady.Time(id)
			r.Edit()
			switch rapid.SampledFrom([]string{"", "", "", "delete", "snapshot", "measure", "restart"}).Draw(t, "then") {
			case "delete":
				r.Journal.Delete(id)
			case "snapshot":
				r.Snapshot()
			case "measure":
				require.False(t, r.IsOversized())
			case "restart":
				r = b.reload(p).Resident(0)
			}
			b.Save()
			if r.HasDeltas() {
				deltas++
			}
			loaded := Open(b.Config).Resident(r.Address())
			require.Equal(t, r.Journal.Len(), loaded.Journal.Len())
			require.Equal(t, maps.Collect(r.Journal.All()), maps.Collect(loaded.Journal.All()))
			require.Equal(t, r.Parked, loaded.Parked)
			require.Equal(t, r.Parked.Wake, b.Agenda.Next())
		}
	})
	assert.NotZero(t, deltas)
}

func TestAnAgentIsMeasuredWithoutWhatItsDeltasHaveReplaced(t *testing.T) {
	b := newBench(t)
	b.Limits.AgentBytes = 3000
	r := b.lodge(b.submit())
	for i, size := range []int{2000, 2001, 2002, 4000} {
		r.Journal.Put(1, journal.Entry{Why: strings.Repeat("x", size)})
		assert.Equal(t, size > 3000, r.IsOversized(), i)
		assert.Equal(t, size > 3000, r.WasOversized(), i)
	}
}

func TestRecordsOutlastARestartAndAreAllForgottenWithTheirProcess(t *testing.T) {
	b := newBench(t)
	kv.Write(b.DB, keyCensus, 0)
	before := maps.Clone(b.store)
	p, effect := b.submit(), &provider.Effect{At: 1}
	r := b.lodge(p)
	r.Parked = Parking{Wake: 5, Topic: agenda.TopicPeer}
	p.SetSubmission("key")
	p.SetEffect(1, effect)
	p.SetEffect(2, effect)
	p.DropEffect(2)
	p.SetRevocation(&Revocation{Cascade: true})
	p.SetData(wire.Value{V: "data"})
	p.SetEndQuery(9)
	p.Watch().Begun = true
	assert.Equal(t, []*Resident{r}, b.Edited())
	assert.Equal(t, []string{p.ID}, b.Save())
	assert.Empty(t, b.Save())

	header := wire.Marshal(p.Header)
	p = b.reload(p)
	assert.Equal(t, header, wire.Marshal(p.Header))
	assert.Same(t, p, b.Submitted("key"))
	assert.Nil(t, b.Submitted("another"))
	effects := map[ident.ID]*provider.Effect{}
	p.Effects(func(id ident.ID, e *provider.Effect) { effects[id] = e })
	assert.Equal(t, map[ident.ID]*provider.Effect{1: effect}, effects)
	assert.Equal(t, effect, b.StoredEffect(p.ID, 1))
	assert.True(t, p.Revocation().Cascade)
	assert.True(t, p.Watch().Begun)
	assert.Equal(t, "data", p.Outcome().Data.V)
	assert.Equal(t, 1, b.Agents())
	assert.True(t, p.InCustody())
	assert.Nil(t, p.Loaded(0))

	p.Residents()[0].Remove()
	assert.False(t, p.InCustody())
	p.Forget()
	assert.Nil(t, b.reload(p))
	assert.Equal(t, before, b.store)
}

func TestAnAgentThatCannotBeLoadedStaysInCustody(t *testing.T) {
	b := newBench(t)
	p := b.submit()
	r := b.lodge(p)
	p = b.reload(p)
	kv.Write(b.DB, r.partKey(0), part{Agent: wire.Marshal("no agent")})
	assert.Nil(t, p.Resident(0))
	assert.True(t, p.InCustody())
	assert.Contains(t, strings.Join(b.logs, ""), "cannot be loaded")
}

func TestACopyServesOnlyUntilItsBranchIsSeenAgain(t *testing.T) {
	p := newBench(t).submit()
	p.SetNote(7, Note{To: 3, Row: status.Row{Version: 4}})
	p.SetCopy(7, []byte("agent"))
	for _, peer := range []ident.Peer{me, other, 3} {
		p.AddSentTo(peer)
	}
	assert.Equal(t, []ident.Peer{other, 3}, p.SentTo)
	assert.Equal(t, []byte("agent"), p.Copy(7, 4))
	assert.Nil(t, p.Copy(7, 3))
	p.DropNote(7)
	assert.Nil(t, p.Copy(7, 4))
}

func TestMailIsTakenOnceAndInOrder(t *testing.T) {
	b := newBench(t)
	p, mail := b.submit(), []letter.Letter{{Branch: 7, Unlock: 2}, {Branch: 8}, {Branch: 7, Unlock: 1}}
	for _, l := range mail {
		p.KeepMail(&l)
		p = b.reload(p)
	}
	assert.Equal(t, []letter.Letter{mail[0], mail[2]}, p.TakeMail(7))
	assert.Empty(t, p.TakeMail(7))
	p.DropWhereabouts()
	assert.Empty(t, p.TakeMail(8))
}

func TestRowsAreTheLatestThatIsKnownOfEachBranch(t *testing.T) {
	b := newBench(t)
	p := b.submit()
	versions := func() map[ident.ID]uint64 {
		found := map[ident.ID]uint64{}
		for _, w := range p.Rows() {
			found[w.Branch] = w.Version
		}
		return found
	}
	root := b.lodge(p)
	root.Version = 1
	root.Unreported = []branch.Event{{Kind: branch.Returned, Branch: 4}}
	for id, noted := range []uint64{9, 4, 6, 9, 9} {
		p.SetRow(status.Row{Branch: ident.ID(id), Version: 5})
		p.SetNote(ident.ID(id), Note{To: other, Row: status.Row{Branch: ident.ID(id), Version: noted}})
	}
	p.AppendTrail([]branch.Event{{Kind: branch.Returned, Branch: 3}})
	p.SetRow(status.Row{Branch: 5, Version: 2, Janitor: true})
	assert.Equal(t, map[ident.ID]uint64{0: 1, 1: 5, 2: 6, 5: 2}, versions())

	onlyHereAndJanitors := map[ident.ID]uint64{0: 1, 5: 2}
	p.Ended = agent.Completed
	assert.Equal(t, onlyHereAndJanitors, versions())
	p.Ended = ""
	p.DropWhereabouts()
	assert.Equal(t, onlyHereAndJanitors, versions())
	assert.Nil(t, p.Row(1))
}

func TestAViewHasTheLatestEventsFromWhereverTheyAre(t *testing.T) {
	b := newBench(t)
	p := b.submit()
	p.AppendTrail([]branch.Event{{At: 1}})
	p.TrailLength = maxTrail // as if that many had come
	p.AppendTrail([]branch.Event{{At: 4}})
	p.SetOutcome(&letter.Outcome{Events: []branch.Event{{At: 3}}, Kept: []status.Kept{{ID: 1}}})
	p.AddKept(status.Kept{ID: 2})
	root := b.lodge(p)
	root.Unreported = []branch.Event{{At: 2}}
	v := p.View(nil)
	assert.Equal(t, []branch.Event{{At: 2}, {At: 3}, {At: 4}}, v.Trail())
	assert.Equal(t, []status.Kept{{ID: 1}, {ID: 2}}, v.Kept)
	assert.Same(t, root.Agent, v.Root)
}

func TestTheCacheKeepsWhatWasUsedLastAndHasNotEnded(t *testing.T) {
	b := newBench(t)
	var ids []string
	cached := func() []string {
		return slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return b.Cached(id) == nil })
	}
	for i := range 5 {
		b.Clock.Set(steady.Reading{Elapsed: time.Duration(i) * time.Second})
		ids = append(ids, b.submit().ID)
		b.Save()
		b.Evict()
	}
	assert.Equal(t, ids[3:], cached())

	var seen []string
	for _, id := range b.IDs("", 9) {
		b.Peek(id, func(p *Process) { seen = append(seen, p.ID) })
	}
	assert.Equal(t, ids, seen)
	assert.Equal(t, ids[3:], cached(), "a list pushes nothing out")
	assert.Equal(t, ids[4], b.Beside("", true))

	p := b.Get(ids[3])
	p.Ended = agent.Completed
	p.ExpireAfterRetention()
	b.Save()
	b.Begin()
	assert.Equal(t, ids[4:], cached())
	assert.Equal(t, b.Clock.After(time.Hour), b.Agenda.Next())
}

func TestAProcessOfWhichOnlyLettersHaveComeIsNotShown(t *testing.T) {
	b := newBench(t)
	p := b.Create(b.ids.Next(time.Unix(1, 0)))
	assert.Empty(t, b.Save())
	_, err := b.Lookup(p.ID)
	assert.ErrorIs(t, err, reject.ErrUnknown)
}

func TestACheckSaysWhatEachRecordIsOf(t *testing.T) {
	b := newBench(t)
	p := b.submit()
	p.SetEffect(1, &provider.Effect{At: 1})
	p.SetEffect(2, &provider.Effect{At: 1, Stage: provider.Undoing})
	for key, want := range map[string]Written{
		keyCensus:               {},
		p.Key(partHeader):       {Process: p, Header: true},
		p.KeyOf(PartSegment, 1): {Process: p, Segment: true},
		p.KeyOf(partEffect, 1):  {Process: p, Effect: 1, Stands: true},
		p.KeyOf(partEffect, 2):  {Process: p, Effect: 2},
		p.KeyOf(partClaim, 3):   {Process: p, Effect: 3},
	} {
		got, err := b.Check(key)
		require.NoError(t, err)
		assert.Equal(t, want, got, "%q", key)
	}
}

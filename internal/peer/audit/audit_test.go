package audit

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/definitions"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
	"github.com/sojourn-engine/sojourn/internal/testing/fakekeys"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
	"github.com/sojourn-engine/sojourn/process"
)

// A bench has the parts of a peer that an audit looks at, and one process with its root.
type bench struct {
	Batch
	audit   Audit
	db      *kv.DB
	network network.Config
	process *registry.Process
	root    *registry.Resident
}

func newBench(t *testing.T) *bench {
	g, err := load.Definition([]byte("dpdl: 1\nname: test\nsteps: [{id: s, call: s}]"), process.Limits{})
	require.NoError(t, err)
	b, me, limits := new(bench), ident.PeerOf("a"), canonical.Limits(process.Limits{})
	b.db = &kv.DB{Store: b.audit.Watch(memstore.Memory{})}
	clock, ids := steady.Start(b.db, steady.Reading{}), ident.Source{Home: me, Random: rand.New(rand.NewPCG(1, 0))}
	b.network = network.Config{DB: b.db, Clock: clock, Directory: directory.Config{ID: "a", Keys: fakekeys.Keys("a")}}
	b.Network = network.Open(b.network)
	b.Claims = isolation.NewTable(isolation.Config{DB: b.db, Clock: clock, Index: registry.ClaimIndex, Changed: func(isolation.Resource) {}})
	b.Processes = registry.Open(registry.Config{
		DB: b.db, Clock: clock, Agenda: agenda.New(b.db), Definitions: definitions.Open(b.db, nil), Me: me, Label: func() string { return "a" },
	})
	b.process = b.Processes.Create(ids.Next(time.Unix(1, 0)))
	b.process.Define(origin.Origin{Home: me}, nil, g)
	b.root = b.process.Lodge(branch.New(g, limits, nil))
	require.Equal(t, []Sighting{{Agent: b.root.Agent}}, b.custody(t).Agents)
	return b
}

// check ends a batch.
func (b *bench) check() (map[string]*Custody, error) {
	b.Agents = b.Processes.Edited()
	b.Processes.Save()
	return b.audit.Check(b.Batch)
}

func (b *bench) custody(t *testing.T) *Custody {
	all, err := b.check()
	require.NoError(t, err)
	return all[b.process.ID]
}

// queue gives the process a claim for effect 1, and no record of that.
func (b *bench) queue() *isolation.Claim {
	x := &isolation.Claim{Process: b.process.ID, Effect: 1, Mode: isolation.Write}
	b.Claims.Queue(x)
	return x
}

func TestEachKindOfRecordThatABatchWritesIsChecked(t *testing.T) {
	for invariant, damage := range map[string]func(*bench, *registry.Process){
		"header 2":     func(_ *bench, p *registry.Process) { p.Fenced = true; p.Change() },
		"head 4":       func(b *bench, _ *registry.Process) { b.root.Halts = []int{0}; b.root.Edit() },
		"parking 4":    func(b *bench, _ *registry.Process) { b.root.Parked.SearchAt = 1; b.root.Edit() },
		"watch 5":      func(_ *bench, p *registry.Process) { p.Watch().Abandoned = true },
		"note 1":       func(_ *bench, p *registry.Process) { p.SetNote(1, registry.Note{}) },
		"row 4":        func(_ *bench, p *registry.Process) { p.SetRow(status.Row{Janitor: true}) },
		"effect 1":     func(_ *bench, p *registry.Process) { p.SetEffect(1, &provider.Effect{}) },
		"revocation 2": func(_ *bench, p *registry.Process) { p.SetRevocation(&registry.Revocation{}) },
		"claim 1":      func(b *bench, p *registry.Process) { b.Claims.Queue(&isolation.Claim{Process: p.ID}) },
		"claim 5": func(b *bench, _ *registry.Process) {
			x := b.queue()
			b.Claims.LetThrough(x)
			b.Claims.Retire(x)
			x.State = isolation.Calling
			b.Claims.Save(x)
		},
		"claimed effect 1": func(b *bench, _ *registry.Process) { b.queue() },
		"claimed effect 5": func(b *bench, p *registry.Process) {
			b.queue()
			p.SetEffect(1, &provider.Effect{At: 1, Traits: journal.Traits{Claimed: true}})
			b.root.Task = &branch.Task{Effect: 1, Verb: journal.Do, Traits: journal.Traits{Claimed: true}}
			b.root.Edit()
		},
		"ledger 2": func(b *bench, _ *registry.Process) {
			// This is the stored ledger of the link to peer 2, with only its field Taken.
			kv.Write(b.db, "l"+kv.Number(2), map[int]link.Mark{3: {Number: 1}})
			b.Network = network.Open(b.network)
		},
	} {
		b := newBench(t)
		damage(b, b.process)
		_, err := b.check()
		assert.ErrorContains(t, err, invariant+":")
	}
}

func TestACustodyTellsOfOneBatchOnly(t *testing.T) {
	b := newBench(t)
	p := b.process
	p.Abandoned = true
	p.Change()
	p.SetEffect(1, &provider.Effect{At: 1})
	p.SetEffect(2, &provider.Effect{At: 1, Stage: provider.Undoing})
	b.db.Put(p.KeyOf(registry.PartSegment, 3), []byte{})
	assert.Equal(t, &Custody{Abandoned: true, Folded: true, Effects: map[ident.ID]bool{1: true, 2: false}}, b.custody(t))
	p.DropEffect(1)
	assert.Equal(t, &Custody{Effects: map[ident.ID]bool{1: false}}, b.custody(t))
	assert.Nil(t, b.custody(t))
}

func TestAnAgentThatIsGoneIsSightedOnlyIfItIsInALetter(t *testing.T) {
	for _, sent := range []bool{false, true} {
		b := newBench(t)
		b.root.Edit()
		b.root.Remove()
		if !sent {
			assert.Nil(t, b.custody(t))
			continue
		}
		b.process.SetNote(0, registry.Note{To: 2, Row: status.Row{Toward: 2, Version: b.root.Version}})
		assert.Equal(t, []Sighting{{Agent: b.root.Agent, Left: true}}, b.custody(t).Agents)
	}
}

func TestALargeAgentIsCheckedOnlyWhenItIsWrittenWhole(t *testing.T) {
	b := newBench(t)
	for range maxRows + 1 {
		b.root.Append(journal.Entry{Peer: 1})
	}
	b.root.Edit()
	assert.False(t, b.custody(t).Agents[0].Large)
	b.root.Halts = []int{0}
	b.root.Edit()
	assert.True(t, b.custody(t).Agents[0].Large)
	b.root.StoreWhole()
	b.root.Edit()
	_, err := b.check()
	assert.ErrorContains(t, err, "head 4:")
}

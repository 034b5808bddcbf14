package isolation

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
	"github.com/sojourn-engine/sojourn/recovery"
)

// A bench is a table on a store of its own.
type bench struct {
	*Table
	store   memstore.Memory
	changed int // how often it has said that a list has changed
	effects ident.ID
}

func newBench() *bench {
	b := &bench{store: memstore.Memory{}}
	db := &kv.DB{Store: b.store}
	b.Table = NewTable(Config{
		DB: db, Clock: steady.Start(db, steady.Reading{}),
		Index: func(process string) string { return "p" + process + "/" }, Changed: func(Resource) { b.changed++ },
	})
	return b
}

func (b *bench) keys() []string { return slices.Sorted(maps.Keys(b.store)) }

// add queues a claim, by default a write, and lets it through unless it is to be Queued.
func (b *bench) add(x Claim) *Claim {
	b.effects++
	state := x.State
	x.Effect, x.Mode, x.State, x.resource = b.effects, cmp.Or(x.Mode, Write), Queued, Resource{1}
	b.Queue(&x)
	if state != Queued {
		b.LetThrough(&x)
		x.State = state
		b.Save(&x)
	}
	return &x
}

func processOf(x *Claim) string {
	if x == nil {
		return ""
	}
	return x.Process
}

func TestCallsThatHeedTheirObstaclesKeepTheTableValidAndAsItIsStored(t *testing.T) {
	names := []string{"p", "q", "r"}
	rapid.Check(t, func(t *rapid.T) {
		b := newBench()
		for range 15 {
			name := rapid.SampledFrom(names).Draw(t, "process")
			own := b.Of(name)
			if len(own) == 0 || rapid.Bool().Draw(t, "new") {
				own = []*Claim{b.add(Claim{Process: name, Mode: rapid.SampledFrom([]string{Write, Read}).Draw(t, "mode"), Locks: rapid.Bool().Draw(t, "locks")})}
			}
			switch x := own[rapid.IntRange(0, len(own)-1).Draw(t, "claim")]; {
			case x.State == Queued && b.Obstacle(x) == nil:
				b.LetThrough(x)
			case x.State == Queued:
				b.Hurry(x)
			case x.State == Calling:
				b.Amend(name, x.Effect, func(x *Claim) { x.State = Standing })
			default:
				b.Drop(name, x.Effect)
				require.Nil(t, b.Stored(name, x.Effect))
			}
			_, err := b.Check(b.keys())
			require.NoError(t, err)
		}
		restarted := NewTable(b.config)
		for _, name := range names {
			require.Equal(t, b.Of(name), restarted.Of(name))
			for _, x := range b.Of(name) {
				require.Equal(t, b.Before(x), restarted.Before(restarted.Get(name, x.Effect)))
				require.Equal(t, x.State, b.Stored(name, x.Effect).State)
			}
		}
	})
}

func TestWhatKeepsAQueuedClaimFromItsCall(t *testing.T) {
	type claims = []Claim
	for name, c := range map[string]struct {
		earlier  claims
		x        Claim // of the process x
		obstacle string
	}{
		"not a call that stands":            {claims{{Process: "p", State: Standing}}, Claim{}, ""},
		"one that stands, if it is strict":  {claims{{Process: "p", State: Standing}}, Claim{Strict: true}, "p"},
		"a lock":                            {claims{{Process: "p", State: Standing, Locks: true}}, Claim{}, "p"},
		"not its own lock":                  {claims{{Process: "x", State: Standing, Locks: true}}, Claim{}, ""},
		"a prepared call":                   {claims{{Process: "p", State: Standing, Prepared: true}}, Claim{}, "p"},
		"an open call":                      {claims{{Process: "p", State: Calling}}, Claim{Mode: Read}, "p"},
		"not one of a mode that they share": {claims{{Process: "p", State: Calling, Mode: Read}}, Claim{Mode: Read}, ""},
		"a lock rather than an undo":        {claims{{Process: "p", State: Undoing}, {Process: "q", State: Standing, Locks: true}}, Claim{}, "q"},
		"one that was queued first":         {claims{{Process: "p"}}, Claim{}, "p"},
		"not that, if it is urgent":         {claims{{Process: "p"}}, Claim{Urgent: true}, ""},
		"not one that waits for it":         {claims{{Process: "x", State: Standing, Locks: true}, {Process: "p"}}, Claim{}, ""},
		"not a reopened one, if it repairs": {claims{{Process: "p", State: Standing, Locks: true, Reopened: true}}, Claim{Repairs: true, Strict: true}, ""},
	} {
		b := newBench()
		for _, y := range c.earlier {
			b.add(y)
		}
		c.x.Process = "x"
		assert.Equal(t, c.obstacle, processOf(b.Obstacle(b.add(c.x))), name)
	}
}

func TestTheOrderOfCallsOutlastsTheirProcesses(t *testing.T) {
	b := newBench()
	p, q := b.add(Claim{Process: "p", State: Standing}), b.add(Claim{Process: "q", State: Standing, Locks: true})
	r := b.add(Claim{Process: "r", State: Standing})
	b.add(Claim{Process: "undo step", State: Standing, Repairs: true, Strict: true})
	b.add(Claim{Process: "queued"})
	assert.Nil(t, b.Before(p))
	assert.Same(t, p, b.Before(r))
	assert.Equal(t, []*Claim{q, r}, b.After(p, false, 9))
	assert.Equal(t, []*Claim{q}, b.After(p, false, 1))

	b.Retire(q)
	assert.Equal(t, 1, b.changed)
	assert.Empty(t, b.Of("q"))
	assert.Equal(t, []*Claim{r}, b.After(p, false, 9))
	assert.Equal(t, []*Claim{r, q}, b.After(p, true, 9))
	assert.Empty(t, b.After(r, true, 9))

	b.Revive("q")
	q = b.Get("q", q.Effect)
	assert.Equal(t, []*Claim{q, r}, b.After(p, true, 9))

	b.Retire(q)
	b.changed = 0
	b.Forget("q")
	b.Forget("r")
	assert.Empty(t, b.After(p, true, 9))
	assert.Equal(t, 2, b.changed)
}

func TestCallsShareAListIfTheyShareAGroupAndAKey(t *testing.T) {
	b := newBench()
	draft := func(service, group, account string) *Claim {
		x, err := b.Draft(service, &recovery.Conflicts{Key: "${input.account}", Group: group}, map[string]any{"account": account})
		require.NoError(t, err)
		return x
	}
	x := draft("debit", "bank", "7")
	assert.Equal(t, []string{"7", Write}, []string{x.Key, x.Mode})
	assert.Equal(t, x.Resource(), draft("credit", "bank", "7").Resource())
	assert.NotEqual(t, x.Resource(), draft("debit", "bank", "8").Resource())
	assert.NotEqual(t, draft("debit", "", "7").Resource(), draft("credit", "", "7").Resource())

	long := strings.Repeat("x", maxKeyShown)
	assert.Equal(t, long, draft("debit", "", long+"1").Key)
	assert.NotEqual(t, draft("debit", "", long+"1").Resource(), draft("debit", "", long+"2").Resource())
	assert.ErrorContains(t, CheckConflicts(recovery.Conflicts{Key: "${output.id}"}), "only input")
}

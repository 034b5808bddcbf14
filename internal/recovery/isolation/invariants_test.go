package isolation

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
)

// breakEach damages a fresh valid record in each way, and expects the invariant
// under which that way is listed.
func breakEach[T any](t *testing.T, fresh func() T, valid func(*T) error, ways map[string]func(*T)) {
	t.Helper()
	for invariant, damage := range ways {
		record := fresh()
		require.NoError(t, valid(&record), invariant)
		damage(&record)
		name, _, _ := strings.Cut(invariant, ",")
		assert.ErrorContains(t, valid(&record), name+":", invariant)
	}
}

func TestEachInvariantOfClaimsCanBeBroken(t *testing.T) {
	list := func() claimList {
		return claimList{
			{Process: "p", Effect: 1, Mode: Write, Came: 1, Place: 2, State: Standing},
			{Process: "q", Effect: 1, Mode: Write, Came: 3, Place: 4, State: Calling},
			{Process: "r", Effect: 1, Mode: Write, Came: 5},
		}
	}
	breakEach(t, func() Claim { return *list()[1] }, (*Claim).valid, map[string]func(*Claim){
		"claim 1": func(x *Claim) { x.Mode = "" },
		"claim 2": func(x *Claim) { x.State = Queued },
		"claim 3": func(x *Claim) { x.Repairs = true },
		"claim 4": func(x *Claim) { x.YieldsTo = x.Process },
		"claim 5": func(x *Claim) { x.past = true },
	})
	breakEach(t, list, (*claimList).valid, map[string]func(*claimList){
		"claim 2":                func(l *claimList) { (*l)[2].Place = 6 },
		"claim list 1":           func(l *claimList) { (*l)[0].Place = 4 },
		"claim list 2, locked":   func(l *claimList) { (*l)[0].Locks = true },
		"claim list 2, prepared": func(l *claimList) { (*l)[0].Prepared = true },
		"claim list 2, calling":  func(l *claimList) { (*l)[0].State = Calling },
	})
}

func TestACheckLooksAtEachClaimThatIsWritten(t *testing.T) {
	for invariant, damage := range map[string]func(*bench, *Claim){
		"claim table 1, no reference": func(b *bench, x *Claim) { b.store.Delete(b.refKey(x.Process, x.Effect)) },
		"claim table 1, another place": func(b *bench, x *Claim) {
			kv.Write(b.config.DB, b.refKey(x.Process, x.Effect), ref{Resource: x.resource, Place: x.Place + 1})
		},
		"claim 1":      func(b *bench, x *Claim) { x.Mode = ""; b.Save(x) },
		"claim 5":      func(b *bench, x *Claim) { b.Retire(x); x.State = Calling; b.Save(x) },
		"claim list 2": func(b *bench, x *Claim) { x.Locks = true; b.add(Claim{Process: "q", State: Calling}) },
	} {
		b := newBench()
		x := b.add(Claim{Process: "p", State: Standing})
		claims, err := b.Check(b.keys())
		require.NoError(t, err)
		assert.Equal(t, []*Claim{x}, claims)
		damage(b, x)
		_, err = b.Check(b.keys())
		name, _, _ := strings.Cut(invariant, ",")
		assert.ErrorContains(t, err, name+":", invariant)
	}
}

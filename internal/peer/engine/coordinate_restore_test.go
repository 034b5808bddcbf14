package engine

import (
	"maps"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/recovery"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

const partnerKey = "a-key-of-enough-letters"

// atomic begins a transaction of an initiator and a voter on the peer a.
func (r *rig) atomic() (created rules.Context) {
	r.batch("a", func(e *Engine) {
		created, _ = e.Coordinator().Activate(coordinator.Activation{Type: coordinator.Atomic}, []byte("secret"))
		for _, who := range []coordinator.Registration{
			{Name: "initiator", Key: partnerKey, Protocol: coordinator.Completion},
			{Name: "voter", Key: partnerKey, Protocol: coordinator.Durable, Callback: "http://127.0.0.1/voter"},
		} {
			_, err := e.Coordinator().Register(created.Context, who)
			require.NoError(r.t, err)
		}
	})
	return created
}

func say(in rules.Context, name, message string) func(*Engine) error {
	return func(e *Engine) error {
		_, err := e.Coordinator().Report(in.Context, name, partnerKey, coordinator.Report{Message: message})
		return err
	}
}

func (r *rig) stage(of rules.Context) string {
	t, err := r.engines["a"].Coordinator().Transaction(of.Transaction)
	require.NoError(r.t, err)
	return t.State
}

func TestARestoredCoordinatorDecidesNothingByItself(t *testing.T) {
	for how, want := range map[recovery.Resolution]string{"success": "commit", "failure": "rollback", recovery.Retry: "rollback"} {
		r := newRig(t, "a")
		undecided, decided := r.atomic(), r.atomic()
		r.must("a", say(undecided, "initiator", "commit"))
		r.must("a", say(decided, "initiator", "commit"))
		r.must("a", say(decided, "voter", "prepared"))
		r.now += time.Hour
		r.unpack("a", maps.Clone(r.stores["a"]))
		r.must("a", say(decided, "voter", "committed"))
		assert.Equal(t, "ended", r.stage(decided))

		r.restart("a")
		e := r.engines["a"]
		e.Begin(r.stores["a"], steady.Reading{Elapsed: r.now + time.Hour})
		require.NoError(t, say(undecided, "initiator", "commit")(e))
		out := e.Flush()
		assert.Empty(t, out.Callbacks)
		assert.Greater(t, out.Wake, time.Hour, "its deadline has passed, and must not keep the peer awake")
		list, _ := e.Coordinator().Transactions("", 1, false)
		assert.True(t, list[0].Held)
		assert.Equal(t, "faulted", list[0].State)

		r.tell("a", func(e *Engine) error { return e.Coordinator().Resolve(undecided.Transaction, how) })
		standing, err := e.Coordinator().Standing(undecided.Context, "voter", partnerKey)
		require.NoError(t, err)
		assert.EqualValues(t, want, standing.Message, how)
	}
}

func TestAMemberThatFindsOutARestoreHoldsOnlyTheOlderTransactions(t *testing.T) {
	r := linkedRig(t)
	older, released := r.atomic(), r.atomic()
	r.must("a", say(released, "initiator", "commit"))
	backup := maps.Clone(r.stores["a"])
	r.run(callB)
	r.restore("a", backup)
	require.Equal(t, "faulted", r.stage(older))
	assert.ErrorIs(t, r.try("a", say(older, "initiator", "rollback")), reject.ErrState)

	e := r.engines["a"]
	e.Begin(r.stores["a"], steady.Reading{Elapsed: r.now})
	require.NoError(t, e.Coordinator().Resolve(released.Transaction, recovery.Retry))
	assert.Len(t, e.Flush().Callbacks, 1, "its question is put again")
	younger := r.atomic()
	r.batch("a", (*Engine).HoldOlder)
	assert.Equal(t, []string{"faulted", "preparing", "preparing"}, []string{r.stage(older), r.stage(released), r.stage(younger)})
}

func TestAContextThatIsYoungerThanTheBackupIsNotCalledUnknown(t *testing.T) {
	r := newRig(t, "a")
	created := r.atomic()
	backup := maps.Clone(r.stores["a"])
	var late coordinator.Standing
	r.must("a", func(e *Engine) (err error) {
		late, err = e.Coordinator().Register(created.Context, coordinator.Registration{Name: "late", Key: partnerKey, Protocol: coordinator.Durable})
		return err
	})
	r.unpack("a", backup)
	_, err := r.engines["a"].Coordinator().Describe(late.Context)
	assert.ErrorIs(t, err, reject.ErrState)
}

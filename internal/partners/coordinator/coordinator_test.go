package coordinator

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
	"github.com/sojourn-engine/sojourn/recovery"
	public "github.com/sojourn-engine/sojourn/recovery/coordinator"
)

const partnerKey = "a-key-of-enough-letters"

// A bench drives a coordinator as a peer does.
type bench struct {
	*Coordinator
	t       *testing.T
	store   memstore.Memory
	elapsed time.Duration
	timers  map[string]steady.Time
	logs    []string
}

func newBench(t *testing.T) *bench {
	b := &bench{t: t, store: memstore.Memory{}, timers: map[string]steady.Time{}}
	db := &kv.DB{Store: b.store}
	b.Coordinator = New(Config{
		DB: db, Clock: steady.Start(db, steady.Reading{}), IDs: &ident.Source{Home: 1, Random: rand.New(rand.NewPCG(1, 0))},
		Run: 1, Retention: time.Hour, Log: func(message string) { b.logs = append(b.logs, message) },
	})
	return b
}

func (b *bench) restart() {
	config := b.config
	config.Run++
	b.Coordinator = New(config)
}

// flush ends a batch, and returns the questions that it has put.
func (b *bench) flush() (asked []string) {
	out := b.Flush()
	for _, timer := range out.Timers {
		require.Equal(b.t, b.timers[timer.Transaction], timer.Old)
		b.timers[timer.Transaction] = timer.New
	}
	for _, callback := range out.Callbacks {
		asked = append(asked, callback.Standing.Name+" "+callback.Standing.Message)
	}
	return asked
}

// wake lets time pass until the timer of a transaction fires.
func (b *bench) wake(id string) (waited time.Duration, asked []string) {
	require.NotZero(b.t, b.timers[id], "it has no timer")
	waited = time.Duration(b.timers[id] - b.config.Clock.Now())
	b.elapsed += waited
	b.config.Clock.Set(steady.Reading{Elapsed: b.elapsed})
	delete(b.timers, id)
	b.Wake(id)
	return waited, b.flush()
}

func (b *bench) begin(a public.Activation, partners ...public.Registration) rules.Context {
	a.Type = public.Atomic
	created, err := b.Activate(a, []byte("secret"))
	require.NoError(b.t, err)
	for _, r := range partners {
		r.Key = partnerKey
		_, err := b.Register(created.Context, r)
		require.NoError(b.t, err)
	}
	b.flush()
	return created
}

// withPartners begins a transaction whose participants are named 0, 1 and so on.
func (b *bench) withPartners(count int) rules.Context {
	var partners []public.Registration
	for i := range count {
		partners = append(partners, public.Registration{Name: strconv.Itoa(i), Protocol: public.Durable})
	}
	return b.begin(public.Activation{}, partners...)
}

// withVoter begins one with an initiator that polls and a voter that is called back.
func (b *bench) withVoter(a public.Activation) rules.Context {
	return b.begin(a, public.Registration{Name: "initiator", Protocol: public.Completion},
		public.Registration{Name: "voter", Protocol: public.Durable, Callback: "http://127.0.0.1/voter"})
}

func (b *bench) say(in rules.Context, name, message string) (asked []string) {
	_, err := b.Report(in.Context, name, partnerKey, public.Report{Message: message})
	require.NoError(b.t, err)
	return b.flush()
}

func (b *bench) view(of rules.Context) public.Transaction {
	view, err := b.Transaction(of.Transaction)
	require.NoError(b.t, err)
	return view
}

func TestAQuestionIsRepeatedEverMoreSlowlyAcrossRestarts(t *testing.T) {
	b := newBench(t)
	created := b.withVoter(public.Activation{})
	assert.Equal(t, []string{"voter prepare"}, b.say(created, "initiator", "commit"))
	for _, seconds := range []time.Duration{1, 2, 4, 8, 16, 30, 30} {
		b.restart()
		waited, asked := b.wake(created.Transaction)
		assert.Equal(t, seconds*time.Second, waited)
		assert.Equal(t, []string{"voter prepare"}, asked)
	}
	assert.Equal(t, []string{"voter commit"}, b.say(created, "voter", "prepared"))
	waited, _ := b.wake(created.Transaction)
	assert.Equal(t, time.Second, waited, "a new question begins with a short pause")
}

func TestATransactionThatNobodyAttendsToExpiresAndLeavesNoRecord(t *testing.T) {
	b := newBench(t)
	kv.Write(b.config.DB, keyOpen, 0)
	before := maps.Clone(b.store)
	created := b.withVoter(public.Activation{Expires: "20s", Choreography: "order", Instance: "7"})
	waited, asked := b.wake(created.Transaction)
	assert.Equal(t, 20*time.Second, waited)
	assert.Equal(t, []string{"voter rollback"}, asked)
	for len(asked) > 0 && b.elapsed < time.Hour {
		_, asked = b.wake(created.Transaction)
	}
	assert.Equal(t, 20*time.Second+presumeAfter, b.elapsed)
	assert.Equal(t, "ended", b.view(created).State)

	waited, _ = b.wake(created.Transaction)
	assert.Equal(t, b.config.Retention, waited)
	assert.Equal(t, before, b.store)
	_, err := b.Transaction(created.Transaction)
	assert.ErrorIs(t, err, reject.ErrUnknown)
	assert.ErrorIs(t, b.Checked(created.Transaction), reject.ErrUnknown)
	assert.ErrorIs(t, b.Resolve(created.Transaction, recovery.Retry), reject.ErrUnknown)
}

func TestARestoreHoldsOnlyWhatWasUndecidedAndOnlyOnce(t *testing.T) {
	b := newBench(t)
	undecided, decided := b.withVoter(public.Activation{}), b.withVoter(public.Activation{})
	b.say(undecided, "initiator", "commit")
	b.say(decided, "initiator", "rollback")
	b.restart()
	newer := b.withVoter(public.Activation{})
	b.HoldOlder()
	assert.Equal(t, []string{undecided.Transaction}, b.Touched())
	assert.Empty(t, b.flush())
	assert.True(t, b.view(undecided).Held)
	assert.False(t, b.view(newer).Held)
	assert.Zero(t, b.timers[undecided.Transaction], "a held transaction does not expire")
	require.Len(t, b.logs, 1)
	assert.Contains(t, b.logs[0], undecided.Transaction+" is faulted")

	require.NoError(t, b.Resolve(undecided.Transaction, recovery.Retry))
	assert.Equal(t, []string{"voter prepare"}, b.flush())
	b.HoldOlder()
	assert.False(t, b.view(undecided).Held)
}

func TestADecisionWaitsForTheCheckOfItsInstance(t *testing.T) {
	b := newBench(t)
	b.withVoter(public.Activation{Choreography: "order", Instance: "70"})
	created := b.withVoter(public.Activation{Choreography: "order", Instance: "7"})
	b.say(created, "initiator", "commit")
	assert.Empty(t, b.say(created, "voter", "prepared"))
	b.restart()
	assert.Equal(t, []string{created.Transaction}, b.Naming("order", "7"))
	assert.Equal(t, []string{created.Transaction}, b.Checking())
	require.NoError(t, b.Checked(created.Transaction))
	assert.Equal(t, []string{"voter commit"}, b.flush())
	assert.Equal(t, public.Success, b.Head(created.Transaction).Outcome)
	assert.Empty(t, b.Checking())
}

func TestARefusedRequestChangesNothing(t *testing.T) {
	b := newBench(t)
	created := b.withVoter(public.Activation{})
	before := maps.Clone(b.store)
	for _, a := range []public.Activation{{Type: "other"}, {Type: public.Atomic, Expires: "0s"}, {Type: public.Atomic, Expires: "9000h"}} {
		_, err := b.Activate(a, nil)
		assert.ErrorIs(t, err, reject.ErrInvalid, a)
	}
	_, err := b.Report(created.Context, "voter", partnerKey, public.Report{Message: "nonsense"})
	assert.ErrorIs(t, err, reject.ErrInvalid)
	_, err = b.Report(created.Context, "voter", "another key", public.Report{Message: "aborted"})
	assert.ErrorIs(t, err, reject.ErrKey)
	assert.ErrorIs(t, b.Resolve(created.Transaction, recovery.Skip), reject.ErrState)
	assert.Zero(t, b.Flush())
	assert.Equal(t, before, b.store)
}

func TestAParticipantsContextNamesItAsTheCaller(t *testing.T) {
	b := newBench(t)
	created := b.withPartners(1)
	standing, err := b.Standing(created.Context, "0", partnerKey)
	require.NoError(t, err)
	_, err = b.Register(standing.Context, public.Registration{Name: "callee", Key: partnerKey, Protocol: public.Durable})
	require.NoError(t, err)
	assert.Equal(t, "0", b.view(created).Participants[1].Caller)

	b.restart()
	b.store.Delete(participantKey(created.Transaction, 0))
	_, err = b.Describe(standing.Context)
	assert.ErrorIs(t, err, reject.ErrState, "the store is older than the context")
}

func TestAPartnersMessageWritesOnlyItsOwnRecord(t *testing.T) {
	b := newBench(t)
	created := b.withPartners(rules.MaxParticipants)
	before := maps.Clone(b.store)
	_, err := b.Register(created.Context, public.Registration{Name: "more", Key: partnerKey, Protocol: public.Durable})
	require.ErrorContains(t, err, "the most that it may")
	b.say(created, "7", "readOnly")
	var written []string
	for key, value := range b.store {
		// A record that is written again is another slice, even with the same bytes.
		if old := before[key]; !bytes.Equal(old, value) || len(value) > 0 && &old[0] != &value[0] {
			written = append(written, key)
		}
	}
	assert.Equal(t, []string{participantKey(created.Transaction, 7)}, written)
}

func TestOpenTransactionsAreBounded(t *testing.T) {
	b := newBench(t)
	kv.Write(b.config.DB, keyOpen, maxOpen-1)
	created := b.withPartners(1)
	_, err := b.Activate(public.Activation{Type: public.Atomic}, nil)
	require.ErrorIs(t, err, reject.ErrBusy)
	b.say(created, "0", "aborted")
	b.withPartners(0)
}

func TestADamagedTransactionIsNotTakenForAnAbortedOne(t *testing.T) {
	b := newBench(t)
	created := b.withPartners(2)
	b.store[participantKey(created.Transaction, 0)] = []byte{0xff}
	b.restart()
	_, err := b.Standing(created.Context, "1", partnerKey)
	require.ErrorContains(t, err, "damaged")
	require.NotErrorIs(t, err, reject.ErrUnknown)
}

func TestTransactionsArePagedInEitherOrder(t *testing.T) {
	b := newBench(t)
	first, second := b.withPartners(1).Transaction, b.withPartners(1).Transaction
	for newest, want := range map[bool][]string{false: {first, second}, true: {second, first}} {
		one, next := b.Transactions("", 1, newest)
		rest, end := b.Transactions(next, 5, newest)
		require.Len(t, rest, 1)
		assert.Equal(t, want, []string{one[0].ID, rest[0].ID})
		assert.Empty(t, end)
	}
}

func TestAPartnerNeedsItsContextAndItsKey(t *testing.T) {
	b := newBench(t)
	created := b.withPartners(1)
	described, err := b.Describe(created.Context)
	require.NoError(t, err)
	assert.Equal(t, created, described)
	_, err = b.Describe(strings.Replace(created.Context, ".0.", ".1.", 1))
	assert.ErrorIs(t, err, reject.ErrUnknown, "one caller's proof does not serve for another")
	_, err = b.Standing(created.Context, "0", "another key")
	assert.ErrorIs(t, err, reject.ErrKey)
}

func TestTheMarksOfATransactionAreListedWhicheverReleaseStoredIt(t *testing.T) {
	for _, older := range []bool{false, true} {
		b := newBench(t)
		created := b.withVoter(public.Activation{})
		id := created.Transaction
		b.say(created, "initiator", "commit")
		b.say(created, "voter", "prepared")
		require.NoError(t, b.Resolve(id, recovery.Abandon))
		b.flush()
		require.NoError(t, b.Invalidate(id, "bank", "too late"))
		b.flush()
		if older {
			var f filing
			require.NoError(t, wire.Unmarshal(b.store[headKey(id)], &f))
			f.SavedUnsettled, f.Violations = nil, nil
			b.store[headKey(id)] = wire.Marshal(f)
		}
		for range 2 {
			b.restart()
			list, _ := b.Transactions("", 1, false)
			assert.Equal(t, 1, list[0].Unsettled)
			assert.Equal(t, []string{"bank has broken the choreography, as found after the decision: too late"}, list[0].Violations)
			if list[0].State == "faulted" {
				require.NoError(t, b.Resolve(id, recovery.Skip))
				b.flush()
			}
		}
		assert.Equal(t, "ended", b.view(created).State)
	}
}

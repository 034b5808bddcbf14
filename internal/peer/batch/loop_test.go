package batch

import (
	"errors"
	"maps"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/testing/fakekeys"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
	"github.com/sojourn-engine/sojourn/process"
)

var errFull = errors.New("full")

// A rig is a loop on a disk that fails on request.
type rig struct {
	*Loop
	t            *testing.T
	store        memstore.Memory
	now          time.Duration
	full, behind bool
	breakAfter   int // if not zero, the transaction breaks off after so many events
	seed         uint64
}

func (r *rig) Update(run func(kv.Store)) (err error) {
	defer func() {
		if cause := recover(); cause == errFull { //nolint:errorlint // it is the very value
			err = errFull
		} else if cause != nil {
			panic(cause)
		}
	}()
	draft := maps.Clone(r.store)
	run(draft)
	if r.full {
		return errFull
	}
	r.store = draft
	return nil
}

func (r *rig) View(read func(kv.Store) error) error { return read(r.store) }
func (r *rig) Behind() bool                         { return r.behind }

func newRig(t *testing.T, store memstore.Memory) *rig {
	r := &rig{t: t, store: store, seed: uint64(len(store))}
	r.Loop = New(Config{
		Disk: r,
		Now: func() steady.Reading {
			return steady.Reading{Boot: "1", Elapsed: r.now, Wall: time.Unix(1_800_000_000, 0).Add(r.now)}
		},
		Engine: func() engine.Config {
			r.seed++
			return engine.Config{ID: "a", Keys: fakekeys.Keys("a"), Seed: r.seed, Strict: true}
		},
	})
	return r
}

func (r *rig) step(events ...*Event) Result {
	drawn := 0
	return r.Step(func() *Event {
		if r.breakAfter != 0 && drawn == r.breakAfter {
			r.breakAfter = 0
			panic(errFull)
		}
		if drawn == len(events) {
			return nil
		}
		drawn++
		return events[drawn-1]
	})
}

// submit returns an event that starts a process which waits for ever.
func (r *rig) submit(id *string) *Event {
	g, err := load.Definition([]byte("dpdl: 1\nname: p\nsteps: [{id: wait, await: go}]"), process.Limits{})
	require.NoError(r.t, err)
	return &Event{Tell: func(e *engine.Engine) (err error) {
		*id, err = e.Submit(g, nil, "", nil)
		return err
	}}
}

func status(id *string, into *agent.Status) *Event {
	return &Event{Read: func(e *engine.Engine) (err error) {
		*into, err = e.Status(*id)
		return err
	}}
}

func TestTheFirstStepOnlyStartsTheEngine(t *testing.T) {
	r := newRig(t, memstore.Memory{})
	var id string
	result := r.step(r.submit(&id))
	assert.True(t, result.Started && result.Committed)
	assert.Nil(t, result.Restored)
	assert.Empty(t, id)
}

func TestAFailedCommitLetsNothingOutAndStillAnswersQuestions(t *testing.T) {
	r := newRig(t, memstore.Memory{})
	r.step()
	var kept, lost string
	require.True(t, r.step(r.submit(&kept)).Committed)

	r.full = true
	var s, missing agent.Status
	submit, read, readLost := r.submit(&lost), status(&kept, &s), status(&lost, &missing)
	result := r.step(submit, &Event{Link: &Link{Peer: "b", Up: true}}, read, readLost)
	assert.Equal(t, Result{Failure: errFull, NewOutage: true}, result)
	assert.ErrorIs(t, submit.Err, errFull)
	assert.NoError(t, read.Err)
	assert.Equal(t, agent.Running, s.State)
	assert.ErrorIs(t, readLost.Err, reject.ErrUnknown)
	assert.Nil(t, r.Engine())

	// The next engine greets the member whose link came up during the outage.
	r.full = false
	result = r.step()
	require.Len(t, result.Output.Frames, 1)
	assert.Equal(t, "b", result.Output.Frames[0].To)
	assert.ErrorIs(t, r.Unwritable(), errFull)
	r.now += outageOver + 1
	assert.NoError(t, r.Unwritable())
}

func TestEventsBehindABrokenTransactionAreRefusedToo(t *testing.T) {
	r := newRig(t, memstore.Memory{})
	r.step()
	var id string
	first, second := r.submit(&id), r.submit(&id)
	r.breakAfter = 1
	r.step(first, second)
	assert.ErrorIs(t, first.Err, errFull)
	assert.ErrorIs(t, second.Err, errFull)
}

func TestStartsAreSpacedOutWhileTheyFail(t *testing.T) {
	r := newRig(t, memstore.Memory{})
	r.full = true
	var pauses []time.Duration
	for i := range 8 {
		result := r.step()
		assert.True(t, result.Started)
		assert.Equal(t, i == 0, result.NewOutage)
		pauses, r.now = append(pauses, (r.Due()-r.now)/time.Millisecond), r.Due()
	}
	assert.Equal(t, []time.Duration{0, 100, 200, 400, 800, 1600, 2000, 2000}, pauses)

	r.now--
	var id string
	early := r.submit(&id)
	assert.Zero(t, r.step(early))
	assert.ErrorIs(t, early.Err, errFull)
}

func TestAnOlderStoreIsHeldOnceItsStartIsDurable(t *testing.T) {
	original := newRig(t, memstore.Memory{})
	original.step()
	var id string
	original.step(original.submit(&id))

	for name, want := range map[string]*Restore{"archive": {Backup: "2027-01-02T03:04:05Z"}, "lost commits": {}, "plain copy": nil} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, maps.Clone(original.store))
			r.behind = name == "lost commits"
			if name == "archive" {
				MarkBackup(r.store, time.Date(2027, 1, 2, 3, 4, 5, 0, time.UTC))
			}
			r.full = true
			assert.Nil(t, r.step().Restored)
			r.full = false
			assert.Equal(t, want, r.step().Restored)
			assert.Empty(t, BackupTime(r.store))
			var s agent.Status
			r.step(status(&id, &s))
			assert.Equal(t, want != nil, s.State == agent.Faulted)
		})
	}
}

package provider

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
)

func TestRepeatsSlowDownAndHeedTheService(t *testing.T) {
	const now = steady.Time(1)
	task, random := new(branch.Task), rand.New(rand.NewPCG(1, 0))
	for repeat := range 40 {
		Repeat(task, Result{Outcome: Unsent, Reason: "no connection"}, now, random)
		want := 30 * time.Second
		if repeat < 30 {
			want = min(100*time.Millisecond<<repeat, 3*time.Second)
		}
		assert.InEpsilon(t, float64(want), float64(task.Wake-now), 0.5, repeat)
	}
	assert.Equal(t, "no connection", task.Reason)
	assert.False(t, task.Doubtful, "a call that was never sent cannot have acted")

	Repeat(task, Result{Outcome: Unknown}, now, random)
	Repeat(task, Result{Outcome: Unsent, RetryAfter: time.Hour}, now, random)
	assert.True(t, task.Doubtful, "a later try does not clear the doubt about an earlier one")
	assert.Equal(t, now.Add(time.Hour), task.Wake)
}

func TestAConflictIsARefusalUnlessAnEarlierTryMayStillRun(t *testing.T) {
	conflict, slow := Result{Outcome: Conflict}, Result{Outcome: Conflict, Timeout: time.Hour}
	type try struct {
		minute time.Duration
		result Result
		want   Outcome
	}
	for name, c := range map[string]struct {
		doubtful bool
		tries    []try
	}{
		"at the first try":     {false, []try{{0, conflict, Refused}}},
		"asked to repeat":      {false, []try{{0, Result{Outcome: Conflict, RetryAfter: time.Second}, Unknown}}},
		"for five minutes":     {true, []try{{0, conflict, Unknown}, {4, conflict, Unknown}, {5, conflict, Refused}}},
		"or for its timeout":   {true, []try{{0, slow, Unknown}, {59, slow, Unknown}, {60, slow, Refused}}},
		"anew after a silence": {true, []try{{0, conflict, Unknown}, {4, Result{}, Unknown}, {6, conflict, Unknown}, {7, Result{Outcome: Done}, Done}}},
	} {
		task := new(branch.Task)
		task.Doubtful = c.doubtful
		for _, try := range c.tries {
			assert.Equal(t, try.want, Interpret(task, try.result, steady.Time(1).Add(try.minute*time.Minute)).Outcome, "%s, minute %d", name, try.minute)
		}
	}
}

// A strict service refuses a repeat that differs from the first call with its key.
func TestARecordSaysWhenItHasChangedAndKeepsItsFirstOutput(t *testing.T) {
	verbs := []journal.Verb{journal.Do, journal.Prepare, journal.Undo, journal.Commit, journal.Rollback, journal.Confirm}
	rapid.Check(t, func(t *rapid.T) {
		e := Effect{At: 1, Traits: journal.Traits{Prepared: true}}
		for range 12 {
			before, verb := e, rapid.SampledFrom(verbs).Draw(t, "verb")
			require.Equal(t, e.NoteAsked(verb), e != before)
			asked := e
			changed := e.Note(verb, Result{
				Outcome: rapid.SampledFrom([]Outcome{Done, Done, Unknown, Refused, Unsent, Failed}).Draw(t, "outcome"),
				Output:  rapid.SampledFrom([]any{nil, "one", "two"}).Draw(t, "output"),
			})
			require.True(t, changed || e == asked, "a change would not be written")
			require.True(t, before.Output.V == nil || e.Output == before.Output)
			require.NoError(t, e.Valid())
		}
	})
}

func TestAnUndoGetsANewKeyWheneverTheOldAnswerNoLongerHolds(t *testing.T) {
	var e Effect
	e.NoteAsked(journal.Undo)
	assert.False(t, e.Note(journal.Undo, Result{Outcome: Unknown}))
	assert.Equal(t, "e-undo", e.Key("e", journal.Undo, 0))
	e.Note(journal.Undo, Result{Outcome: Refused})
	assert.Equal(t, UndoRefused, e.Stage)
	assert.Equal(t, "e-undo-2", e.Key("e", journal.Undo, 1))
	e.Note(journal.Undo, Result{Outcome: Done})
	assert.Equal(t, Undone, e.Stage)

	e.Note(journal.Do, Result{Outcome: Done})
	assert.Equal(t, "e-undo-late-2", e.Key("e", journal.Undo, 1))
	assert.Equal(t, "e-do", e.Key("e", journal.Do, 0))
}

func TestCallsThatHangDoNotKeepOutTheirUndos(t *testing.T) {
	calls, services := NewCalls(8), map[string]directory.Service{"s": {Concurrency: 1}}
	do := Open{Agent: agenda.Address{Process: "p"}, Lane: LaneOf(journal.Do, "s")}
	id := calls.Start(do)
	assert.NotEqual(t, id, NewCalls(80).Start(do), "another run has other ids")
	assert.Zero(t, calls.Room(LaneOf(journal.Prepare, "s"), services))
	assert.Equal(t, 1, calls.Room(LaneOf(journal.Undo, "s"), services))
	assert.Equal(t, defaultConcurrency, calls.Room(LaneOf(journal.Do, "other"), services))
	assert.True(t, calls.IsOpen(id) && calls.AnyOf("p") && !calls.AnyOf("q"))

	ended, _ := calls.End(id)
	assert.Equal(t, do, ended)
	_, twice := calls.End(id)
	assert.False(t, twice || calls.IsOpen(id) || calls.AnyOf("p"))
	assert.Equal(t, 1, calls.Room(do.Lane, services))
}

func TestAFreedLaneIsOfferedUntilItWakesNobody(t *testing.T) {
	calls := NewCalls(0)
	for _, lane := range []Lane{"+b", "+a", "+b"} {
		calls.End(calls.Start(Open{Lane: lane}))
	}
	var offered []Lane
	for round := range 3 {
		assert.Equal(t, round == 0, calls.Refill(func(lane Lane) bool {
			offered = append(offered, lane)
			return round == 0 && lane == "+b"
		}))
	}
	assert.Equal(t, []Lane{"+a", "+b", "+b"}, offered)
}

func TestAServiceTakesTheVerbsThatItDeclares(t *testing.T) {
	for service, want := range map[*directory.Service][]journal.Verb{
		{}:                               {journal.Do},
		{Undo: true}:                     {journal.Do, journal.Undo},
		{Protected: true, Confirm: true}: {journal.Prepare, journal.Commit, journal.Rollback, journal.Confirm},
	} {
		for _, verb := range []journal.Verb{journal.Do, journal.Prepare, journal.Undo, journal.Commit, journal.Rollback, journal.Confirm} {
			assert.Equal(t, slices.Contains(want, verb), Can(*service, verb), verb)
		}
	}
}

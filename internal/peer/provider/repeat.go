package provider

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
)

const (
	// A call that settles nothing is repeated after firstRepeat, then at twice the
	// interval up to quickRepeat, and after quickRepeats of them every slowRepeat.
	firstRepeat  = 100 * time.Millisecond
	quickRepeat  = 3 * time.Second
	quickRepeats = 30
	slowRepeat   = 30 * time.Second

	// conflictPatience is the least time for which a service is believed that an
	// earlier try is still running. It is the default timeout of a call: a service
	// whose own is shorter may well go on working after the peer has hung up.
	conflictPatience = 5 * time.Minute
)

// Interpret decides what a [Conflict] means for a task, and leaves other results as they are.
//
// If an earlier try went unanswered, it may still be running, and to take the
// conflict for a refusal would send the undo ahead of the effect. So the call is
// repeated, as it also is if the service asks for that. Many services say 409
// for a plain "no", though, so after a while it counts as one.
func Interpret(task *branch.Task, result Result, now steady.Time) Result {
	if result.Outcome == Unknown {
		task.ConflictSince = 0 // this try may be the one that runs now
	}
	if result.Outcome != Conflict {
		return result
	}
	task.ConflictSince = cmp.Or(task.ConflictSince, now)
	patient := now < task.ConflictSince.Add(max(conflictPatience, result.Timeout))
	result.Outcome = Refused
	if patient && (task.Doubtful || result.RetryAfter > 0) {
		result.Outcome = Unknown
	}
	return result
}

// Repeat sets the time at which a task's call is made again, after a result that has
// settled nothing.
func Repeat(task *branch.Task, result Result, now steady.Time, random *rand.Rand) {
	delay := slowRepeat
	if task.Repeats < quickRepeats {
		delay = min(firstRepeat<<min(task.Repeats, 16), quickRepeat)
	}
	// bugpoint: repeat-call
	task.Repeats++
	task.Doubtful = task.Doubtful || result.Outcome == Unknown
	task.Wake, task.Reason = now.Add(max(steady.Jitter(delay, random), result.RetryAfter)), branch.Clip(result.Reason)
}

// Note brings the record up to date with the result of a call, and reports whether
// that has changed it.
func (e *Effect) Note(verb journal.Verb, result Result) bool {
	switch done := result.Outcome == Done; {
	case !done && result.Outcome != Refused && result.Outcome != Failed, verb == journal.Confirm:
		return false
	case verb.Begins():
		return done && e.noteAnswer(result.Output)
	case verb == journal.Commit && done:
		e.Traits.Prepared = false
	case verb == journal.Commit:
		return false
	case done:
		e.Stage = Undone
	default:
		e.Stage = UndoRefused
	}
	return true
}

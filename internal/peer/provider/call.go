package provider

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
)

// A Call asks the driver to invoke a local service once, and to give the engine exactly one [Result] for
// it. The engine bounds how many are open at a time, so the driver starts each at once and queues none.
type Call struct {
	ID      uint64 // to give back to the engine with the result
	Service string
	Verb    journal.Verb
	Process string
	Step    string
	Effect  string // names the effect, and is the same on a do and its follow-ups
	Key     string // the idempotency key, which is the same on every repeat of one call
	Input   map[string]any
	Output  any                // for a follow-up: what the do returned, nil where that is unknown
	Trace   tracecontext.Trace // of the process; zero if it has none
}

// An Outcome is what is known of a call once it has returned.
type Outcome uint8

// The outcomes of a call.
const (
	Unknown Outcome = iota // it may have acted; repeat it with the same key
	Done                   // it acted
	Refused                // it did not act and will not
	Unsent                 // it provably never reached the service; repeat it
	// Failed is for a call that may have acted, and of which a repeat would tell no
	// more, such as one that was answered with a redirect. It fails its step as a
	// refusal does, and is undone as one of unknown outcome is.
	Failed
	// Conflict is HTTP's 409, which has two meanings: "no", and "an earlier call with this key is still
	// running". Only the engine knows of earlier calls, so it decides which is meant.
	Conflict
)

// A Result is a service's answer to a [Call].
type Result struct {
	Outcome    Outcome
	Output     any           // a value as package value defines them
	Reason     string        // why it is not Done
	RetryAfter time.Duration // the least the service wants to wait for a repeat; zero if it named no time
	Timeout    time.Duration // how long the service is allowed for one call
	// Unusable marks a Done whose output broke a limit or is no value, as Reason says. The step fails and
	// its effect is undone. If part of the output could be read, Output has it for the follow-ups, and
	// then the step fails only if it uses its output.
	Unusable bool
}

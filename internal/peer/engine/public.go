package engine

import (
	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/recovery"
)

// The core takes and returns the types that programs see. Elsewhere in this
// package, agent and recovery name the machinery behind them.
type (
	State   = agent.State
	Status  = agent.Status
	Failure = agent.Failure
	Kept    = agent.Kept
	Waiting = agent.Waiting
	Event   = agent.Event
	Task    = agent.Task
	Field   = agent.Field
	Peer    = agent.Peer
	Tie     = agent.Tie

	Resolution = recovery.Resolution
	Conflicts  = recovery.Conflicts
	Dependant  = recovery.Dependant
)

// The values of [State] and [Resolution].
const (
	Running     = agent.Running
	Undoing     = agent.Undoing
	Completed   = agent.Completed
	Compensated = agent.Compensated
	Faulted     = agent.Faulted

	Retry   = recovery.Retry
	Skip    = recovery.Skip
	Abandon = recovery.Abandon
)

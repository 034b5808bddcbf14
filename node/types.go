package node

import (
	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/node/internal/api"
	"github.com/sojourn-engine/sojourn/node/internal/store"
	"github.com/sojourn-engine/sojourn/recovery"
)

// What a peer reports. Each marshals to the JSON of the command line.
type (
	// A Status is what is known of a process.
	Status = agent.Status
	// A State is how a process as a whole stands.
	State = agent.State
	// A Failure is why a process is being undone, or else why it has faulted.
	Failure = agent.Failure
	// Kept is an effect that could not be undone.
	Kept = agent.Kept
	// Waiting says where one branch is and what it waits for.
	Waiting = agent.Waiting
	// An Event is one line of a trail.
	Event = agent.Event
	// A Task is a question or a notice that waits for its user.
	Task = agent.Task
	// A Field is one thing that a person fills in.
	Field = agent.Field
	// A Peer is a member as this peer knows it.
	Peer = agent.Peer
	// A Dependant is a process with a later call that conflicts with one of another.
	Dependant = recovery.Dependant
	// A Tie is something that keeps a draining peer from being free to go.
	Tie = agent.Tie
	// A Finding is the result of one check by [Diagnose].
	Finding = agent.Finding
)

// The states. A process has ended once it is Completed or Compensated.
const (
	Running     = agent.Running
	Undoing     = agent.Undoing
	Completed   = agent.Completed
	Compensated = agent.Compensated
	Faulted     = agent.Faulted
)

// Conflicts says which calls of a service must be ordered between processes.
type Conflicts = recovery.Conflicts

// A Resolution is a person's decision on a process that is faulted or stuck.
type Resolution = recovery.Resolution

// The resolutions.
const (
	Retry   = recovery.Retry   // try the undo again
	Skip    = recovery.Skip    // accept it as not undone
	Abandon = recovery.Abandon // stop waiting for what is out of reach, and undo the rest
)

// Errors, for [errors.Is]. A request that fails with one of them, other than
// ErrDamaged and ErrUnreachable, has changed nothing.
var (
	// ErrInvalid occurs when a request is wrong in itself. For a definition
	// the error is also a process.Problems.
	ErrInvalid = reject.ErrInvalid
	// ErrNotFound occurs when there is no such process, task, service or member.
	ErrNotFound = reject.ErrUnknown
	// ErrState occurs when the state of the process forbids the request.
	ErrState = reject.ErrState
	// ErrBusy occurs when the peer holds as many agents as it may.
	ErrBusy = reject.ErrBusy
	// ErrFull occurs when the disk or Limits.StoreBytes leaves no room. Reads
	// still work, and processes go on once there is room.
	ErrFull = store.ErrFull
	// ErrLocked occurs when another peer is running on the home folder.
	ErrLocked = store.ErrLocked
	// ErrDamaged occurs when the store is not intact. The peer stops, or does
	// not start, and leaves the file as it is.
	ErrDamaged = store.ErrDamaged
	// ErrUnreachable occurs when the peer that made an invitation does not answer.
	// The same code may be tried again.
	ErrUnreachable = api.ErrUnreachable
	// ErrClosed occurs when the peer has stopped or is stopping.
	ErrClosed = api.ErrClosed
)

// A refusal is one of the errors above in the words of its cause.
type refusal struct{ kind, cause error }

func (r refusal) Error() string   { return r.cause.Error() }
func (r refusal) Unwrap() []error { return []error{r.kind, r.cause} }

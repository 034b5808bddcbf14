package node

import (
	"github.com/sojourn-engine/sojourn/node/core"
	"github.com/sojourn-engine/sojourn/node/internal/api"
	"github.com/sojourn-engine/sojourn/node/internal/store"
)

// What a peer reports. Each marshals to the JSON of the command line.
type (
	// Status is what is known of a process.
	Status = core.Status
	// A State is how a process as a whole stands.
	State = core.State
	// A Failure is why a process is being undone, or else why it has faulted.
	Failure = core.Error
	// Kept is an effect that could not be undone.
	Kept = core.Kept
	// Waiting says where one branch is and what it waits for.
	Waiting = core.Waiting
	// An Event is one line of a trail.
	Event = core.Event
	// A Task is a question or a notice that waits for its user.
	Task = core.Task
	// A Field is one thing that a person fills in.
	Field = core.Field
	// A Peer is a member as this peer knows it. It has the fields of [core.Peer],
	// and while it is connected Link and Via: Link is "tcp", "quic" or "relay",
	// and Via the id of that relay.
	Peer = api.Member
	// A Dependant is a process with a later call that conflicts with one of another.
	Dependant = core.Dependant
	// A Tie is something that keeps a draining peer from being free to go.
	Tie = core.Tie
)

// The states. A process has ended once it is Completed or Compensated.
const (
	Running     = core.Running
	Undoing     = core.Undoing
	Completed   = core.Completed
	Compensated = core.Compensated
	Faulted     = core.Faulted
)

// A Resolution is a person's decision on a process that is faulted or stuck.
type Resolution = core.Resolution

// The resolutions.
const (
	Retry   = core.Retry   // try the undo again
	Skip    = core.Skip    // accept it as not undone
	Abandon = core.Abandon // stop waiting for what is out of reach, and undo the rest
)

// Errors, for [errors.Is]. A request that fails with one of them, other than
// ErrDamaged and ErrUnreachable, has changed nothing.
var (
	// ErrInvalid occurs when a request is wrong in itself. For a definition
	// the error is also a process.Problems.
	ErrInvalid = core.ErrInvalid
	// ErrNotFound occurs when there is no such process, task, service or member.
	ErrNotFound = core.ErrUnknown
	// ErrState occurs when the state of the process forbids the request.
	ErrState = core.ErrState
	// ErrBusy occurs when the peer holds as many agents as it may.
	ErrBusy = core.ErrBusy
	// ErrFull occurs when the disk or [Limits.StoreBytes] leaves no room. Reads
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

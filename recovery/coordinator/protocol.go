package coordinator

// A Type says how a transaction is decided.
type Type string

// The types.
const (
	Atomic        Type = "atomic"        // two-phase commit
	AtomicOutcome Type = "atomicOutcome" // a business activity in which all are vital
	MixedOutcome  Type = "mixedOutcome"  // one that may succeed without some
)

// A Protocol is what one participant and the coordinator say to each other.
type Protocol string

// The protocols. The first three belong to [Atomic].
const (
	Completion            Protocol = "completion" // the initiator's: it says commit or rollback
	Volatile              Protocol = "volatile"
	Durable               Protocol = "durable"
	ParticipantCompletion Protocol = "participantCompletion" // it reports completed unasked
	CoordinatorCompletion Protocol = "coordinatorCompletion" // it is asked to complete
)

// An Outcome is a decision. It never changes.
type Outcome string

// The outcomes.
const (
	Success Outcome = "success"
	Failure Outcome = "failure"
)

// An Activation asks for a new transaction.
type Activation struct {
	Type    Type   `json:"type"`
	Expires string `json:"expires,omitempty"` // how long it may stay undecided; default 5m

	// With a choreography, success waits for a check of the instance: by this
	// peer's monitor, or if delegated by a supervisor.
	Choreography string `json:"choreography,omitempty"`
	Instance     string `json:"instance,omitempty"`
	Delegated    bool   `json:"delegated,omitempty"`
}

// A Registration asks to take part. The context under which it is made names its
// caller. It can be repeated.
type Registration struct {
	Name     string   `json:"name" cbor:"1,keyasint"` // unique in the transaction
	Key      string   `json:"key" cbor:"2,keyasint"`  // a secret that signs its messages, both ways
	Protocol Protocol `json:"protocol" cbor:"3,keyasint"`
	Callback string   `json:"callback,omitempty" cbor:"4,keyasint,omitempty"` // a URL; without one it polls
	Role     string   `json:"role,omitempty" cbor:"5,keyasint,omitempty"`     // in the choreography

	Calls    int    `json:"calls,omitempty" cbor:"6,keyasint,omitempty"` // how many will register under it
	Group    string `json:"group,omitempty" cbor:"7,keyasint,omitempty"` // among which its caller chooses
	NonVital bool   `json:"nonVital,omitempty" cbor:"8,keyasint,omitempty"`
	// A supervisor is a root above the initiator. It is asked to complete last.
	Supervisor bool `json:"supervisor,omitempty" cbor:"9,keyasint,omitempty"`
}

// A Report is a participant's message.
type Report struct {
	Message string   `json:"message"`
	Reason  string   `json:"reason,omitempty"`
	Group   string   `json:"group,omitempty"`   // with choose
	Chosen  []string `json:"chosen,omitempty"`  // with choose: names
	Invalid []string `json:"invalid,omitempty"` // with a supervisor's completed: roles
}

// A Standing is what a participant is told, in every answer and every callback.
type Standing struct {
	Transaction string   `json:"transaction"`
	Name        string   `json:"name"`
	State       State    `json:"state"`
	Message     string   `json:"message,omitempty"` // what it is asked to do
	Outcome     Outcome  `json:"outcome,omitempty"` // of the whole transaction
	Context     string   `json:"context"`           // for those that it calls
	VitalRoles  []string `json:"vitalRoles,omitempty"`
}

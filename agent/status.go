package agent

import "time"

// A State is how a process as a whole stands.
type State string

// The states. A process has ended once it is Completed or Compensated.
const (
	Running     State = "running"
	Undoing     State = "undoing"
	Completed   State = "completed"
	Compensated State = "compensated"
	Faulted     State = "faulted"
)

// Settled reports whether nothing more will happen without a person.
func (s State) Settled() bool { return s == Completed || s == Compensated || s == Faulted }

// A Status is what a peer knows of a process. Its home peer knows the most.
type Status struct {
	ID      string         `json:"id"`
	Name    string         `json:"name"`
	State   State          `json:"state"`
	Home    string         `json:"home"`
	Created time.Time      `json:"created"`
	Ended   time.Time      `json:"ended,omitzero"`
	Data    map[string]any `json:"data"`
	Error   *Failure       `json:"error,omitempty"`
	Kept    []Kept         `json:"kept"`
	Waiting []Waiting      `json:"waiting"`
	Trail   []Event        `json:"trail"`
	Signals []string       `json:"signals,omitempty"` // those that its steps await
}

// A Failure is why a process is being undone, or else why it has faulted.
type Failure struct {
	Step    string `json:"step"`
	Kind    string `json:"kind"` // service, provider, timeout, cancelled, expression or limit
	Message string `json:"message"`
}

// Kept is an effect that could not be undone.
type Kept struct {
	Step   string `json:"step"`
	Peer   string `json:"peer"`
	Reason string `json:"reason"`
	Effect string `json:"effect,omitempty"` // as its service knows it
}

// Waiting says where one branch is and what it waits for.
type Waiting struct {
	Step    string `json:"step"`
	Peer    string `json:"peer"`
	Reason  string `json:"reason"`
	Faulted bool   `json:"faulted,omitempty"` // it waits for a person to resolve it
	// Process is another that it waits for, with which it conflicts on Key.
	Process string `json:"process,omitempty"`
	Key     string `json:"key,omitempty"`
	// Code tells some reasons apart for programs: signal, branches, held, cycle or
	// call-in-doubt. It is empty for the others, and a later release may add more.
	Code   string `json:"code,omitempty"`
	Signal string `json:"signal,omitempty"` // the one that it awaits
}

// An Event is one line of a trail.
type Event struct {
	Step string `json:"step"`
	Peer string `json:"peer"`
	// Event is done, failed, skipped, undone, kept, prepared, committed,
	// rolled-back, confirmed, faulted or retried.
	Event string    `json:"event"`
	At    time.Time `json:"at"`
	Note  string    `json:"note,omitempty"`
}

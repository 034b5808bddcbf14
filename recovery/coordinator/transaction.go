package coordinator

import "time"

// A Transaction is one that a peer coordinates, as its operator sees it. It holds no secret.
type Transaction struct {
	ID           string        `json:"id"`
	Type         Type          `json:"type"`
	State        string        `json:"state"` // preparing, finishing, aborting, faulted or ended
	Outcome      Outcome       `json:"outcome,omitempty"`
	Reason       string        `json:"reason,omitempty"` // of a failure
	Fault        string        `json:"fault,omitempty"`
	Choreography string        `json:"choreography,omitempty"`
	Instance     string        `json:"instance,omitempty"`
	Checking     bool          `json:"checking,omitempty"` // its success waits for the monitor
	Held         bool          `json:"held,omitempty"`     // it is faulted by a restore, and may have been decided since the backup
	Created      time.Time     `json:"created"`
	Participants []Participant `json:"participants,omitempty"` // callers before their callees

	// Unsettled counts the participants that are [Participant.Unsettled]. Unless it
	// is zero, the Outcome may not be true of all the work.
	Unsettled int `json:"unsettled,omitempty"`
	// Violations are the first 16 breaches of the choreography that were found after
	// the decision. They stay when the fault that they caused is resolved.
	Violations []string `json:"violations,omitempty"`
}

// A Participant is one registration in a [Transaction].
type Participant struct {
	Name       string   `json:"name"`
	Caller     string   `json:"caller,omitempty"`
	Protocol   Protocol `json:"protocol"`
	State      State    `json:"state"`
	Role       string   `json:"role,omitempty"`
	Group      string   `json:"group,omitempty"`
	Chosen     bool     `json:"chosen,omitempty"`
	Vital      bool     `json:"vital,omitempty"`
	Invalid    bool     `json:"invalid,omitempty"`
	Supervisor bool     `json:"supervisor,omitempty"`
	Reason     string   `json:"reason,omitempty"`
	// Unsettled says that it was skipped, or that its answer to the outcome is no
	// longer awaited. Its work may stand or not, whatever the outcome.
	Unsettled bool `json:"unsettled,omitempty"`
}

package coordinator

// A State is the coordinator's view of one participant.
type State string

// The states: of all, of two-phase commit, and of a business activity.
const (
	Active  State = "active"
	Failed  State = "failed"  // it has said fail, and waits for a person
	Skipped State = "skipped" // a person has taken it out

	Preparing  State = "preparing"
	Prepared   State = "prepared"
	ReadOnly   State = "readOnly"
	Committing State = "committing"
	Committed  State = "committed"
	Aborting   State = "aborting"
	Aborted    State = "aborted"

	Completing   State = "completing"
	Completed    State = "completed"
	Closing      State = "closing"
	Closed       State = "closed"
	Compensating State = "compensating"
	Compensated  State = "compensated"
	Canceling    State = "canceling"
	Canceled     State = "canceled"
	Exited       State = "exited"
	NotCompleted State = "notCompleted"
)

// Asks returns the message that is repeated to a participant in this state, or "".
func (s State) Asks() string {
	switch s {
	case Preparing:
		return "prepare"
	case Committing:
		return "commit"
	case Aborting:
		return "rollback"
	case Completing:
		return "complete"
	case Closing:
		return "close"
	case Compensating:
		return "compensate"
	case Canceling:
		return "cancel"
	}
	return ""
}

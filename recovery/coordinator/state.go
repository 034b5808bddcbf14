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

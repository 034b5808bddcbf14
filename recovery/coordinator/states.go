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

func (s State) gone() bool { return s == Exited || s == NotCompleted || s == Skipped }

// A move takes a participant from one state to another by a message of its own.
type move struct {
	from    State
	message string
	to      State
}

// stay marks a message that is a repeat, or has been overtaken.
const stay State = ""

// A message that has no row is illegal. The standards' Exiting, NotCompleting
// and Failing states are missing since the HTTP response is the acknowledgement
// that they wait to send. Unlike them, this lets a participant fail at commit,
// rollback and close, where it would otherwise have to lie or stay silent.
var twoPhaseMoves = []move{
	{Active, "readOnly", ReadOnly}, {Active, "aborted", Aborted},
	{Preparing, "prepared", Prepared}, {Preparing, "readOnly", ReadOnly}, {Preparing, "aborted", Aborted},
	{Prepared, "prepared", stay},
	{Committing, "prepared", stay}, {Committing, "committed", Committed}, {Committing, "fail", Failed},
	{Aborting, "prepared", stay}, {Aborting, "readOnly", ReadOnly}, {Aborting, "aborted", Aborted}, {Aborting, "fail", Failed},
	{ReadOnly, "readOnly", stay}, {ReadOnly, "aborted", stay},
	{Committed, "prepared", stay}, {Committed, "committed", stay}, {Committed, "fail", stay},
	{Aborted, "prepared", stay}, {Aborted, "readOnly", stay}, {Aborted, "aborted", stay}, {Aborted, "fail", stay},
}

var businessMoves = []move{
	{Active, "completed", Completed}, {Active, "exit", Exited}, {Active, "cannotComplete", NotCompleted}, {Active, "fail", Failed},
	{Completing, "completed", Completed}, {Completing, "exit", Exited}, {Completing, "cannotComplete", NotCompleted}, {Completing, "fail", Failed},
	{Completed, "completed", stay},
	// Cancel and completed have crossed: the work is finished, so it is compensated.
	{Canceling, "completed", Compensating},
	{Canceling, "canceled", Canceled}, {Canceling, "exit", Exited}, {Canceling, "cannotComplete", NotCompleted}, {Canceling, "fail", Failed},
	{Closing, "completed", stay}, {Closing, "closed", Closed}, {Closing, "fail", Failed},
	{Compensating, "completed", stay}, {Compensating, "compensated", Compensated}, {Compensating, "fail", Failed},
	{Closed, "completed", stay}, {Closed, "closed", stay}, {Closed, "fail", stay},
	{Compensated, "completed", stay}, {Compensated, "compensated", stay}, {Compensated, "fail", stay},
	{Canceled, "canceled", stay}, {Canceled, "fail", stay},
	{Exited, "exit", stay}, {Exited, "canceled", stay}, {Exited, "fail", stay},
	{NotCompleted, "cannotComplete", stay}, {NotCompleted, "canceled", stay}, {NotCompleted, "fail", stay},
}

// after returns where a message takes p, and whether it is legal.
func (p *Participant) after(message string) (to State, legal bool) {
	moves, from := businessMoves, p.State
	switch {
	case from == Skipped, from == Failed && message == "fail":
		return stay, true
	case from == Failed:
		from = p.Before
	case from == Active && message == "completed" && p.Protocol == CoordinatorCompletion:
		return stay, false
	}
	if p.Protocol == Volatile || p.Protocol == Durable {
		moves = twoPhaseMoves
	}
	for _, m := range moves {
		if m.from == from && m.message == message {
			return m.to, m.to == stay || p.State != Failed
		}
	}
	return stay, false
}

// ordered returns where a decision takes a participant, whose work is kept or not.
func ordered(from State, protocol Protocol, keep bool) State {
	switch {
	case protocol == Completion && keep:
		return Committed
	case protocol == Completion:
		return Aborted
	case from == Prepared && keep:
		return Committing
	case from == Completed && keep:
		return Closing
	case from == Completed:
		return Compensating
	case from == Prepared, from == Preparing, from == Active && (protocol == Volatile || protocol == Durable):
		return Aborting
	case from == Active, from == Completing:
		return Canceling
	}
	return from
}

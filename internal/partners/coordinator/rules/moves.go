package rules

import "github.com/sojourn-engine/sojourn/recovery/coordinator"

// gone reports whether a participant has left the transaction, or a person has skipped
// it.
func gone(s coordinator.State) bool {
	return s == coordinator.Exited || s == coordinator.NotCompleted || s == coordinator.Skipped
}

// A move takes a participant from one state to another by a message of its own.
type move struct {
	from    coordinator.State
	message string
	to      coordinator.State
}

// stay marks a message that is a repeat, or has been overtaken.
const stay coordinator.State = ""

// twoPhaseMoves and businessMoves list the messages that a participant may send in each
// state. Any other is illegal.
//
// The standards' Exiting, NotCompleting and Failing states are missing, since the HTTP
// response is the acknowledgement that they wait to send. Unlike the standards, the
// tables let a participant fail at commit, rollback and close, where it would otherwise
// have to lie or stay silent.
var twoPhaseMoves = []move{
	{coordinator.Active, "readOnly", coordinator.ReadOnly}, {coordinator.Active, "aborted", coordinator.Aborted},
	{coordinator.Preparing, "prepared", coordinator.Prepared}, {coordinator.Preparing, "readOnly", coordinator.ReadOnly}, {coordinator.Preparing, "aborted", coordinator.Aborted},
	{coordinator.Prepared, "prepared", stay},
	{coordinator.Committing, "prepared", stay}, {coordinator.Committing, "committed", coordinator.Committed}, {coordinator.Committing, "fail", coordinator.Failed},
	{coordinator.Aborting, "prepared", stay}, {coordinator.Aborting, "readOnly", coordinator.ReadOnly}, {coordinator.Aborting, "aborted", coordinator.Aborted}, {coordinator.Aborting, "fail", coordinator.Failed},
	{coordinator.ReadOnly, "readOnly", stay}, {coordinator.ReadOnly, "aborted", stay},
	{coordinator.Committed, "prepared", stay}, {coordinator.Committed, "committed", stay}, {coordinator.Committed, "fail", stay},
	{coordinator.Aborted, "prepared", stay}, {coordinator.Aborted, "readOnly", stay}, {coordinator.Aborted, "aborted", stay}, {coordinator.Aborted, "fail", stay},
}

var businessMoves = []move{
	{coordinator.Active, "completed", coordinator.Completed}, {coordinator.Active, "exit", coordinator.Exited}, {coordinator.Active, "cannotComplete", coordinator.NotCompleted}, {coordinator.Active, "fail", coordinator.Failed},
	{coordinator.Completing, "completed", coordinator.Completed}, {coordinator.Completing, "exit", coordinator.Exited}, {coordinator.Completing, "cannotComplete", coordinator.NotCompleted}, {coordinator.Completing, "fail", coordinator.Failed},
	{coordinator.Completed, "completed", stay},
	// Cancel and completed have crossed: the work is finished, so it is compensated.
	{coordinator.Canceling, "completed", coordinator.Compensating},
	{coordinator.Canceling, "canceled", coordinator.Canceled}, {coordinator.Canceling, "exit", coordinator.Exited}, {coordinator.Canceling, "cannotComplete", coordinator.NotCompleted}, {coordinator.Canceling, "fail", coordinator.Failed},
	{coordinator.Closing, "completed", stay}, {coordinator.Closing, "closed", coordinator.Closed}, {coordinator.Closing, "fail", coordinator.Failed},
	{coordinator.Compensating, "completed", stay}, {coordinator.Compensating, "compensated", coordinator.Compensated}, {coordinator.Compensating, "fail", coordinator.Failed},
	{coordinator.Closed, "completed", stay}, {coordinator.Closed, "closed", stay}, {coordinator.Closed, "fail", stay},
	{coordinator.Compensated, "completed", stay}, {coordinator.Compensated, "compensated", stay}, {coordinator.Compensated, "fail", stay},
	{coordinator.Canceled, "canceled", stay}, {coordinator.Canceled, "fail", stay},
	{coordinator.Exited, "exit", stay}, {coordinator.Exited, "canceled", stay}, {coordinator.Exited, "fail", stay},
	{coordinator.NotCompleted, "cannotComplete", stay}, {coordinator.NotCompleted, "canceled", stay}, {coordinator.NotCompleted, "fail", stay},
}

// after returns where a message takes p, and whether it is legal.
func (p *Participant) after(message string) (to coordinator.State, legal bool) {
	moves, from := businessMoves, p.State
	switch {
	case from == coordinator.Skipped, from == coordinator.Failed && message == "fail":
		return stay, true
	case from == coordinator.Failed:
		// A failed participant may repeat what it said before, but only a person can move
		// it on.
		from = p.Before
	case from == coordinator.Active && message == "completed" && p.Protocol == coordinator.CoordinatorCompletion:
		return stay, false
	}
	if p.Protocol == coordinator.Volatile || p.Protocol == coordinator.Durable {
		moves = twoPhaseMoves
	}
	for _, m := range moves {
		if m.from == from && m.message == message {
			return m.to, m.to == stay || p.State != coordinator.Failed
		}
	}
	return stay, false
}

// ordered returns the state to which the decision takes a participant. keep says whether
// its work is to be kept or undone.
func ordered(from coordinator.State, protocol coordinator.Protocol, keep bool) coordinator.State {
	switch {
	case protocol == coordinator.Completion && keep:
		return coordinator.Committed
	case protocol == coordinator.Completion:
		return coordinator.Aborted
	case from == coordinator.Prepared && keep:
		return coordinator.Committing
	case from == coordinator.Completed && keep:
		return coordinator.Closing
	case from == coordinator.Completed:
		return coordinator.Compensating
	case from == coordinator.Prepared, from == coordinator.Preparing, from == coordinator.Active && (protocol == coordinator.Volatile || protocol == coordinator.Durable):
		return coordinator.Aborting
	case from == coordinator.Active, from == coordinator.Completing:
		return coordinator.Canceling
	}
	return from
}

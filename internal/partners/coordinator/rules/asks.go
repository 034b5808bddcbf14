package rules

import "github.com/sojourn-engine/sojourn/recovery/coordinator"

// Asks returns the message that is repeated to a participant in a state, or "".
func Asks(s coordinator.State) string {
	switch s {
	case coordinator.Preparing:
		return "prepare"
	case coordinator.Committing:
		return "commit"
	case coordinator.Aborting:
		return "rollback"
	case coordinator.Completing:
		return "complete"
	case coordinator.Closing:
		return "close"
	case coordinator.Compensating:
		return "compensate"
	case coordinator.Canceling:
		return "cancel"
	}
	return ""
}

package rules

import "github.com/sojourn-engine/sojourn/recovery/coordinator"

// A Callback is a question to a participant, whose answer goes back to the
// coordinator as a report. It may be dropped, since it is repeated until that comes.
type Callback struct {
	URL, Key string
	Standing coordinator.Standing
}

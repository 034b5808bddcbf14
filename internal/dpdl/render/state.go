package render

import "time"

// State is how far one run of a definition has come, for [XML]. Both maps
// are keyed by the ids in the outermost process.
type State struct {
	Activities   map[string]ActivityState
	Transactions map[string]TransactionState
}

// ActivityState is the state of one step.
type ActivityState struct {
	State    string // such as "executing", "executed" or "inError"
	Instance string // the service instance that was used
}

// TransactionState is the state of a transaction that has been entered.
type TransactionState struct {
	Began time.Time
	// StartSet holds the variables as each entry step first saw them.
	StartSet map[string]map[string]any
}

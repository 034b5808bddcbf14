package recovery

// A Resolution is a person's decision on a process that is faulted or stuck.
type Resolution string

// The resolutions.
const (
	Retry   Resolution = "retry"   // try the undo or the call again, or run a branch that is held
	Skip    Resolution = "skip"    // go on without the undo, or as the status says; a branch that is held is dropped
	Abandon Resolution = "abandon" // stop waiting for what is out of reach, and undo the rest
)

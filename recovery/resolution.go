package recovery

// A Resolution is a person's decision on a process that is faulted or stuck.
type Resolution string

// The resolutions.
const (
	Retry   Resolution = "retry"   // try the undo again
	Skip    Resolution = "skip"    // accept it as not undone
	Abandon Resolution = "abandon" // stop waiting for what is out of reach, and undo the rest
)

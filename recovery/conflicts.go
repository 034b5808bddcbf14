package recovery

// Conflicts says which calls of a service must be ordered between processes.
// Two calls conflict if they have the same group and key, unless they have the
// same mode and that is not "write".
type Conflicts struct {
	// Key is a template over input, such as "${input.account}". Without one, all
	// calls have the same.
	Key string `cbor:"1,keyasint,omitempty"`
	// Mode is write, the default, which conflicts with every call on the key;
	// read; or any other word, for calls that commute with each other.
	Mode string `cbor:"2,keyasint,omitempty"`
	// Group lets services of one peer share their keys. The default is the
	// service's name.
	Group string `cbor:"3,keyasint,omitempty"`
}

// A Dependant is a process with a later call that conflicts with one of another.
type Dependant struct {
	Process string `json:"process"`
	Name    string `json:"name"`
	Peer    string `json:"peer"` // where they met
	Key     string `json:"key"`
}

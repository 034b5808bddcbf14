package isolation

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/recovery"
)

// Calls of the mode Write conflict with all others on their key. Calls of any other
// mode, such as Read, do not conflict among themselves.
const (
	Write = "write"
	Read  = "read"
)

// A Resource is a hash of a group of services and a key. It has one list of claims.
type Resource [16]byte

// A State says how far the call of a claim has got.
type State uint8

// The states of a claim.
const (
	Queued   State = iota // its call has not been let through
	Calling               // it has, and is open or has an unknown outcome
	Standing              // it has acted, or no undo will come to settle whether it has
	Undoing
)

// A Claim is the place of one call in the list of its key.
type Claim struct {
	Process string   `cbor:"1,keyasint"`
	Effect  ident.ID `cbor:"2,keyasint"`
	// Branch and Epoch say where to begin looking for the agent that answers for it.
	Branch ident.ID `cbor:"3,keyasint,omitempty"`
	Epoch  uint64   `cbor:"5,keyasint,omitempty"`
	Node   int      `cbor:"4,keyasint,omitempty"`
	Key    string   `cbor:"6,keyasint,omitempty"` // the start of it, for people
	Mode   string   `cbor:"7,keyasint,omitempty"`

	Came  steady.Time `cbor:"17,keyasint,omitempty"` // orders the queue
	Place steady.Time `cbor:"8,keyasint,omitempty"`  // orders those let through; zero before that
	State State       `cbor:"9,keyasint,omitempty"`

	// Strict says that it may not follow the call of a process that has not ended,
	// because it could not be taken back if that one were undone.
	Strict bool `cbor:"10,keyasint,omitempty"`
	// Locks and Prepared each say that no call of another process may follow it.
	Locks    bool `cbor:"11,keyasint,omitempty"`
	Prepared bool `cbor:"12,keyasint,omitempty"`
	// Urgent says that it goes ahead of the others in the queue, to break a cycle.
	Urgent bool `cbor:"13,keyasint,omitempty"`
	// Repairs marks the call of an undo step, which is never taken back. It does not
	// wait for the claim of a completed process that has been Reopened to be undone,
	// since that undo may be waiting for the undo of this claim's process.
	Repairs  bool `cbor:"15,keyasint,omitempty"`
	Reopened bool `cbor:"16,keyasint,omitempty"`
	// YieldsTo names an earlier process that is being undone, once this claim's process
	// has been told to take the call back to make way for that.
	YieldsTo string `cbor:"14,keyasint,omitempty"`

	resource Resource
	past     bool // its process has completed
}

// Resource returns that of the claim's list.
func (x *Claim) Resource() Resource { return x.resource }

// maxKeyShown bounds the characters of a key that a claim keeps.
const maxKeyShown = 200

// CheckConflicts returns what is wrong with a service's declaration, or nil.
func CheckConflicts(k recovery.Conflicts) error {
	_, err := compileKey(k.Key)
	return err
}

func compileKey(template string) (*value.Expr, error) {
	key, err := value.CompileTemplate(template, process.Limits{})
	if err == nil && slices.ContainsFunc(key.Reads(), func(name string) bool { return name != "input" }) {
		err = errors.New("it can read only input")
	}
	if err != nil {
		return nil, fmt.Errorf("the key of its conflicts: %w", err)
	}
	return key, nil
}

// Draft returns the claim that a call would make, with only its key and its mode set.
func (t *Table) Draft(service string, conflicts *recovery.Conflicts, input map[string]any) (*Claim, error) {
	if t.templates[conflicts.Key] == nil {
		template, err := compileKey(conflicts.Key)
		if err != nil {
			return nil, err
		}
		t.templates[conflicts.Key] = template
	}
	key, err := t.templates[conflicts.Key].Text(func(string) any { return input })
	if err != nil {
		return nil, fmt.Errorf("the key of the conflicts of %s: %w", service, err)
	}
	sum := sha256.Sum256([]byte(cmp.Or(conflicts.Group, service) + "\x00" + key))
	return &Claim{Key: fmt.Sprintf("%.*s", maxKeyShown, key), Mode: cmp.Or(conflicts.Mode, Write), resource: Resource(sum[:])}, nil
}

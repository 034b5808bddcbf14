package rules

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// A Transaction is one context and all who have registered in it.
type Transaction struct {
	Head
	// Participants are in order of registration, so a caller precedes its callees.
	Participants []*Participant
	// Changed lists the participants that must be stored again, with repeats. Whoever
	// stores them empties it.
	Changed []int

	byName  map[string]int
	rooted  bool // the initiator has registered
	failed  int  // how many participants are Failed
	skipped int  // how many are Skipped
	asked   int  // how many owe an answer
}

// A Head is what a transaction stores apart from its participants.
type Head struct {
	Type         coordinator.Type `cbor:"1,keyasint"`
	Choreography string           `cbor:"2,keyasint,omitempty"`
	Instance     string           `cbor:"3,keyasint,omitempty"`
	Delegated    bool             `cbor:"4,keyasint,omitempty"` // a supervisor checks the choreography, and not this peer's monitor

	Phase     coordinator.Protocol `cbor:"5,keyasint,omitempty"` // whose turn it is to prepare
	Checking  bool                 `cbor:"6,keyasint,omitempty"` // success waits only for [Transaction.Checked]
	Invalid   []string             `cbor:"7,keyasint,omitempty"` // the roles that have broken the choreography
	Outcome   coordinator.Outcome  `cbor:"8,keyasint,omitempty"`
	Reason    string               `cbor:"9,keyasint,omitempty"`  // of a failure
	Violation string               `cbor:"10,keyasint,omitempty"` // found after the decision, and unresolved
	Abandoned bool                 `cbor:"11,keyasint,omitempty"` // no answer is awaited any more
	Held      bool                 `cbor:"12,keyasint,omitempty"` // see [Transaction.Hold]
	// Violations are those found after the decision. No resolution removes one.
	Violations []string `cbor:"13,keyasint,omitempty"`
}

// A Participant is a registration and what has become of it.
type Participant struct {
	coordinator.Registration
	Caller  int               `cbor:"10,keyasint"` // an index, or [Creator]
	State   coordinator.State `cbor:"11,keyasint"`
	Before  coordinator.State `cbor:"12,keyasint,omitempty"` // where a retry takes it from Failed
	Reason  string            `cbor:"13,keyasint,omitempty"`
	Choice  Choice            `cbor:"14,keyasint,omitempty"`
	Decided []string          `cbor:"15,keyasint,omitempty"` // the groups of its callees in which it has chosen
	Invalid bool              `cbor:"16,keyasint,omitempty"` // its role has broken the choreography

	callees int // how many have registered under it
}

// Creator is the caller of those who register under a transaction's first context.
const Creator = -1

// A Choice is what a caller has said of a member of its group.
type Choice uint8

// The choices.
const (
	Open Choice = iota
	Chosen
	Unchosen
)

// New returns a transaction in which nobody has registered.
func New(a coordinator.Activation) (*Transaction, error) {
	switch {
	case a.Type != coordinator.Atomic && a.Type != coordinator.AtomicOutcome && a.Type != coordinator.MixedOutcome:
		return nil, invalid("type is atomic, atomicOutcome or mixedOutcome, not %.40q", a.Type)
	case (a.Choreography == "") != (a.Instance == ""):
		return nil, invalid("choreography and instance go together")
	case a.Delegated && (a.Choreography == "" || a.Type == coordinator.Atomic):
		return nil, invalid("only a business activity with a choreography can be delegated")
	}
	if err := cmp.Or(checkLabel("choreography", a.Choreography, maxText), checkLabel("instance", a.Instance, maxText)); err != nil {
		return nil, err
	}
	return Restore(Head{Type: a.Type, Choreography: a.Choreography, Instance: a.Instance, Delegated: a.Delegated}, nil), nil
}

// Restore returns the transaction that was stored.
func Restore(head Head, participants []*Participant) *Transaction {
	t := &Transaction{Head: head, byName: make(map[string]int, len(participants))}
	if t.Violation != "" && len(t.Violations) == 0 { // as an older release has stored it
		t.Violations = []string{t.Violation}
	}
	for _, p := range participants {
		t.add(p)
	}
	return t
}

func (t *Transaction) add(p *Participant) {
	t.byName[p.Name] = len(t.Participants)
	t.Participants = append(t.Participants, p)
	if p.Caller != Creator {
		t.Participants[p.Caller].callees++
	}
	t.rooted = t.rooted || t.isInitiator(p.Caller, p.Registration)
	t.count(p.State, +1)
}

func (t *Transaction) isInitiator(caller int, r coordinator.Registration) bool {
	return r.Protocol == coordinator.Completion || t.Type != coordinator.Atomic && caller == Creator && !r.Supervisor
}

func (t *Transaction) count(s coordinator.State, by int) {
	switch {
	case s == coordinator.Failed:
		t.failed += by
	case s == coordinator.Skipped:
		t.skipped += by
	case Asks(s) != "":
		t.asked += by
	}
}

func (t *Transaction) set(i int, s coordinator.State) {
	if p := t.Participants[i]; p.State != s {
		t.count(p.State, -1)
		t.count(s, +1)
		p.State, t.Changed = s, append(t.Changed, i)
	}
}

// Find returns the index of a participant.
func (t *Transaction) Find(name string) (i int, found bool) {
	i, found = t.byName[name]
	return i, found
}

// Asking reports whether any participant is being asked for something.
func (t *Transaction) Asking() bool { return t.asked > 0 && !t.Abandoned && !t.Held }

// IsUnsettled reports whether the coordinator has gone on without p's word that its
// work is kept or undone. The outcome then says nothing about that work.
func (t *Transaction) IsUnsettled(p *Participant) bool {
	return p.State == coordinator.Skipped || t.Abandoned && Asks(p.State) != ""
}

// Unsettled counts the participants of which [Transaction.IsUnsettled] holds.
func (t *Transaction) Unsettled() int {
	if t.Abandoned {
		return t.skipped + t.asked
	}
	return t.skipped
}

// Stage returns preparing, finishing, aborting, faulted or ended.
func (t *Transaction) Stage() string {
	switch {
	case t.faulted():
		return "faulted"
	case t.Outcome == "":
		return "preparing"
	case t.Ended():
		return "ended"
	case t.Outcome == coordinator.Success:
		return "finishing"
	}
	return "aborting"
}

// faulted reports whether the transaction waits for [Transaction.Resolve].
func (t *Transaction) faulted() bool { return t.failed > 0 || t.Violation != "" || t.Held }

// Ended reports whether nothing is left to do.
func (t *Transaction) Ended() bool { return t.Outcome != "" && !t.Asking() && !t.faulted() }

// Fault says why the transaction is faulted, or returns "".
func (t *Transaction) Fault() string {
	if t.Held {
		return heldFault
	}
	if t.failed > 0 {
		p := t.Participants[slices.IndexFunc(t.Participants, func(p *Participant) bool { return p.State == coordinator.Failed })]
		return p.says("has failed")
	}
	return t.Violation
}

func (p *Participant) says(what string) string {
	if p.Reason != "" {
		what += ": " + p.Reason
	}
	return p.Name + " " + what
}

// Standing returns what participant i is to be told. The caller fills in the ids.
func (t *Transaction) Standing(i int) coordinator.Standing {
	p := t.Participants[i]
	s := coordinator.Standing{Name: p.Name, State: p.State, Message: Asks(p.State), Outcome: t.Outcome}
	if t.Held {
		s.Message = ""
	}
	if p.Supervisor {
		for j, place := range t.Places() {
			if role := t.Participants[j].Role; place.Vital && role != "" {
				s.VitalRoles = append(s.VitalRoles, role)
			}
		}
		slices.Sort(s.VitalRoles)
		s.VitalRoles = slices.Compact(s.VitalRoles)
	}
	return s
}

// A Context admits its holder to a transaction.
type Context struct {
	Transaction  string           `json:"transaction"`
	Context      string           `json:"context"` // a URL, and a secret
	Type         coordinator.Type `json:"type"`
	Choreography string           `json:"choreography,omitempty"`
	Instance     string           `json:"instance,omitempty"`
}

package core

import (
	"cmp"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// What a peer's own operator and monitor may ask of the coordinator.

// A Transaction is one that this peer coordinates for partners. It holds no secret.
type Transaction struct {
	ID           string              `json:"id"`
	Type         coordinator.Type    `json:"type"`
	State        string              `json:"state"` // preparing, finishing, aborting, faulted or ended
	Outcome      coordinator.Outcome `json:"outcome,omitempty"`
	Reason       string              `json:"reason,omitempty"` // of a failure
	Fault        string              `json:"fault,omitempty"`
	Choreography string              `json:"choreography,omitempty"`
	Instance     string              `json:"instance,omitempty"`
	Checking     bool                `json:"checking,omitempty"` // its success waits for the monitor
	Created      time.Time           `json:"created"`
	Participants []Participant       `json:"participants,omitempty"` // callers before their callees
}

// A Participant is one registration in a [Transaction].
type Participant struct {
	Name       string               `json:"name"`
	Caller     string               `json:"caller,omitempty"`
	Protocol   coordinator.Protocol `json:"protocol"`
	State      coordinator.State    `json:"state"`
	Role       string               `json:"role,omitempty"`
	Group      string               `json:"group,omitempty"`
	Chosen     bool                 `json:"chosen,omitempty"`
	Vital      bool                 `json:"vital,omitempty"`
	Invalid    bool                 `json:"invalid,omitempty"`
	Supervisor bool                 `json:"supervisor,omitempty"`
	Reason     string               `json:"reason,omitempty"`
}

func (f filing) summary(id string) Transaction {
	return Transaction{
		ID: id, Type: f.Type, State: f.SavedStage, Outcome: f.Outcome, Reason: f.Reason, Fault: f.SavedFault,
		Choreography: f.Choreography, Instance: f.Instance, Checking: f.Checking, Created: time.UnixMilli(f.Created).UTC(),
	}
}

func noTransaction(id string) error {
	return refuse(ErrUnknown, "this peer coordinates no transaction %.40q", id)
}

// Transaction returns one with its participants.
func (c *Core) Transaction(id string) (Transaction, error) {
	t := c.transaction(id)
	if t == nil {
		return Transaction{}, noTransaction(id)
	}
	view := filing{t.Head, t.docket}.summary(id)
	view.State, view.Fault = t.Stage(), t.Fault() // it may be unsaved
	for i, place := range t.Places() {
		p, caller := t.Participants[i], ""
		if p.Caller != coordinator.Creator {
			caller = t.Participants[p.Caller].Name
		}
		view.Participants = append(view.Participants, Participant{
			Name: p.Name, Caller: caller, Protocol: p.Protocol, State: p.State, Role: p.Role, Group: p.Group,
			Chosen: p.Choice == coordinator.Chosen, Vital: place.Vital, Invalid: p.Invalid, Supervisor: p.Supervisor, Reason: p.Reason,
		})
	}
	return view, nil
}

// Transactions returns a page of them, without their participants, by the After,
// Limit and Newest of q. If there may be more, next is the After of the following page.
func (c *Core) Transactions(q Query) (list []Transaction, next string) {
	list, next = []Transaction{}, q.After
	for range min(q.Limit, maxExamined) {
		key := strings.Join(c.store.keys(keyTransaction, headKey(next)+"\x00", 1), "")
		if q.Newest {
			key = c.store.Before(headKey(cmp.Or(next, "\xff")))
		}
		var found bool
		if next, found = strings.CutPrefix(key, keyTransaction); !found {
			return list, ""
		}
		if f := read[filing](c, key); f != nil {
			list = append(list, f.summary(next))
		}
	}
	return list, next
}

// TransactionsOf returns the ids of those that name an instance of a choreography.
func (c *Core) TransactionsOf(choreography, instance string) (ids []string) {
	prefix := instanceKey(choreography, instance)
	for _, key := range c.store.keys(prefix, prefix, all) {
		ids = append(ids, key[len(prefix):])
	}
	return ids
}

func (c *Core) orderTransaction(id string, obey func(*coordinator.Transaction) error) error {
	t := c.transaction(id)
	if t == nil {
		return noTransaction(id)
	}
	return c.ruled(t, obey(t.Transaction))
}

// Invalidate is [coordinator.Transaction.Invalidate].
func (c *Core) Invalidate(id, role, reason string) error {
	return c.orderTransaction(id, func(t *coordinator.Transaction) error { return t.Invalidate(role, reason) })
}

// Checked is [coordinator.Transaction.Checked].
func (c *Core) Checked(id string) error {
	return c.orderTransaction(id, (*coordinator.Transaction).Checked)
}

// ResolveTransaction is [coordinator.Transaction.Resolve].
func (c *Core) ResolveTransaction(id string, how Resolution) error {
	return c.orderTransaction(id, func(t *coordinator.Transaction) error { return t.Resolve(string(how)) })
}

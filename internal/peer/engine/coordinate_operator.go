package engine

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// What a peer's own operator and monitor may ask of the coordinator.

func (f filing) summary(id string) coordinator.Transaction {
	view := coordinator.Transaction{
		ID: id, Type: f.Type, State: f.SavedStage, Outcome: f.Outcome, Reason: f.Reason, Fault: f.SavedFault,
		Choreography: f.Choreography, Instance: f.Instance, Checking: f.Checking, Held: f.Held, Created: time.UnixMilli(f.Created).UTC(),
		Violations: slices.Clone(f.Violations),
	}
	if f.SavedUnsettled != nil {
		view.Unsettled = *f.SavedUnsettled
	}
	return view
}

// summary is that of its filing, with what has changed since that was saved.
func (t *transaction) summary() coordinator.Transaction {
	view := filing{t.Head, t.docket}.summary(t.id)
	view.State, view.Fault, view.Unsettled = t.Stage(), t.Fault(), t.Unsettled()
	return view
}

func noTransaction(id string) error {
	return refuse(ErrUnknown, "this peer coordinates no transaction %.40q", id)
}

// Transaction returns one with its participants.
func (c *Engine) Transaction(id string) (coordinator.Transaction, error) {
	t := c.transaction(id)
	if t == nil {
		return coordinator.Transaction{}, noTransaction(id)
	}
	view := t.summary()
	for i, place := range t.Places() {
		p, caller := t.Participants[i], ""
		if p.Caller != rules.Creator {
			caller = t.Participants[p.Caller].Name
		}
		view.Participants = append(view.Participants, coordinator.Participant{
			Name: p.Name, Caller: caller, Protocol: p.Protocol, State: p.State, Role: p.Role, Group: p.Group,
			Chosen: p.Choice == rules.Chosen, Vital: place.Vital, Invalid: p.Invalid, Supervisor: p.Supervisor, Reason: p.Reason,
			Unsettled: t.IsUnsettled(p),
		})
	}
	return view, nil
}

// Transactions returns a page of them, without their participants, by the After,
// Limit and Newest of q. If there may be more, next is the After of the following page.
func (c *Engine) Transactions(q Query) (list []coordinator.Transaction, next string) {
	list, next = []coordinator.Transaction{}, q.After
	for range min(q.Limit, maxExamined) {
		key := strings.Join(c.store.keys(keyTransaction, headKey(next)+"\x00", 1), "")
		if q.Newest {
			key = c.store.Before(headKey(cmp.Or(next, "\xff")))
		}
		var found bool
		if next, found = strings.CutPrefix(key, keyTransaction); !found {
			return list, ""
		}
		switch f := read[filing](c, key); {
		case f == nil:
		case f.SavedUnsettled == nil && c.transaction(next) != nil:
			list = append(list, c.transaction(next).summary())
		default:
			list = append(list, f.summary(next))
		}
	}
	return list, next
}

// transactionsOf returns the ids of those that name an instance of a choreography.
func (c *Engine) transactionsOf(choreography, instance string) (ids []string) {
	prefix := instanceKey(choreography, instance)
	for _, key := range c.store.keys(prefix, prefix, unlimited) {
		ids = append(ids, key[len(prefix):])
	}
	return ids
}

func (c *Engine) orderTransaction(id string, obey func(*rules.Transaction) error) error {
	t := c.transaction(id)
	if t == nil {
		return noTransaction(id)
	}
	return c.ruled(t, obey(t.Transaction))
}

// Invalidate is [rules.Transaction.Invalidate].
func (c *Engine) Invalidate(id, role, reason string) error {
	return c.orderTransaction(id, func(t *rules.Transaction) error { return t.Invalidate(role, reason) })
}

// Checked is [rules.Transaction.Checked].
func (c *Engine) Checked(id string) error {
	return c.orderTransaction(id, (*rules.Transaction).Checked)
}

// ResolveTransaction is [rules.Transaction.Resolve].
func (c *Engine) ResolveTransaction(id string, how Resolution) error {
	t := c.transaction(id)
	if t == nil {
		return noTransaction(id)
	}
	held := t.Held
	err := c.ruled(t, t.Resolve(string(how)))
	if held && err == nil {
		t.Run, t.repeat = c.run, true
	}
	return err
}

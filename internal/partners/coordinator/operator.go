package coordinator

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/recovery"
	public "github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// maxPage bounds a page of transactions, since reading it holds up all other work.
const maxPage = 2000

func (f filing) summary(id string) public.Transaction {
	view := public.Transaction{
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
func (t *transaction) summary() public.Transaction {
	view := filing{t.Head, t.bookkeeping}.summary(t.id)
	view.State, view.Fault, view.Unsettled = t.Stage(), t.Fault(), t.Unsettled()
	return view
}

func errUnknown(id string) error {
	return reject.As(reject.ErrUnknown, "this peer coordinates no transaction %.40q", id)
}

// Transaction returns one with its participants.
func (c *Coordinator) Transaction(id string) (public.Transaction, error) {
	t := c.load(id)
	if t == nil {
		return public.Transaction{}, errUnknown(id)
	}
	view := t.summary()
	for i, place := range t.Places() {
		p, caller := t.Participants[i], ""
		if p.Caller != rules.Creator {
			caller = t.Participants[p.Caller].Name
		}
		view.Participants = append(view.Participants, public.Participant{
			Name: p.Name, Caller: caller, Protocol: p.Protocol, State: p.State, Role: p.Role, Group: p.Group,
			Chosen: p.Choice == rules.Chosen, Vital: place.Vital, Invalid: p.Invalid, Supervisor: p.Supervisor, Reason: p.Reason,
			Unsettled: t.IsUnsettled(p),
		})
	}
	return view, nil
}

// Transactions returns the page that follows the id after, without participants. If
// there may be more, next is the id to give for the following page.
func (c *Coordinator) Transactions(after string, limit int, newestFirst bool) (list []public.Transaction, next string) {
	db := c.config.DB
	list, next = []public.Transaction{}, after
	for range min(limit, maxPage) {
		key := strings.Join(db.Keys(keyTransaction, headKey(next)+"\x00", 1), "")
		if newestFirst {
			key = db.Before(headKey(cmp.Or(next, "\xff")))
		}
		id, found := strings.CutPrefix(key, keyTransaction)
		if !found {
			return list, ""
		}
		next = id
		switch f := kv.Read[filing](db, key); {
		case f == nil:
		case f.SavedUnsettled == nil && c.load(id) != nil:
			list = append(list, c.load(id).summary())
		default:
			list = append(list, f.summary(id))
		}
	}
	return list, next
}

func (c *Coordinator) order(id string, obey func(*rules.Transaction) error) error {
	t := c.load(id)
	if t == nil {
		return errUnknown(id)
	}
	return c.settle(t, obey(t.Transaction))
}

// Invalidate is [rules.Transaction.Invalidate].
func (c *Coordinator) Invalidate(id, role, why string) error {
	return c.order(id, func(t *rules.Transaction) error { return t.Invalidate(role, why) })
}

// Checked is [rules.Transaction.Checked].
func (c *Coordinator) Checked(id string) error { return c.order(id, (*rules.Transaction).Checked) }

// Resolve is [rules.Transaction.Resolve].
func (c *Coordinator) Resolve(id string, how recovery.Resolution) error {
	t := c.load(id)
	if t == nil {
		return errUnknown(id)
	}
	wasHeld := t.Held
	err := c.settle(t, t.Resolve(string(how)))
	if wasHeld && err == nil {
		// A member that finds out the restore later must not have it held again.
		t.Run, t.repeat = c.config.Run, true
	}
	return err
}

// The rest lets a monitor find the transactions that its verdicts bear on.

// Head returns the head of a transaction, for reading, or nil.
func (c *Coordinator) Head(id string) *rules.Head {
	if t := c.load(id); t != nil {
		return &t.Head
	}
	return nil
}

// Touched returns the transactions that this batch has changed so far.
func (c *Coordinator) Touched() (ids []string) {
	for _, t := range c.touched {
		ids = append(ids, t.id)
	}
	return ids
}

// Checking returns the stored transactions whose decision waits for a monitor.
func (c *Coordinator) Checking() []string { return c.where(func(f *filing) bool { return f.Checking }) }

// Naming returns the transactions that name an instance of a choreography.
func (c *Coordinator) Naming(choreography, instance string) (ids []string) {
	prefix := instanceKey(choreography, instance)
	for _, key := range c.config.DB.AllKeys(prefix) {
		ids = append(ids, key[len(prefix):])
	}
	return ids
}

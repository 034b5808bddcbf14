package choreography

import (
	"errors"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// A topic is the kind of message that a rule acts on.
type topic struct {
	operation string
	action    Action
}

// A trigger is a compiled [Trigger], with what it needs of its rule.
type trigger struct {
	ledger
	initial         any
	key, check, set *value.Expr
}

// A write is a rule's next value for a key.
type write struct {
	ledger
	at    string
	value []byte
}

var errInGap = errors.New("the key's value may have been dropped")

// applyRules checks a record against the rules across instances, and changes their
// shared state only if it breaks none. A violation of the kind limit says that it may
// have broken one, or that a rule had no room for its new value.
func (m *Model) applyRules(r *Record, shared Shared) (doubt *Violation) {
	if r.Unread {
		return nil
	}
	var writes []write
	for _, t := range m.rules[topic{r.Operation, r.Action}] {
		switch w, err := t.fire(r, shared); {
		case errors.Is(err, errInGap):
			doubt = t.overflow()
		case err != nil:
			return &Violation{Kind: kindAcross, Message: fmt.Sprintf("it breaks the rule %.80q: %v", t.rule, err)}
		case t.set != nil:
			writes = append(writes, w)
		}
	}
	for _, w := range writes {
		if !w.put(shared, w.at, w.value) {
			doubt = w.overflow()
		}
	}
	return doubt
}

// fire checks a record against one rule, and returns the write that would follow.
func (t trigger) fire(r *Record, shared Shared) (write, error) {
	state := wire.Value{V: t.initial}
	lookup := func(name string) any {
		if name == dataName {
			return r.Data
		}
		return state.V
	}
	key, err := t.key.Text(lookup)
	if err != nil {
		return write{}, err
	}
	w := write{ledger: t.ledger, at: t.place(key)}
	inGap := t.inGap(shared, w.at)
	if stored := shared.Get(w.at); stored != nil {
		if err := wire.Unmarshal(stored, &state); err != nil {
			return w, err
		}
	} else if inGap {
		return w, errInGap
	}
	if holds, err := t.check.Holds(lookup); err != nil {
		return w, err
	} else if !holds {
		return w, fmt.Errorf("%.200q does not hold for %.80q", t.check, key)
	}
	next, err := t.set.Eval(lookup)
	// A key that is back at its initial value is not stored, except in a gap, where a
	// missing value means that it is unknown.
	if inGap || value.Compare(next, t.initial) != 0 {
		w.value = wire.Marshal(next)
	}
	return w, err
}

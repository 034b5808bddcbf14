package choreography

import (
	"crypto/sha256"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/value"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// Shared holds the state of one model's rules across instances. Keys are 32 bytes.
type Shared interface {
	// Get returns nil for a key that has no value.
	Get(key string) []byte
	// Put removes the key if value is nil.
	Put(key string, value []byte)
}

type memory map[string][]byte

func (m memory) Get(key string) []byte { return m[key] }

func (m memory) Put(key string, value []byte) {
	if m[key] = value; value == nil {
		delete(m, key)
	}
}

// A topic is the kind of message that a rule acts on.
type topic struct {
	operation string
	action    Action
}

type trigger struct {
	rule            string
	initial         any
	key, check, set *value.Expr
}

type write struct {
	key   string
	value []byte
}

// applyRules changes the shared state only if the record breaks no rule.
func (m *Model) applyRules(r *Record, shared Shared) *Violation {
	if r.Unread {
		return nil
	}
	var writes []write
	for _, t := range m.rules[topic{r.Operation, r.Action}] {
		w, err := t.fire(r, shared)
		if err != nil {
			return &Violation{Kind: kindAcross, Message: fmt.Sprintf("it breaks the rule %.80q: %v", t.rule, err)}
		}
		if t.set != nil {
			writes = append(writes, w)
		}
	}
	for _, w := range writes {
		shared.Put(w.key, w.value)
	}
	return nil
}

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
	sum := sha256.Sum256([]byte(t.rule + "\x00" + key))
	w := write{key: string(sum[:])}
	if stored := shared.Get(w.key); stored != nil {
		if err := wire.Unmarshal(stored, &state); err != nil {
			return w, err
		}
	}
	if holds, err := t.check.Holds(lookup); err != nil {
		return w, err
	} else if !holds {
		return w, fmt.Errorf("%.200q does not hold for %.80q", t.check, key)
	}
	next, err := t.set.Eval(lookup)
	// A key that is back at its first value takes no room.
	if value.Compare(next, t.initial) != 0 {
		w.value = wire.Marshal(next)
	}
	return w, err
}

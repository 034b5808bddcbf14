package choreography

import (
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// interact adds the readings in which the interaction n, at p, takes the record.
func (w *walk) interact(n *node, p *place, v values) {
	r, action, from, to := w.record, Request, n.from, n.to
	if p != nil || n.request == nil {
		action, from, to = Respond, to, from
	}
	if w.offered != nil {
		w.offered(n, action)
	}
	if r.Operation != n.operation || r.Action != action || r.From != from || r.To != to {
		return
	}
	if limit := w.limitOf(n, p, v); limit.at < r.Time.UnixNano() {
		w.refusal = limit.violation()
		return
	}
	switch {
	case action == Respond:
		for _, e := range n.responses {
			if r.Exchange == "" || e.name == "" || r.Exchange == e.name {
				w.exchange(e, over, v)
			}
		}
	case n.responses == nil:
		w.exchange(*n.request, over, v)
	case n.within > 0:
		w.exchange(*n.request, &place{Since: r.Time.UnixNano()}, v)
	default:
		w.exchange(*n.request, &place{}, v)
	}
}

// exchange adds the reading that has come to next, if the record passes the check of e.
// After a record whose data could not be read, a check that reads a null is waived.
func (w *walk) exchange(e exchange, next *place, v values) {
	if e.check == nil && e.set == nil {
		w.add(next, v)
		return
	}
	lookup := w.lookup(v, w.record.Data)
	holds, err := e.check.Holds(lookup)
	if !holds && w.blind && slices.ContainsFunc(e.check.Reads(), func(name string) bool { return lookup(name) == nil }) {
		holds, err = true, nil
	}
	if err == nil && !holds {
		err = fmt.Errorf("%.200q does not hold", e.check)
	}
	if err == nil {
		if v, err = apply(e.set, v, lookup); w.blind {
			err = nil
		}
	}
	if err != nil {
		w.refusal = &Violation{Kind: kindData, Message: err.Error()}
		return
	}
	w.add(next, v)
}

// apply sets variables all at once: each expression sees the old values.
func apply(set []setter, v values, lookup func(string) any) (_ values, failure error) {
	if set != nil {
		v = slices.Clone(v)
	}
	for _, s := range set {
		var err error
		if v[s.slot], err = s.value.Eval(lookup); failure == nil {
			failure = err
		}
	}
	return v, failure
}

// A condition is the guard or the repeat condition of a workunit.
type condition struct {
	expr             *value.Expr // nil if the outcomes do not depend on variables
	mayHold, mayFail bool
}

// outcomes evaluates a condition. One that gives neither true nor false may go both
// ways.
func outcomes(e *value.Expr, lookup func(string) any) (mayHold, mayFail bool) {
	result, _ := e.Eval(lookup) // what fails is unknown
	holds, known := result.(bool)
	return holds || !known, !holds
}

// test returns the entries with which a condition may hold, and those with which it may fail.
func (w *walk) test(c condition, entries []values) (hold, fail []values) {
	for i, v := range entries {
		if c.expr != nil {
			c.mayHold, c.mayFail = outcomes(c.expr, w.lookup(v, nil))
			w.work += expressionWork
		}
		if c.mayHold {
			hold = union(hold, entries[i:i+1])
		}
		if c.mayFail {
			fail = union(fail, entries[i:i+1])
		}
	}
	return hold, fail
}

func (m *Model) lookup(v values, data any) func(string) any {
	return func(name string) any {
		if name == dataName {
			return data
		}
		return v[m.slots[name]]
	}
}

package choreography

import (
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/process"
)

// These bound the memory of an instance, and the time of one record.
const (
	maxRoles    = 1024
	maxReadings = 256
	maxWork     = 200_000 // nodes visited
)

// The names that expressions see beside the variables.
const (
	dataName  = "data"
	stateName = "state"
)

// A walk takes readings past one message. [walk.step] and [walk.finish] are the
// whole meaning of the constructs.
type walk struct {
	*Model
	record  *Record // nil for an unobserved step
	excused int64   // time limits up to here have been reported
	blind   bool    // a record was unread, so null may stand for anything
	work    int

	found   []reading
	refusal *Violation          // by a constraint, of a message that came in its turn
	offered func(*node, Action) // if set, is told what could have come
}

func (w *walk) exhausted() bool { return w.work > maxWork }

// accept returns the readings that follow from the record.
func (w *walk) accept(readings []reading) []reading { return w.successors(w.drift(readings)) }

// drift adds the readings that follow from unobserved steps whose moment matters.
func (w *walk) drift(readings []reading) []reading {
	if !w.root.racy {
		return readings
	}
	record := w.record
	w.record, readings = nil, slices.Clone(readings)
	for i := 0; i < len(readings) && !w.exhausted(); i++ {
		readings = addReadings(readings, w.successors(readings[i:i+1])...)
		w.bound(len(readings))
	}
	w.record = record
	return readings
}

func (w *walk) successors(readings []reading) []reading {
	w.found = nil
	for _, r := range readings {
		w.step(w.root, r.Place, r.Values)
	}
	distinct := addReadings(w.found[:0], w.found...)
	w.bound(len(distinct))
	return distinct
}

func (w *walk) bound(readings int) {
	if readings > maxReadings {
		w.work = maxWork + 1
	}
}

// step adds to w.found each way in which n, at p, takes the message.
func (w *walk) step(n *node, p *place, v values) {
	if w.work++; p.over() || w.exhausted() || w.record == nil && !n.racy {
		return
	}
	switch n.kind {
	case Assign:
		if w.record == nil {
			w.add(over, w.assign(n, v))
		}
	case Interaction:
		w.interact(n, p, v)
	case Sequence:
		at, part := p.current()
		for entries := []values{v}; at < len(n.children) && len(entries) > 0; at, part = at+1, nil {
			var exits []values
			for _, v := range entries {
				w.stepChild(n, p, at, part, v)
				exits = addValues(exits, w.finish(n.children[at], part, v)...)
			}
			w.bound(len(exits))
			entries = exits
		}
	case Parallel:
		for i := range n.children {
			w.stepChild(n, p, i, p.branch(i), v)
		}
	case Choice:
		if p != nil {
			w.stepChild(n, p, p.At, p.Parts[0], v)
			return
		}
		for i := range n.children {
			w.stepChild(n, p, i, nil, v)
		}
	case Workunit:
		w.stepWorkunit(n, p, v)
	}
}

func (w *walk) add(p *place, v values) { w.found = append(w.found, reading{Place: p, Values: v}) }

// stepChild steps the child i of n, and turns the child's new places into n's.
func (w *walk) stepChild(n *node, p *place, i int, part *place, v values) {
	first := len(w.found)
	w.step(n.children[i], part, v)
	for j := first; j < len(w.found); j++ {
		w.found[j].Place = n.around(p, i, w.found[j].Place)
	}
}

func (n *node) around(p *place, i int, part *place) *place {
	switch {
	case n.kind == Parallel:
		parts := make([]*place, len(n.children))
		if p != nil {
			copy(parts, p.Parts)
		}
		if parts[i] = part; slices.ContainsFunc(parts, func(p *place) bool { return !p.over() }) {
			return &place{Parts: parts}
		}
	case !part.over() || n.repeat != nil:
		return inside(i, part)
	case n.kind == Sequence && i+1 < len(n.children):
		return inside(i+1, nil)
	}
	return over
}

func (w *walk) stepWorkunit(n *node, p *place, v values) {
	if p != nil {
		w.stepChild(n, p, 0, p.Parts[0], v)
	}
	if w.record != nil {
		entries, _ := w.rounds(n, p, v)
		for _, v := range entries {
			w.stepChild(n, p, 0, nil, v)
		}
		return
	}
	// Each test of a condition is an unobserved step of its own.
	if p == nil {
		mayHold, mayFail := w.test(n.guard, v, true)
		if mayHold {
			w.add(inside(0, nil), v)
		}
		if mayFail && !n.block {
			w.add(over, v)
		}
		return
	}
	for _, v := range w.finish(n.children[0], p.Parts[0], v) {
		mayHold, mayFail := w.test(n.repeat, v, false)
		if mayHold {
			w.add(nil, v)
		}
		if mayFail {
			w.add(over, v)
		}
	}
}

// rounds follows a workunit as far as it goes without a message. It returns the
// variables with which its child may begin afresh, and those with which it may end.
func (w *walk) rounds(n *node, p *place, v values) (entries, exits []values) {
	enter := func(v values) {
		mayHold, mayFail := w.test(n.guard, v, true)
		if mayHold {
			entries = addValues(entries, v)
		}
		if mayFail && !n.block {
			exits = addValues(exits, v)
		}
	}
	leave := func(part *place, v values) {
		for _, v := range w.finish(n.children[0], part, v) {
			mayHold, mayFail := w.test(n.repeat, v, false)
			if mayHold {
				enter(v)
			}
			if mayFail {
				exits = addValues(exits, v)
			}
		}
	}
	if p == nil {
		enter(v)
	} else {
		leave(p.Parts[0], v)
	}
	for i := 0; i < len(entries) && !w.exhausted(); i++ {
		leave(nil, entries[i])
		w.bound(len(entries))
	}
	return entries, exits
}

// finish returns the variables of each way in which n, at p, ends without a message.
func (w *walk) finish(n *node, p *place, v values) (exits []values) {
	switch w.work++; {
	case w.exhausted():
	case p.over() || n.kind == Silent:
		return []values{v}
	case n.kind == Assign:
		return []values{w.assign(n, v)}
	case n.kind == Workunit:
		_, exits = w.rounds(n, p, v)
	case n.kind == Choice && p != nil:
		return w.finish(n.children[p.At], p.Parts[0], v)
	case n.kind == Choice:
		for _, child := range n.children {
			exits = addValues(exits, w.finish(child, nil, v)...)
		}
	case n.kind == Sequence:
		at, part := p.current()
		for exits = []values{v}; at < len(n.children) && len(exits) > 0; at, part = at+1, nil {
			exits = w.finishEach(n.children[at], part, exits)
		}
	case n.kind == Parallel:
		exits = []values{v}
		for i := 0; i < len(n.children) && len(exits) > 0; i++ {
			exits = w.finishEach(n.children[i], p.branch(i), exits)
		}
	}
	return exits
}

func (w *walk) finishEach(n *node, p *place, entries []values) (exits []values) {
	for _, v := range entries {
		exits = addValues(exits, w.finish(n, p, v)...)
	}
	w.bound(len(exits))
	return exits
}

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

// assign has no sender to blame, so a value that cannot be worked out is null.
func (w *walk) assign(n *node, v values) values {
	v, _ = apply(n.set, v, w.lookup(v, nil))
	return v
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

func (w *walk) test(condition *process.Expr, v values, ifAbsent bool) (mayHold, mayFail bool) {
	if condition == nil {
		return ifAbsent, !ifAbsent
	}
	result, _ := condition.Eval(w.lookup(v, nil)) // what fails is unknown
	holds, known := result.(bool)
	return holds || !known, !holds
}

func (m *Model) lookup(v values, data any) func(string) any {
	return func(name string) any {
		if name == dataName {
			return data
		}
		return v[m.slots[name]]
	}
}

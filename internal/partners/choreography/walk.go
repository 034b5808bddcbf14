package choreography

import "slices"

// These bound the memory of an instance, and the time of one record.
const (
	maxRoles    = 1024
	maxReadings = 256
	maxWork     = 200_000 // nodes visited
	// An expression counts as so many nodes.
	expressionWork = 10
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
	work    int     // counts towards maxWork

	found   []reading
	refusal *Violation          // why a check or a time limit refused a message that came in its turn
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

// successors returns the distinct readings that one step leads to from any of readings.
func (w *walk) successors(readings []reading) []reading {
	w.found = nil
	for _, r := range readings {
		w.step(w.root, r.Place, []values{r.Values})
	}
	distinct := addReadings(w.found[:0], w.found...)
	w.bound(len(distinct))
	return distinct
}

// bound exhausts the walk if there are too many readings.
func (w *walk) bound(readings int) {
	if readings > maxReadings {
		w.work = maxWork + 1
	}
}

// step adds to w.found each way in which n, at p and with any of the entries as
// its variables, takes the message.
func (w *walk) step(n *node, p *place, entries []values) {
	if w.work++; len(entries) == 0 || p.over() || w.exhausted() || w.record == nil && !n.racy {
		return
	}
	switch n.kind {
	case Assign:
		if w.record == nil {
			w.addEach(over, w.finish(n, p, entries))
		}
	case Interaction:
		for _, v := range entries {
			w.interact(n, p, v)
		}
	case Sequence:
		for at, part := p.current(); at < len(n.children) && len(entries) > 0; at, part = at+1, nil {
			w.stepChild(n, p, at, part, entries)
			entries = w.finish(n.children[at], part, entries)
		}
	case Parallel:
		for i := range n.children {
			w.stepChild(n, p, i, p.branch(i), entries)
		}
	case Choice:
		if p != nil {
			w.stepChild(n, p, p.At, p.Parts[0], entries)
			return
		}
		for i := range n.children {
			w.stepChild(n, p, i, nil, entries)
		}
	case Workunit:
		w.stepWorkunit(n, p, entries)
	}
}

func (w *walk) addEach(p *place, set []values) {
	for _, v := range set {
		w.add(p, v)
	}
}

func (w *walk) add(p *place, v values) { w.found = append(w.found, reading{Place: p, Values: v}) }

// stepChild steps the child i of n, and turns the child's new places into n's.
func (w *walk) stepChild(n *node, p *place, i int, part *place, entries []values) {
	first := len(w.found)
	w.step(n.children[i], part, entries)
	for j := first; j < len(w.found); j++ {
		w.found[j].Place = n.around(p, i, w.found[j].Place)
	}
}

// around returns the place of n, which was p, once its child i has come to part.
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
	case !part.over() || n.kind == Workunit && n.repeat.mayHold:
		return inside(i, part)
	case n.kind == Sequence && i+1 < len(n.children):
		return inside(i+1, nil)
	}
	return over
}

func (w *walk) stepWorkunit(n *node, p *place, entries []values) {
	if p != nil {
		w.stepChild(n, p, 0, p.Parts[0], entries)
	}
	switch {
	case w.record != nil:
		afresh, _ := w.rounds(n, p, entries)
		w.stepChild(n, p, 0, nil, afresh)
	case p == nil: // each test of a condition is an unobserved step of its own
		enter, skip := w.test(n.guard, entries)
		if w.addEach(inside(0, nil), enter); !n.block {
			w.addEach(over, skip)
		}
	default:
		again, done := w.test(n.repeat, w.finish(n.children[0], p.Parts[0], entries))
		w.addEach(nil, again)
		w.addEach(over, done)
	}
}

// rounds follows a workunit as far as it goes without a message. It returns the
// variables with which its child may begin afresh, and those with which it may end.
func (w *walk) rounds(n *node, p *place, entries []values) (afresh, exits []values) {
	if p != nil {
		entries, exits = w.test(n.repeat, w.finish(n.children[0], p.Parts[0], entries))
	}
	for len(entries) > 0 {
		enter, skip := w.test(n.guard, entries)
		if !n.block {
			exits = union(exits, skip)
		}
		known := len(afresh)
		afresh = union(afresh, enter)
		w.bound(len(afresh))
		again, done := w.test(n.repeat, w.finish(n.children[0], nil, afresh[known:]))
		entries, exits = again, union(exits, done)
	}
	return afresh, exits
}

// finish returns the variables of each way in which n, at p, ends without a message.
func (w *walk) finish(n *node, p *place, entries []values) (exits []values) {
	switch w.work++; {
	case len(entries) == 0 || w.exhausted():
	case p.over() || n.kind == Silent:
		return entries
	case n.kind == Assign:
		for _, v := range entries {
			// There is no sender to blame, so a value that cannot be worked out is null.
			v, _ = apply(n.set, v, w.lookup(v, nil))
			exits, w.work = union(exits, []values{v}), w.work+expressionWork
		}
	case n.kind == Workunit:
		_, exits = w.rounds(n, p, entries)
	case n.kind == Choice && p != nil:
		return w.finish(n.children[p.At], p.Parts[0], entries)
	case n.kind == Choice:
		for i := 0; i < len(n.children) && len(exits) <= maxReadings; i++ {
			exits = union(exits, w.finish(n.children[i], nil, entries))
		}
	case n.kind == Sequence:
		at, part := p.current()
		for exits = entries; at < len(n.children) && len(exits) > 0; at, part = at+1, nil {
			exits = w.finish(n.children[at], part, exits)
		}
	case n.kind == Parallel:
		exits = entries
		for i := 0; i < len(n.children) && len(exits) > 0; i++ {
			exits = w.finish(n.children[i], p.branch(i), exits)
		}
	}
	w.bound(len(exits))
	return exits
}

// canFinish reports whether a reading needs no more messages.
func (w *walk) canFinish(r reading) bool {
	return len(w.finish(w.root, r.Place, []values{r.Values})) > 0
}

package choreography

import (
	"fmt"
	"math"
	"time"

	"github.com/sojourn-engine/sojourn/internal/process/value"
)

const never = math.MaxInt64

// A limit is the last moment, in Unix nanoseconds, at which a message may come.
type limit struct {
	at       int64
	of       *node
	action   Action
	duration bool // rather than a deadline
}

func moment(nanos int64) time.Time { return time.Unix(0, nanos).UTC() }

// representable reports whether t is well inside the range of Unix nanoseconds.
func representable(t time.Time) bool { return 1700 <= t.Year() && t.Year() < 2200 }

func (m *Model) deadlineOf(n *node, v values) (int64, bool) {
	if n.deadline == nil {
		return 0, false
	}
	text, _ := n.deadline.Text(m.lookup(v, nil))
	t, err := time.Parse(time.RFC3339Nano, text)
	return t.UnixNano(), err == nil && representable(t)
}

// limitOf returns by when n, at p, must have had another message. What a reading
// can still avoid, by a choice or a guard, does not bind it.
func (w *walk) limitOf(n *node, p *place, v values) limit {
	first := limit{at: never}
	if w.work++; !n.timed || p.over() || w.exhausted() {
		return first
	}
	switch {
	case n.kind == Interaction:
		return w.limitOfInteraction(n, p, v)
	case n.kind == Parallel:
		for i, child := range n.children {
			first = earlier(first, w.limitOf(child, p.branch(i), v))
		}
		return first
	case n.kind == Sequence:
		entries := []values{v}
		for at, part := p.current(); at < len(n.children) && len(entries) == 1; at, part = at+1, nil {
			first = earlier(first, w.limitOf(n.children[at], part, entries[0]))
			entries = w.finish(n.children[at], part, entries)
		}
		return first
	case p != nil:
		return w.limitOf(n.children[p.At], p.Parts[0], v)
	}
	if _, skip := w.test(n.guard, []values{v}); len(skip) > 0 {
		return first
	}
	last := w.limitOf(n.children[0], nil, v)
	for _, child := range n.children[1:] {
		last = later(last, w.limitOf(child, nil, v))
	}
	return last
}

func (w *walk) limitOfInteraction(n *node, p *place, v values) limit {
	l := limit{at: never, of: n, action: Request}
	if p != nil || n.request == nil {
		l.action = Respond
	}
	if at, ok := w.deadlineOf(n, v); ok && at > w.excused {
		l.at = at
	}
	if p != nil && n.within > 0 {
		// A sum that overflows is less than its start.
		if at := p.Since + int64(n.within); at > max(p.Since, w.excused) && at < l.at {
			l.at, l.duration = at, true
		}
	}
	return l
}

func earlier(a, b limit) limit {
	if b.at < a.at {
		return b
	}
	return a
}

func later(a, b limit) limit {
	if b.at > a.at {
		return b
	}
	return a
}

func (l limit) violation() *Violation {
	v := &Violation{Kind: kindTimeout, Time: moment(l.at), Operation: l.of.operation, Action: l.action, From: l.of.from, To: l.of.to}
	if l.action == Respond {
		v.From, v.To = v.To, v.From
	}
	v.Role, v.Message = v.From, "it was due by "+v.Time.Format(time.RFC3339Nano)
	if l.duration {
		v.Message = fmt.Sprintf("it was due within %s of the request", value.FormatDuration(l.of.within))
	}
	return v
}

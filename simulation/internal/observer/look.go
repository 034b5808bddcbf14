package observer

import (
	"encoding/json"
	"fmt"
	"reflect"

	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// all is a limit that no list of a simulated peer is likely to reach.
const all = 1 << 20

// Facts are what is true in the world at the moment of a look.
type Facts struct {
	Peer      string                       // at which the observer stands
	Profiles  map[string]directory.Profile // of every peer, by id, as it is configured
	Linked    map[string]bool              // the peers to which it has been told that it has a link
	Processes map[string]Process           // by id
	// Applied reports whether a service at a peer has carried out a step.
	Applied func(process, step, peer string) bool
}

// A Process is a submission that has been acknowledged.
type Process struct {
	Name, Home string
	Input      map[string]any
	MayBeLost  bool // its home may have been restored from an older backup
}

// A Report is what came of a look.
type Report struct {
	Seen   []byte   // every view, in JSON
	Faults []string // where the peer has not done as the manual says
}

type look struct {
	Facts
	Report
	engine *engine.Engine
}

// Look reads every view of a peer. It tells the engine nothing.
func Look(e *engine.Engine, facts Facts) Report {
	l := &look{Facts: facts, engine: e}
	for _, listed := range l.list() {
		l.process(listed)
	}
	l.tasks()
	peers := l.peers()
	l.contacts(peers)
	l.queues(peers)
	l.ties(peers)
	l.partners()
	return l.Report
}

func (l *look) see(views ...any) {
	text, err := json.Marshal(views)
	l.expect(err == nil, "a view has no JSON: %v", err)
	l.Seen = append(l.Seen, text...)
}

func (r *Report) expect(holds bool, format string, args ...any) {
	if !holds {
		r.Faults = append(r.Faults, fmt.Sprintf(format, args...))
	}
}

// same takes an empty list for a missing one.
func same[T any](a, b []T) bool { return len(a)+len(b) == 0 || reflect.DeepEqual(a, b) }

func filter[T any](list []T, keep func(T) bool) (kept []T) {
	for _, item := range list {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// pages joins the pages of a list, which has one item on each.
func pages[T any](l *look, page func(q status.Query) (items []T, next string), q status.Query) (joined []T) {
	for q.Limit = 1; ; {
		items, next := page(q)
		l.see(next)
		l.expect(len(items) <= q.Limit, "a page has %d items, over its limit", len(items))
		if joined = append(joined, items...); next == "" {
			return joined
		}
		if next == q.After {
			l.expect(false, "a page ends where it began")
			return joined
		}
		q.After = next
	}
}

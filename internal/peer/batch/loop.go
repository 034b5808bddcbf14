package batch

import (
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

// A Disk holds a peer's store.
type Disk interface {
	// Update runs a transaction, and returns nil only once that is durable.
	Update(func(kv.Store)) error
	View(func(kv.Store) error) error
	// Behind reports whether the disk is known to have lost commits.
	Behind() bool
}

// Config is what a driver gives its loop.
type Config struct {
	Disk Disk
	Now  func() steady.Reading
	// Engine configures each engine that the loop starts, with a new seed every time.
	Engine func() engine.Config

	// First and Last, if set, run in the transaction of every batch. First runs
	// ahead of the events and may write. Last runs after the flush and may only read.
	First func(*engine.Engine)
	Last  func(*engine.Engine, engine.Output)
}

// An Event is one item of a batch. Each of its parts is optional.
type Event struct {
	Link *Link
	// Tell runs before the flush, and may write.
	Tell func(*engine.Engine) error
	// Read runs after the flush. If the commit fails it runs again on what is
	// stored, and the event succeeds without its Tell.
	Read func(*engine.Engine) error

	// Err is set by the step that takes the event.
	Err error
}

// A Link is the news that the connection to a member has come up or gone down.
// The loop remembers it, since each new engine has to be told again.
type Link struct {
	Peer string
	Up   bool
}

// A Result is what a driver has to act on after a step.
type Result struct {
	// Started says that the step was spent on starting an engine, or on trying to.
	// It has taken no event, so that no request can keep the peer from starting.
	Started bool
	// Restored is set if that engine has held its work, and says why.
	Restored *Restore

	// Committed says that the batch is durable, and Output what follows from it.
	Committed bool
	Output    engine.Output

	// Failure is why the commit failed. The engine has been dropped, so the driver
	// must stop its calls and tell no other engine their results.
	Failure error
	// NewOutage says that no other commit has failed lately.
	NewOutage bool
}

// A Loop runs one peer. It is for one goroutine at a time.
type Loop struct {
	config Config
	engine *engine.Engine // nil at first, and after a failed commit
	up     map[string]bool
	due    time.Duration
	outage outage
}

// New returns a loop that is due, and whose first step starts its engine.
func New(config Config) *Loop { return &Loop{config: config, up: map[string]bool{}} }

// Engine returns the engine that is running, or nil.
func (l *Loop) Engine() *engine.Engine { return l.engine }

// Connected returns the set of members whose links are up. It must not be changed.
func (l *Loop) Connected() map[string]bool { return l.up }

// Due returns when the loop wants a step even if nothing happens, as a time since
// the boot, or [engine.Never].
func (l *Loop) Due() time.Duration { return l.due }

// Step runs one batch. It calls next for events until that returns nil, and does so
// while the transaction is open, so a driver can add those that arrive meanwhile.
// A step that is Started takes none.
func (l *Loop) Step(next func() *Event) Result {
	now := l.config.Now()
	if l.engine == nil && l.due <= now.Elapsed {
		return l.start(now)
	}

	var taken []*Event
	var result Result
	if l.engine != nil {
		result = l.commit(now, func(store kv.Store) engine.Output {
			l.engine.Begin(store, now)
			l.first()
			for event := next(); event != nil; event = next() {
				taken = append(taken, event)
				l.tell(event)
			}
			out := l.engine.Flush()
			l.read(taken)
			return out
		})
	}
	if result.Committed {
		return result
	}
	// The transaction may have failed before it had taken all.
	for event := next(); event != nil; event = next() {
		taken = append(taken, event)
	}
	for _, event := range taken {
		l.noteLink(event.Link)
		l.serveReadOnly(event)
	}
	return result
}

func (l *Loop) start(now steady.Reading) Result {
	var restored *Restore
	result := l.commit(now, func(store kv.Store) engine.Output {
		l.engine, l.outage.reader = engine.New(l.config.Engine(), store, now), nil
		restored = l.holdIfRestored(store)
		for _, peer := range slices.Sorted(maps.Keys(l.up)) {
			l.engine.Network().Link(peer, true)
		}
		l.first()
		return l.engine.Flush()
	})
	result.Started = true
	if result.Committed {
		result.Restored = restored
	}
	return result
}

// farthest keeps the deadline of a timer that is centuries away from overflowing.
const farthest = 365 * 24 * time.Hour

// commit runs a batch in one transaction.
func (l *Loop) commit(now steady.Reading, run func(kv.Store) engine.Output) Result {
	var out engine.Output
	err := l.config.Disk.Update(func(store kv.Store) {
		out = run(store)
		if l.config.Last != nil {
			l.config.Last(l.engine, out)
		}
	})
	if err != nil {
		// bugpoint: commit-failed
		return l.fail(err)
	}
	l.due = engine.Never
	if out.Wake != engine.Never {
		l.due = now.Elapsed + min(out.Wake, farthest)
	}
	return Result{Committed: true, Output: out}
}

func (l *Loop) first() {
	if l.config.First != nil {
		l.config.First(l.engine)
	}
}

func (l *Loop) tell(event *Event) {
	if link := event.Link; link != nil {
		l.noteLink(link)
		l.engine.Network().Link(link.Peer, link.Up)
	}
	if event.Tell != nil {
		event.Err = event.Tell(l.engine)
	}
}

func (l *Loop) read(events []*Event) {
	for _, event := range events {
		if event.Read != nil && event.Err == nil {
			event.Err = event.Read(l.engine)
		}
	}
}

func (l *Loop) noteLink(link *Link) {
	switch {
	case link == nil:
	case link.Up:
		l.up[link.Peer] = true
	default:
		delete(l.up, link.Peer)
	}
}

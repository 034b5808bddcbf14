package node

import (
	"context"
	"iter"
	"maps"
	"slices"
	"sync"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

// maxUnread bounds the processes that are remembered for a slow reader. Past a
// page of them, to list them again is cheaper.
const maxUnread = maxPage

// A Change says what is worth reading again. It may name more than has changed.
type Change struct {
	Processes      []string // whose status or tasks may have changed, in order of id
	Transactions   []string // of outside services, likewise
	Peers          bool     // a member has come, gone, or changed its card or its reach
	Choreographies bool     // an instance that is monitored here may have changed
	All            bool     // anything may have changed; the other fields are then empty
}

// A feed tells readers of changes, and never waits for one of them.
type feed struct {
	mu      sync.Mutex
	readers map[*backlog]bool
	up      map[string]bool // the links when the readers were last told
}

// A backlog is what one reader has yet to be told. Its feed's lock guards it.
type backlog struct {
	processes      map[string]bool
	transactions   map[string]bool
	peers, all     bool
	choreographies bool
	ready          chan struct{}
}

func (b *backlog) add(unread map[string]bool, ids []string) {
	for _, id := range ids {
		if b.all = b.all || len(unread) >= maxUnread; !b.all {
			unread[id] = true
		}
	}
}

// notify takes the output of a batch that is durable, and the links that are up.
func (f *feed) notify(out engine.Output, up map[string]bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.readers) == 0 {
		f.up = nil
		return
	}
	peers := out.Roster || out.Reached || len(out.Learned) > 0 || f.up == nil || !maps.Equal(f.up, up)
	if peers {
		f.up = maps.Clone(up)
	} else if len(out.Changed) == 0 && len(out.Transactions) == 0 && !out.Choreographies {
		return
	}
	for b := range f.readers {
		b.peers, b.choreographies = b.peers || peers, b.choreographies || out.Choreographies
		b.add(b.processes, out.Changed)
		b.add(b.transactions, out.Transactions)
		select {
		case b.ready <- struct{}{}:
		default:
		}
	}
}

func (f *feed) subscribe() (b *backlog, stop func()) {
	b = &backlog{processes: map[string]bool{}, transactions: map[string]bool{}, all: true, ready: make(chan struct{}, 1)}
	b.ready <- struct{}{}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.readers == nil {
		f.readers = map[*backlog]bool{}
	}
	f.readers[b] = true
	return b, func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		delete(f.readers, b)
	}
}

// take empties a backlog.
func (f *feed) take(b *backlog) Change {
	f.mu.Lock()
	defer f.mu.Unlock()
	change := Change{All: b.all}
	if !b.all {
		change.Processes, change.Peers = slices.Sorted(maps.Keys(b.processes)), b.peers
		change.Transactions, change.Choreographies = slices.Sorted(maps.Keys(b.transactions)), b.choreographies
	}
	clear(b.processes)
	clear(b.transactions)
	b.peers, b.choreographies, b.all = false, false, false
	select {
	case <-b.ready:
	default:
	}
	return change
}

// Changes follows what happens at this peer, until ctx ends or the peer stops.
// The first change has All set, so a reader that reads what each one names
// misses nothing. A slow reader holds up no work: it gets its changes merged.
func (n *Node) Changes(ctx context.Context) iter.Seq[Change] {
	return func(yield func(Change) bool) {
		unread, stop := n.feed.subscribe()
		defer stop()
		for {
			select {
			case <-unread.ready:
				if !yield(n.feed.take(unread)) {
					return
				}
			case <-ctx.Done():
				return
			case <-n.halted:
				return
			}
		}
	}
}

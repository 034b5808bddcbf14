package isolation

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
)

// This file says how the claims in one list stand to each other. Nothing here
// changes a list.

func (x *Claim) conflicts(y *Claim) bool {
	return x.Process != y.Process && (x.Mode != y.Mode || x.Mode == Write)
}

// waitsFor reports whether the queued claim x may not follow y as that stands.
func (x *Claim) waitsFor(y *Claim) bool { return x.conflicts(y) && (x.Strict || y.Locks || y.Prepared) }

// byTurn puts the claims that were let through in their order, and behind them
// those that are queued: first the urgent ones, and otherwise as they came. So a
// process that has given way queues behind the one that it has made way for.
func byTurn(x, y *Claim) int {
	if x.Place == y.Place && x.Urgent != y.Urgent {
		if x.Urgent {
			return -1
		}
		return 1
	}
	// Less one and unsigned, the zero Place of a queued claim is the greatest.
	return cmp.Or(cmp.Compare(uint64(x.Place-1), uint64(y.Place-1)), cmp.Compare(x.Came, y.Came), cmp.Compare(x.Process, y.Process))
}

// Before returns the earliest claim of another process that precedes x and
// conflicts with it, or nil.
func (t *Table) Before(x *Claim) *Claim {
	// bugpoint: earlier-claim
	for _, y := range t.list(x.resource) {
		if y == x || y.State == Queued {
			break
		}
		if x.conflicts(y) {
			return y
		}
	}
	return nil
}

// After returns up to limit claims of other processes that follow x and conflict
// with it, and so must be undone before it is. With past it includes those of
// completed processes, which only a process that has completed itself can have.
func (t *Table) After(x *Claim, past bool, limit int) (later []*Claim) {
	// bugpoint: later-claims
	for _, y := range t.list(x.resource) {
		if y.Place > x.Place && x.conflicts(y) && !y.Repairs && len(later) < limit {
			later = append(later, y)
		}
	}
	if !past {
		return later
	}
	db, prefix := t.config.DB, keyPastClaim+string(x.resource[:])
	db.Scan(prefix, prefix+kv.Number(x.Place), func(key string, data []byte) bool {
		if y := kv.Decode[Claim](db, key, data); y != nil && x.conflicts(y) && !y.Repairs {
			y.resource, y.past, later = x.resource, true, append(later, y)
		}
		return len(later) < limit
	})
	return later
}

// Obstacle returns a claim that keeps the queued claim x from its call, or nil. A
// call or an undo that is under way will end by itself, and so can be no part of a
// cycle. It is named only if no lock, and no claim that x may not follow, is in the way.
func (t *Table) Obstacle(x *Claim) (underWay *Claim) {
	// bugpoint: find-obstacle
	list := t.list(x.resource)
	own := slices.DeleteFunc(slices.Clone(list), func(z *Claim) bool { return z.Process != x.Process || z.State == Queued })
	for _, y := range list {
		switch {
		case y == x:
			return underWay
		case !x.conflicts(y), x.Repairs && y.Reopened && y.State != Calling:
		case y.State == Queued:
			// A process does not queue behind one that waits for it anyway.
			if underWay == nil && !x.Urgent && !slices.ContainsFunc(own, y.waitsFor) {
				return y
			}
		case y.State != Standing:
			underWay = cmp.Or(underWay, y)
		case x.waitsFor(y):
			return y
		}
	}
	return underWay
}

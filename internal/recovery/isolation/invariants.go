package isolation

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
)

// Check returns the first invariant that is broken under any of some sorted keys of the
// store, or else the claims in lists that lie under them. It loads nothing. Besides those
// of each claim and each list there is one invariant of the table:
//
//  1. The process of a claim has a reference to it, with its resource and its place.
func (t *Table) Check(keys []string) (claims []*Claim, _ error) {
	var checked Resource
	for _, key := range keys {
		past := strings.HasPrefix(key, keyPastClaim)
		if !past && !strings.HasPrefix(key, keyClaim) {
			continue
		}
		on := Resource([]byte(key[len(keyClaim):]))
		if !past && on != checked {
			checked = on
			if err := claimList(t.lists[on]).valid(); err != nil {
				return nil, err
			}
		}
		x := kv.Read[Claim](t.config.DB, key)
		if x == nil {
			continue
		}
		x.resource, x.past = on, past
		if err := x.valid(); err != nil {
			return nil, err
		}
		if past {
			continue
		}
		if r := kv.Read[ref](t.config.DB, t.refKey(x.Process, x.Effect)); r == nil || r.Resource != on || r.Place != x.Place {
			return nil, fmt.Errorf("claim table 1: process %s has no reference to its claim on %q", x.Process, x.Key)
		}
		claims = append(claims, x)
	}
	return claims, nil
}

// Stored returns what [Table.Get] does, but as the store has it, and loads nothing.
func (t *Table) Stored(process string, effect ident.ID) *Claim {
	r := kv.Read[ref](t.config.DB, t.refKey(process, effect))
	if r == nil {
		return nil
	}
	return kv.Read[Claim](t.config.DB, (&Claim{Process: process, Effect: effect, resource: r.Resource}).storeKey())
}

// valid returns the first invariant that the claim breaks.
//
//  1. It names its process, its effect and its mode, and says when it Came.
//  2. It has a Place if and only if it has been let through, which is after it came.
//  3. One that Repairs is Strict, since it cannot be taken back.
//  4. Only another process dooms it, and only once it has a place.
//  5. The claim of a completed process is standing and locks nothing.
func (x *Claim) valid() error {
	switch queued := x.State == Queued; {
	case x.Process == "" || x.Effect == 0 || x.Mode == "" || x.Came == 0:
		return errors.New("claim 1: it is incomplete")
	case queued != (x.Place == 0) || !queued && x.Place <= x.Came:
		return fmt.Errorf("claim 2: it has state %d and place %d, and came at %d", x.State, x.Place, x.Came)
	case x.Repairs && !x.Strict:
		return errors.New("claim 3: it repairs, and is not strict")
	case x.YieldsTo == x.Process || x.YieldsTo != "" && queued:
		return errors.New("claim 4: it is doomed by its own process, or before its call")
	case x.past && (x.State != Standing || x.Locks):
		return errors.New("claim 5: its process has completed, and it is still in use")
	}
	return nil
}

// A claimList is the claims on one key.
type claimList []*Claim

// lookBack is how many of the claims before it each is compared with, which keeps
// the check of a long list from being quadratic.
const lookBack = 32

// valid returns the first invariant that the list or one of its claims breaks.
//
//  1. The claims are in the order of [byTurn], and no two have one place.
//  2. No claim has been let through after a conflicting one that locks the key,
//     is prepared or is still calling. An undo step may pass those (see
//     [Table.Obstacle]), and a Reopened claim locks a key that others have used since.
func (list claimList) valid() error {
	for i, x := range list {
		if err := x.valid(); err != nil {
			return err
		}
		if i > 0 && (byTurn(list[i-1], x) > 0 || x.Place != 0 && x.Place == list[i-1].Place) {
			return fmt.Errorf("claim list 1: the claims on %q are out of order", x.Key)
		}
		if x.State == Queued || x.Repairs {
			continue
		}
		for _, y := range list[max(0, i-lookBack):i] {
			if x.conflicts(y) && (y.Locks && !y.Reopened || y.Prepared || y.State == Calling) {
				return fmt.Errorf("claim list 2: process %s has passed %s, which holds the key %q", x.Process, y.Process, x.Key)
			}
		}
	}
	return nil
}

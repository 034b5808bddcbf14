package guard

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// Valid returns the first invariant that the watch breaks, in an epoch.
//
//  1. Peers is sorted and has no peer twice. The effects of the Fence are sorted.
//  2. Every branch has a checkpoint, and its Latest is later than its Adopted.
//  3. Nothing is adopted, and no takeover is Due, before the watch has Begun.
//  4. Patience has doubled at most MaxDoublings times. Corrected is set once it
//     has, and is no epoch that is yet to come.
//  5. A guard that was asked to abandon the process is Retired.
func (w *Watch) Valid(epoch uint64) error {
	adopted := false
	for _, h := range w.Branches {
		if h.Adopted == nil && h.Latest == nil || h.Adopted != nil && h.Latest != nil && h.Latest.Version <= h.Adopted.Version {
			return errors.New("watch 2: a branch has no checkpoint, or has two out of order")
		}
		adopted = adopted || h.Adopted != nil
	}
	switch {
	case !branch.Ascending(w.Peers) || !slices.IsSorted(w.Fence.Keeps):
		return errors.New("watch 1: its peers or its fence are out of order")
	case !w.Begun && (adopted || w.Due != 0):
		return errors.New("watch 3: it is at work before it has begun")
	case w.Doublings > MaxDoublings || (w.Doublings > 0) != (w.Corrected > 0) || w.Corrected > epoch:
		return fmt.Errorf("watch 4: its patience has doubled %d times, the last in epoch %d of %d", w.Doublings, w.Corrected, epoch)
	case w.Abandoned && !w.Retired:
		return errors.New("watch 5: it is abandoned, and may still take over")
	}
	return nil
}

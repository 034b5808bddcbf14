package audit

import (
	"errors"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
)

// A claimedEffect is all that a provider has of one call. Any part may be nil.
type claimedEffect struct {
	claim  *isolation.Claim // in its list, so not that of a completed process
	record *provider.Effect
	task   *branch.Task // that is beginning the effect, in a process that has not ended
}

// valid returns the first invariant that the parts break between them.
//
//  1. The effect of a claim is on record as Claimed, for the same node. Only a
//     participant that had nothing to commit leaves a standing claim and no record.
//  2. An effect that is undone has no claim.
//  3. Nothing has been done about the effect of a queued claim.
//  4. A claim is Prepared only while its effect is.
//  5. A claim is queued while its task is, and then calling until the task is over.
//
// The reverse of 1 does not hold: a person who skips a stalemate or an undo gives up
// the claim and leaves the effect.
func (m claimedEffect) valid() error {
	x, record := m.claim, m.record
	switch {
	case x == nil:
	case record == nil && x.State != isolation.Standing, record != nil && (!record.Traits.Claimed || record.Node != x.Node):
		return errors.New("claimed effect 1: the claim is for an effect that is not on record")
	case record != nil && record.Stage == provider.Undone:
		return errors.New("claimed effect 2: the effect is undone, and still has its claim")
	case x.State == isolation.Queued && (record.Stage != provider.Standing || record.Committing || record.Output.V != nil):
		return errors.New("claimed effect 3: the effect has been called before its turn")
	case x.Prepared && (record == nil || !record.Traits.Prepared):
		return errors.New("claimed effect 4: the claim is prepared, and the effect is not")
	case m.task != nil && (m.task.Queued && x.State != isolation.Queued || !m.task.Queued && x.State != isolation.Calling):
		return fmt.Errorf("claimed effect 5: the claim has state %d, and Queued is %t in its task", x.State, m.task.Queued)
	}
	return nil
}

package rules

import "github.com/sojourn-engine/sojourn/recovery/coordinator"

// A transaction that is undecided in a backup may have been decided since, and
// only its participants know. While it is held it records what they say, but
// asks and decides nothing.

const heldFault = "this home folder was restored or copied, so it may have been decided since; " +
	"resolve it with success if a participant has heard of one, or else with failure; " +
	"retry is safe only if none has heard an outcome and those listed are known to be all, since one that registered after the backup would be left out"

var errHeld error = Refusal{true, "the coordinator was restored from a backup, and the transaction waits for its operator"}

// Hold faults an undecided transaction after a restore, until a person resolves it. It
// reports whether that has changed anything.
func (t *Transaction) Hold() bool {
	if t.Held || t.Outcome != "" {
		return false
	}
	t.Held, t.Checking = true, false
	return true
}

// release ends a hold with a person's word on what has happened since the backup.
func (t *Transaction) release(how string) error {
	switch how {
	case "retry":
	case string(coordinator.Failure):
		t.decide(coordinator.Failure, "a person said so after a restore", nil)
	case string(coordinator.Success):
		if err := t.succeedAgain(); err != nil {
			return err
		}
	default:
		return untimely("the transaction is held after a restore: resolve it with success, failure or retry")
	}
	t.Held = false
	t.advance(false)
	return nil
}

// succeedAgain decides on success, which a person says was the outcome before the
// restore. Every participant that counts must then have voted for it, so their votes are
// filled in. If the backup does not say whether one counted, as for a member of a group
// that was still open, it is skipped: to keep its work and to undo it could both be
// wrong.
func (t *Transaction) succeedAgain() error {
	places := t.Places()
	for i, p := range t.Participants {
		if p.State == coordinator.Aborted || places[i].Vital && gone(p.State) {
			return untimely("%s is %s, so the transaction cannot have succeeded", p.Name, p.State)
		}
	}
	unsure := make([]bool, len(places))
	for i, p := range t.Participants {
		unsure[i] = p.State == coordinator.Failed || p.Invalid || p.Group != "" && p.Choice == Open || p.Caller != Creator && unsure[p.Caller]
		switch {
		case gone(p.State), p.State == coordinator.ReadOnly, p.Protocol == coordinator.Completion:
		case unsure[i]:
			p.Reason = "the backup does not say whether its work was kept"
			t.set(i, coordinator.Skipped)
		case t.Type == coordinator.Atomic:
			t.set(i, coordinator.Prepared)
		case places[i].complete:
			t.set(i, coordinator.Completed)
		}
	}
	t.decide(coordinator.Success, "", places)
	return nil
}

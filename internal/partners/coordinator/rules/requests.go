package rules

import (
	"cmp"
	"crypto/subtle"
	"slices"

	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// Register adds a participant under a caller, and returns its index. A repeat of the
// same registration returns the same index, since its answer may have been lost.
func (t *Transaction) Register(caller int, r coordinator.Registration) (int, error) {
	if err := t.checkShape(caller, r); err != nil {
		return 0, err
	}
	if i, found := t.byName[r.Name]; found {
		if p := t.Participants[i]; !p.Holds(r.Key) || p.Registration != r || p.Caller != caller {
			return 0, untimely("another registration has the name %s", r.Name)
		}
		return i, nil
	}
	if err := t.checkRoom(caller, r); err != nil {
		return 0, err
	}
	p, i := &Participant{Registration: r, Caller: caller, State: coordinator.Active, Invalid: slices.Contains(t.Invalid, r.Role)}, len(t.Participants)
	if r.Group != "" && slices.Contains(t.Participants[caller].Decided, r.Group) {
		p.Choice = Unchosen
	}
	t.add(p)
	t.Changed = append(t.Changed, i)
	t.advance(false)
	return i, nil
}

// Holds reports whether key is the participant's.
func (p *Participant) Holds(key string) bool {
	return subtle.ConstantTimeCompare([]byte(p.Key), []byte(key)) == 1
}

// checkShape refuses a registration that would be wrong at any time.
func (t *Transaction) checkShape(caller int, r coordinator.Registration) error {
	protocols := []coordinator.Protocol{coordinator.ParticipantCompletion, coordinator.CoordinatorCompletion}
	if t.Type == coordinator.Atomic {
		protocols = []coordinator.Protocol{coordinator.Completion, coordinator.Volatile, coordinator.Durable}
	}
	switch optional := r.Group != "" || r.NonVital; {
	case !isWord(r.Name, 1):
		return invalid("name must be 1 to %d letters, digits and -_. and not begin with a dot", maxName)
	case !isWord(r.Key, minKey):
		return invalid("key must be %d to %d letters, digits and -_. and not begin with a dot", minKey, maxName)
	case !slices.Contains(protocols, r.Protocol):
		return invalid("the protocols of the type %s are %v, not %.40q", t.Type, protocols, r.Protocol)
	case r.Calls < 0 || r.Calls >= MaxParticipants:
		return invalid("calls must be 0 to %d", MaxParticipants-1)
	case t.Type == coordinator.Atomic && (r.Calls > 0 || r.Supervisor):
		return invalid("calls and supervisor belong to business activities")
	case optional && t.Type != coordinator.MixedOutcome:
		return invalid("group and nonVital need the type mixedOutcome")
	case optional && caller == Creator:
		return invalid("a root is vital, and in no group")
	case r.Group != "" && r.NonVital:
		return invalid("a member of a group is vital if it is chosen, so it cannot be nonVital")
	case caller != Creator && (r.Protocol == coordinator.Completion || r.Supervisor):
		return invalid("the initiator and supervisors register under the creator's context")
	case r.Supervisor && (r.Protocol != coordinator.CoordinatorCompletion || r.Calls > 0):
		return invalid("a supervisor has the protocol coordinatorCompletion, and makes no calls")
	case r.Protocol == coordinator.Completion && r.Callback != "":
		return invalid("the protocol completion has no callback: ask for the outcome")
	}
	return cmp.Or(checkLabel("role", r.Role, maxName), checkLabel("group", r.Group, maxName), checkLabel("callback", r.Callback, maxText))
}

// checkRoom refuses a registration that the transaction cannot take now.
func (t *Transaction) checkRoom(caller int, r coordinator.Registration) error {
	switch {
	case t.Outcome != "":
		return untimely("the transaction is decided: %s", t.Outcome)
	case t.Held:
		return errHeld
	case t.Phase == coordinator.Durable:
		return untimely("the durable participants are preparing")
	case len(t.Participants) >= MaxParticipants:
		return untimely("the transaction has %d participants, the most that it may", MaxParticipants)
	case t.rooted && t.isInitiator(caller, r):
		return untimely("the transaction has its initiator; others register under the context of their caller")
	case t.Type == coordinator.Atomic || caller == Creator:
		return nil
	}
	if p := t.Participants[caller]; gone(p.State) {
		return untimely("the caller %s has left", p.Name)
	} else if p.callees >= p.Calls {
		return untimely("the caller %s announced %d calls, and they have registered", p.Name, p.Calls)
	}
	return nil
}

// Receive takes a message of participant i.
func (t *Transaction) Receive(i int, r coordinator.Report) error {
	p := t.Participants[i]
	switch {
	case r.Message != "choose" && (r.Group != "" || len(r.Chosen) > 0):
		return invalid("group and chosen go with the message choose")
	case len(r.Invalid) > 0 && (!p.Supervisor || r.Message != "completed"):
		return invalid("invalid goes with a supervisor's completed")
	case p.Protocol == coordinator.Completion:
		return t.complete(p, r)
	case r.Message == "choose":
		return t.choose(i, r)
	}
	to, legal := p.after(r.Message)
	if !legal {
		return p.refuse(r.Message)
	}
	if to == stay {
		return nil
	}
	if to == coordinator.Completed {
		if err := t.invalidate(r.Invalid, r.Reason); err != nil {
			return err
		}
	}
	if to == coordinator.Failed {
		p.Before = p.State
	}
	p.Reason = cmp.Or(clip(r.Reason), p.Reason)
	t.set(i, to)
	t.advance(false)
	return nil
}

// refuse returns the error for a message that p may not send: invalid if there is no
// such message, and otherwise untimely.
func (p *Participant) refuse(message string) error {
	known := func(m move) bool { return m.message == message }
	if !slices.ContainsFunc(twoPhaseMoves, known) && !slices.ContainsFunc(businessMoves, known) && message != "commit" && message != "rollback" {
		return invalid("there is no message %.40q", message)
	}
	return untimely("%s (%s) is %s, and cannot say %s", p.Name, p.Protocol, p.State, message)
}

// complete takes the initiator's request to commit or roll back an atomic transaction.
func (t *Transaction) complete(p *Participant, r coordinator.Report) error {
	switch {
	case r.Message == "commit" && t.Outcome == "":
		t.Phase = cmp.Or(t.Phase, coordinator.Volatile)
		t.advance(false)
	case r.Message == "commit", r.Message == "rollback" && t.Outcome == coordinator.Failure:
	case r.Message == "rollback" && t.Held:
		return errHeld
	case r.Message == "rollback" && t.Phase == "":
		t.decide(coordinator.Failure, (&Participant{Registration: p.Registration, Reason: clip(r.Reason)}).says("has asked for a rollback"), nil)
	case r.Message == "rollback":
		return untimely("%s has said commit, and cannot say rollback", p.Name)
	default:
		return p.refuse(r.Message)
	}
	return nil
}

// choose records which members of one of its groups the participant owner has chosen. A
// group is decided only once, and a member that registers later is unchosen.
func (t *Transaction) choose(owner int, r coordinator.Report) error {
	p, chosen := t.Participants[owner], map[int]bool{}
	for _, name := range r.Chosen {
		i, found := t.byName[name]
		if !found || t.Participants[i].Caller != owner || t.Participants[i].Group != r.Group {
			return invalid("%.40q has not registered in the group %.40q of %s", name, r.Group, p.Name)
		}
		chosen[i] = true
	}
	var members []int
	for i, m := range t.Participants {
		if m.Caller == owner && m.Group == r.Group {
			members = append(members, i)
		}
	}
	switch differs := func(i int) bool { return chosen[i] != (t.Participants[i].Choice == Chosen) }; {
	case r.Group == "" || len(members) == 0:
		return invalid("nobody has registered in the group %.40q of %s", r.Group, p.Name)
	case slices.Contains(p.Decided, r.Group) && slices.ContainsFunc(members, differs):
		return untimely("the group %q is decided otherwise", r.Group)
	case slices.Contains(p.Decided, r.Group):
		return nil
	case t.Outcome != "" || gone(p.State):
		return p.refuseChoice(t.Outcome)
	}
	for _, i := range members {
		if t.Participants[i].Choice = Unchosen; chosen[i] {
			t.Participants[i].Choice = Chosen
		}
	}
	p.Decided, t.Changed = append(p.Decided, r.Group), append(append(t.Changed, owner), members...)
	t.advance(false)
	return nil
}

func (p *Participant) refuseChoice(outcome coordinator.Outcome) error {
	if outcome != "" {
		return untimely("the transaction is decided: %s", outcome)
	}
	return untimely("%s has left, and cannot choose", p.Name)
}

// Invalidate marks as invalid every registration of a role that has broken the
// choreography, whatever it has reported, and also those still to come. After the
// decision it faults the transaction instead. Only the first call for each role counts.
func (t *Transaction) Invalidate(role, reason string) error {
	err := t.invalidate([]string{role}, reason)
	if err == nil {
		t.advance(false)
	}
	return err
}

func (t *Transaction) invalidate(roles []string, reason string) error {
	var fresh []string
	for _, role := range roles {
		if role == "" || checkLabel("", role, maxName) != nil {
			return invalid("%.40q is no role", role)
		}
		if !slices.Contains(t.Invalid, role) && !slices.Contains(fresh, role) {
			fresh = append(fresh, role)
		}
		if len(t.Invalid)+len(fresh) > maxRoles {
			return invalid("at most %d roles can be invalid", maxRoles)
		}
	}
	if len(fresh) == 0 {
		return nil
	}
	t.Invalid = append(t.Invalid, fresh...)
	if t.Outcome != "" {
		found := clip(fresh[0] + " has broken the choreography, as found after the decision: " + reason)
		if t.Violation = cmp.Or(t.Violation, found); len(t.Violations) < maxViolations {
			t.Violations = append(t.Violations, found)
		}
		return nil
	}
	for i, p := range t.Participants {
		if slices.Contains(fresh, p.Role) {
			p.Invalid, p.Reason, t.Changed = true, clip(reason), append(t.Changed, i)
		}
	}
	return nil
}

// Checked lets a transaction succeed that was waiting only for its choreography to be
// checked.
func (t *Transaction) Checked() error {
	if !t.Checking {
		return untimely("the transaction is not waiting for a check")
	}
	t.advance(true)
	return nil
}

// Expired is the reason of a transaction that [Transaction.Expire] has failed.
const Expired = "it has expired"

// Expire fails a transaction that is undecided, and not held.
func (t *Transaction) Expire() {
	if t.Outcome == "" && !t.Held {
		t.decide(coordinator.Failure, Expired, nil)
	}
}

// Presume stops asking the participants of a failed atomic transaction to roll back.
// That is safe because one that is in doubt will ask, and takes an unknown transaction
// for an aborted one. No other outcome can be presumed, so for those it does nothing.
func (t *Transaction) Presume() {
	// bugpoint: presume-abort
	t.Abandoned = t.Abandoned || t.Type == coordinator.Atomic && t.Outcome == coordinator.Failure
}

// Resolve applies a person's decision. With "retry" the failed participants go back to
// the states that they had before, and with "skip" the transaction goes on without them.
// "abandon" skips them too, and stops waiting for any answer. It needs a transaction
// that is decided, though not one that is faulted. A transaction that is held after a
// restore takes "retry", "success" or "failure".
func (t *Transaction) Resolve(how string) error {
	switch {
	case !slices.Contains([]string{"retry", "skip", "abandon", "success", "failure"}, how):
		return invalid("a resolution is retry, skip or abandon, or after a restore success or failure, not %.40q", how)
	case t.Held:
		return t.release(how)
	case how == "success" || how == "failure":
		return untimely("only a transaction that is held after a restore can be given its outcome")
	case how == "abandon" && (t.Outcome == "" || t.Ended()):
		return untimely("only a transaction that is decided and has not ended can be abandoned")
	case how != "abandon" && !t.faulted():
		return untimely("the transaction is %s, not faulted", t.Stage())
	}
	for i, p := range t.Participants {
		if p.State == coordinator.Failed && how == "retry" {
			t.set(i, p.Before)
			p.Reason = ""
		} else if p.State == coordinator.Failed {
			t.set(i, coordinator.Skipped)
		}
	}
	t.Violation, t.Abandoned = "", how == "abandon" || how == "skip" && t.Abandoned
	t.advance(false)
	return nil
}

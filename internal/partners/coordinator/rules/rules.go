package rules

import "github.com/sojourn-engine/sojourn/recovery/coordinator"

// advance takes an undecided transaction as far as it can go: it asks the participants
// whose turn it is, or decides. A fault holds it up. checked says that its choreography
// has just been checked.
func (t *Transaction) advance(checked bool) {
	if t.Checking = false; t.Outcome != "" || t.failed > 0 || t.Held {
		return
	}
	weigh := t.weighTree
	if t.Type == coordinator.Atomic {
		weigh = t.weighVotes
	}
	switch outcome, reason, places := weigh(); {
	case outcome == coordinator.Success && t.Choreography != "" && !t.Delegated && !checked:
		t.Checking = true
	case outcome != "":
		t.decide(outcome, reason, places)
	}
}

// decide fixes the outcome, and moves each participant to the state that asks it to keep
// or undo its work. If places is nil, a success keeps the work of all.
func (t *Transaction) decide(outcome coordinator.Outcome, reason string, places []Place) {
	t.Outcome, t.Reason, t.Checking = outcome, reason, false
	for i, p := range t.Participants {
		keep := outcome == coordinator.Success && (places == nil || places[i].complete)
		if p.State == coordinator.Failed {
			// It is asked once a person has said to retry.
			p.Before, t.Changed = ordered(p.Before, p.Protocol, keep), append(t.Changed, i)
		} else {
			t.set(i, ordered(p.State, p.Protocol, keep))
		}
	}
}

// weighVotes returns the outcome of an atomic transaction, or "" if there is none yet.
// It has the volatile participants prepare first, since they may still bring in others,
// and then the durable ones.
func (t *Transaction) weighVotes() (_ coordinator.Outcome, reason string, _ []Place) {
	for _, p := range t.Participants {
		if p.Invalid {
			return coordinator.Failure, p.says("is invalid"), nil
		} else if p.State == coordinator.Aborted {
			return coordinator.Failure, p.says("has aborted"), nil
		}
	}
	for ; t.Phase != ""; t.Phase = coordinator.Durable {
		for i, p := range t.Participants {
			if p.State == coordinator.Active && p.Protocol == t.Phase {
				t.set(i, coordinator.Preparing)
			}
		}
		// bugpoint: count-votes
		if t.asked > 0 {
			break
		} else if t.Phase == coordinator.Durable {
			return coordinator.Success, "", nil
		}
	}
	return "", "", nil
}

// A Place is what the tree of calls makes of a participant.
type Place struct {
	Vital    bool // there is no success without it
	complete bool // neither it nor any caller above it is gone, invalid or unchosen
}

// Places returns the place of each participant, as things stand.
func (t *Transaction) Places() []Place {
	places := make([]Place, len(t.Participants))
	top := Place{Vital: true, complete: true}
	for _, p := range t.Participants {
		top.complete = top.complete && (!p.Supervisor || p.sound())
	}
	for i, p := range t.Participants {
		above := top
		if p.Caller != Creator {
			above = places[p.Caller]
		}
		// bugpoint: place-participant
		places[i] = Place{
			Vital:    above.Vital && (p.Choice == Chosen || p.Group == "" && !p.NonVital),
			complete: above.complete && p.sound() && p.Choice != Unchosen,
		}
	}
	return places
}

// sound reports whether p is still in the transaction, and has not been found invalid.
func (p *Participant) sound() bool { return !p.Invalid && !gone(p.State) }

// grown reports whether the tree of calls is whole: all announced calls have registered,
// and all groups are decided. Nothing is awaited from a participant that is gone, so
// once this is true it stays true.
func (t *Transaction) grown() bool {
	for _, p := range t.Participants {
		if p.callees < p.Calls && !gone(p.State) || p.Group != "" && p.Choice == Open && !gone(t.Participants[p.Caller].State) {
			return false
		}
	}
	return t.rooted
}

// weighTree returns the outcome of a business activity, or "" if there is none yet. Once
// the tree is whole it has the participants complete, and the supervisors last.
func (t *Transaction) weighTree() (_ coordinator.Outcome, reason string, _ []Place) {
	if !t.grown() {
		return "", "", nil
	}
	places := t.Places()
	if !t.askToComplete(places, false) {
		return "", "", nil
	}
	// If a vital participant's place is not complete, then it or a caller above it is
	// invalid or gone. That one is vital too, so it is enough to look for those.
	supervised := false
	for i, p := range t.Participants {
		switch supervised = supervised || p.Supervisor; {
		case places[i].Vital && p.Invalid:
			return coordinator.Failure, p.says("is vital and invalid"), nil
		case places[i].Vital && gone(p.State):
			return coordinator.Failure, p.says("is vital and has left"), nil
		}
	}
	if t.Delegated && !supervised || !t.askToComplete(places, true) {
		return "", "", nil
	}
	return coordinator.Success, "", places
}

// askToComplete asks either the supervisors or the other participants to complete, and
// reports whether they all have. It leaves out those whose work will not be kept.
func (t *Transaction) askToComplete(places []Place, supervisors bool) (done bool) {
	done = true
	for i, p := range t.Participants {
		if places[i].complete && p.Supervisor == supervisors && p.State != coordinator.Completed {
			if done = false; p.Protocol == coordinator.CoordinatorCompletion {
				t.set(i, coordinator.Completing)
			}
		}
	}
	return done
}

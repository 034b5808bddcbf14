package coordinator

// advance does what has become due before the decision. A fault holds it up.
func (t *Transaction) advance(checked bool) {
	if t.Checking = false; t.Outcome != "" || t.failed > 0 {
		return
	}
	weigh := t.weighTree
	if t.Type == Atomic {
		weigh = t.weighVotes
	}
	switch outcome, reason, places := weigh(); {
	case outcome == Success && t.Choreography != "" && !t.Delegated && !checked:
		t.Checking = true
	case outcome != "":
		t.decide(outcome, reason, places)
	}
}

// decide gives everybody their orders. Without places, success keeps all.
func (t *Transaction) decide(outcome Outcome, reason string, places []Place) {
	t.Outcome, t.Reason, t.Checking = outcome, reason, false
	for i, p := range t.Participants {
		keep := outcome == Success && (places == nil || places[i].complete)
		if p.State == Failed {
			p.Before, t.Changed = ordered(p.Before, p.Protocol, keep), append(t.Changed, i)
		} else {
			t.set(i, ordered(p.State, p.Protocol, keep))
		}
	}
}

// weighVotes has the volatile participants prepare, who may still bring in
// others, and then the durable ones.
func (t *Transaction) weighVotes() (_ Outcome, reason string, _ []Place) {
	for _, p := range t.Participants {
		if p.Invalid {
			return Failure, p.says("is invalid"), nil
		} else if p.State == Aborted {
			return Failure, p.says("has aborted"), nil
		}
	}
	for ; t.Phase != ""; t.Phase = Durable {
		for i, p := range t.Participants {
			if p.State == Active && p.Protocol == t.Phase {
				t.set(i, Preparing)
			}
		}
		if t.asked > 0 {
			break
		} else if t.Phase == Durable {
			return Success, "", nil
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
		places[i] = Place{
			Vital:    above.Vital && (p.Choice == Chosen || p.Group == "" && !p.NonVital),
			complete: above.complete && p.sound() && p.Choice != Unchosen,
		}
	}
	return places
}

func (p *Participant) sound() bool { return !p.Invalid && !p.State.gone() }

// grown reports whether all announced calls have registered and all groups are
// decided. Nothing is awaited of one that is gone, so this stays true.
func (t *Transaction) grown() bool {
	for _, p := range t.Participants {
		if p.callees < p.Calls && !p.State.gone() || p.Group != "" && p.Choice == Open && !t.Participants[p.Caller].State.gone() {
			return false
		}
	}
	return t.rooted
}

func (t *Transaction) weighTree() (_ Outcome, reason string, _ []Place) {
	if !t.grown() {
		return "", "", nil
	}
	places := t.Places()
	if !t.askToComplete(places, false) {
		return "", "", nil
	}
	// A vital node that is not in complete has an unsound one at or above it.
	supervised := false
	for i, p := range t.Participants {
		switch supervised = supervised || p.Supervisor; {
		case places[i].Vital && p.Invalid:
			return Failure, p.says("is vital and invalid"), nil
		case places[i].Vital && p.State.gone():
			return Failure, p.says("is vital and has left"), nil
		}
	}
	if t.Delegated && !supervised || !t.askToComplete(places, true) {
		return "", "", nil
	}
	return Success, "", places
}

// askToComplete asks either the supervisors or the others, as far as they are in
// complete, and reports whether all those have completed.
func (t *Transaction) askToComplete(places []Place, supervisors bool) (done bool) {
	done = true
	for i, p := range t.Participants {
		if places[i].complete && p.Supervisor == supervisors && p.State != Completed {
			if done = false; p.Protocol == CoordinatorCompletion {
				t.set(i, Completing)
			}
		}
	}
	return done
}

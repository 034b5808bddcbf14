package engine

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
	"github.com/sojourn-engine/sojourn/recovery"
)

// Home undoes a completed process in two phases. It first has every provider pin the process: keep its
// records, lock its keys again and name its dependants. Then it either rebuilds the root from the final
// journal and has that undo, or refuses and ends the process anew, which unpins it.

const (
	// pinWait is how long a request waits for the providers.
	pinWait = 10 * time.Second
	// maxDependants bounds the dependants that one provider names.
	maxDependants = 100
)

// Undo begins to undo a completed process, and with cascade those that depend
// on it. [Engine.Revocation] tells what comes of that.
func (e *Engine) Undo(id string, cascade bool) error {
	p, err := e.processes.Lookup(id)
	if err != nil {
		return err
	}
	switch old := p.Revocation(); {
	case !p.AtHome():
		return reject.As(reject.ErrState, "only its home peer, %s, can undo process %s", e.network.Label(p.Origin.Home), id)
	case p.Ended == "":
		return reject.As(reject.ErrState, "process %s has not ended; cancel undoes one that is running", id)
	case p.Ended != agent.Completed:
		return reject.As(reject.ErrState, "process %s is %s already", id, p.Ended)
	case old != nil && !old.Decided:
		return reject.As(reject.ErrState, "the undo of process %s is being prepared", id)
	}
	return e.revoke(p, &registry.Revocation{Cascade: cascade, Deadline: e.clock.After(pinWait)})
}

// Revocation returns how the last request to undo a process stands.
func (e *Engine) Revocation(id string) registry.Decision {
	if p := e.processes.Get(id); p != nil && p.Revocation() != nil {
		return p.Revocation().Decision
	}
	return registry.Decision{}
}

// revoke begins the first phase. A person's request is refused if a provider is out of reach, but one
// that is part of a cascade (r.By is set) is not.
func (e *Engine) revoke(p *registry.Process, r *registry.Revocation) error {
	if p.Outcome().Secondhand {
		return reject.As(reject.ErrState, "the journal of process %s was lost when this peer was restored", p.ID)
	}
	root, err := branch.FromFinalJournal(p.Graph(), e.config.Limits, p.Outcome().FinalJournal)
	if err != nil {
		return reject.As(reject.ErrState, "the journal of process %s cannot be read: %v", p.ID, err)
	}
	root.Touch(e.me)
	for _, peer := range root.Touched {
		if r.By == "" && e.network.Removed(peer) {
			return reject.As(reject.ErrState, "process %s can only be undone by hand, since %s, which had some of its records, has been removed", p.ID, e.network.Label(peer))
		} else if r.By == "" && !e.network.InReach(peer) {
			return reject.As(reject.ErrState, "process %s cannot be undone while %s, which has some of its records, is out of reach", p.ID, e.network.Label(peer))
		}
	}
	r.Pinned, r.Awaited = root.Touched, root.Touched
	e.pin(p, p.Epoch+letter.Reopening)
	p.SetRevocation(r)
	e.agenda.SetTimer(0, r.Deadline, agenda.TimerPin, agenda.Address{Process: p.ID})
	for _, peer := range r.Pinned {
		e.post(peer, letter.Letter{Process: p.ID, Pin: true})
	}
	return nil
}

// pin makes a process that has ended a live one again, as far as this peer goes.
// At home it stays completed until all have answered.
func (e *Engine) pin(p *registry.Process, epoch uint64) {
	if p.Guard == e.me {
		p.Watch().Retired = true
	}
	p.Guard = 0
	if !p.AtHome() {
		p.Ended = ""
	}
	e.enterEpoch(p, epoch)
	p.SetExpiry(0)
	e.claims.Revive(p.ID)
	for _, x := range e.claims.Of(p.ID) {
		e.claims.Amend(p.ID, x.Effect, func(x *isolation.Claim) { x.Locks, x.Reopened = x.Mode != isolation.Read, true })
	}
}

// answerPin tells home whether this provider still has the process, and which others depend on it here.
func (e *Engine) answerPin(home ident.Peer, p *registry.Process, l *letter.Letter) {
	answer := &letter.Pinned{Missing: !p.Known()}
	if p != nil {
		for _, x := range e.claims.Of(p.ID) {
			for _, y := range e.claims.After(x, true, maxDependants) {
				if q := e.processes.Get(y.Process); x.Mode != isolation.Read && q != nil && len(answer.Dependants) < maxDependants {
					answer.Dependants = append(answer.Dependants, recovery.Dependant{Process: q.ID, Name: q.Name, Peer: e.network.Label(e.me), Key: x.Key})
				}
			}
		}
	}
	e.post(home, letter.Letter{Process: l.Process, Pinned: answer, Epoch: l.Epoch})
}

// notePinned takes a provider's answer at home, and decides once all have answered or one lacks its
// records.
func (e *Engine) notePinned(from ident.Peer, p *registry.Process, answer *letter.Pinned) {
	r := p.Revocation()
	if r == nil || r.Decided {
		return
	}
	r.Awaited = slices.DeleteFunc(r.Awaited, func(peer ident.Peer) bool { return peer == from })
	for _, d := range answer.Dependants {
		if !slices.ContainsFunc(r.Dependants, func(old recovery.Dependant) bool { return old.Process == d.Process }) {
			r.Dependants = append(r.Dependants, d)
		}
	}
	switch {
	case answer.Missing:
		r.Refusal = e.network.Label(from) + " no longer has its records"
	case len(r.Awaited) > 0:
		p.SetRevocation(r)
		return
	case len(r.Dependants) > 0 && !r.Cascade:
		r.Refusal = "later processes depend on it, which only a cascade undoes"
	}
	e.decideRevocation(p, r)
}

// giveUpPins is called when a provider has not answered within pinWait, and refuses a person's request.
// A cascade cannot be refused, so it goes on, and waits for that provider where a person can see it.
func (e *Engine) giveUpPins(p *registry.Process) {
	r := p.Revocation()
	if r == nil || r.Decided || len(r.Awaited) == 0 {
		return
	}
	if r.By == "" {
		r.Refusal = e.network.Label(r.Awaited[0]) + ", which has some of its records, does not answer"
	}
	e.decideRevocation(p, r)
}

// decideRevocation is the second phase: it unpins the process if r has a refusal, and else starts the
// undo.
func (e *Engine) decideRevocation(p *registry.Process, r *registry.Revocation) {
	slices.SortFunc(r.Dependants, func(a, b recovery.Dependant) int { return cmp.Compare(a.Process, b.Process) })
	r.Decided = true
	p.SetRevocation(r)
	e.agenda.SetTimer(r.Deadline, 0, agenda.TimerPin, agenda.Address{Process: p.ID})
	result := p.Outcome()
	root, err := branch.FromFinalJournal(p.Graph(), e.config.Limits, result.FinalJournal)
	p.Ended = ""
	if err != nil || r.Refusal != "" {
		for _, peer := range r.Pinned {
			e.post(peer, letter.Letter{Process: p.ID, End: &letter.End{State: agent.Completed}})
		}
		e.end(p, letter.End{State: agent.Completed})
		return
	}

	kept := map[ident.ID]journal.Kept{}
	for _, k := range result.Kept {
		kept[k.ID] = k.Kept
	}
	p.AppendTrail(result.Events)
	p.SetData(result.Data)
	p.EndedAt, p.CancelledAt, p.Left = 0, 0, true
	p.Change()
	data, _ := result.Data.V.(map[string]any)
	root.Here = e.processes.Here()
	root.NewEpoch(p.Epoch)
	root.Revoke(data, kept, revokedFor(r.By, "a person had the completed process undone"))
	e.takeIn(p, root)
}

// revokedFor returns the reason to show for an undo that another process may have caused.
func revokedFor(process, otherwise string) string {
	if process == "" {
		return otherwise
	}
	return fmt.Sprintf("it depends on process %s, which is being undone", process)
}

// obeyRevoke undoes a process, running or completed, that depends on another.
func (e *Engine) obeyRevoke(p *registry.Process, by string) {
	if !p.AtHome() || p.Graph() == nil {
		return
	}
	switch r := p.Revocation(); {
	case p.Ended == "":
		// If it completes before the cancel finds it, conclude sees RevokedBy and reopens it.
		p.RevokedBy = by
		p.Change()
		_ = e.cancel(p.ID, by)
	case p.Ended != agent.Completed:
	case r != nil && !r.Decided:
		r.Cascade, r.By = true, by
		p.SetRevocation(r)
	default:
		if err := e.revoke(p, &registry.Revocation{Cascade: true, By: by, Deadline: e.clock.After(pinWait)}); err != nil {
			e.logf(p.ID, 0, "%v", err)
		}
	}
}

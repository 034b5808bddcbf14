package engine

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// Home undoes a completed process in two phases. It first has every provider pin
// its records, lock its keys again and name its dependants. Then it either
// revives the root from its remains, or ends the process anew, which unpins it.

const (
	// reopening is what that adds to the epoch, beyond any number of takeovers.
	reopening = 1 << 32
	// pinWait is how long a request waits for the providers.
	pinWait = 10 * time.Second
	// maxDependants bounds those that one provider names.
	maxDependants = 100
)

func (h *header) reopened() bool { return h.Epoch >= reopening }

// A Revocation is how a request to undo a completed process stands.
type Revocation struct {
	Decided    bool        `cbor:"1,keyasint,omitempty"`
	Refusal    string      `cbor:"2,keyasint,omitempty"` // why it is not undone
	Dependants []Dependant `cbor:"3,keyasint,omitempty"`
}

type revocation struct {
	Revocation
	Cascade  bool          `cbor:"10,keyasint,omitempty"`
	By       string        `cbor:"11,keyasint,omitempty"` // the process whose undo it is part of
	Pinned   []branch.Peer `cbor:"12,keyasint,omitempty"`
	Awaited  []branch.Peer `cbor:"13,keyasint,omitempty"`
	Deadline branch.Time   `cbor:"14,keyasint,omitempty"`
}

// pinned is a provider's answer.
type pinned struct {
	Missing    bool        `cbor:"1,keyasint,omitempty"`
	Dependants []Dependant `cbor:"2,keyasint,omitempty"`
}

// Undo begins to undo a completed process, and with cascade those that depend
// on it. [Engine.Revocation] tells what comes of that.
func (c *Engine) Undo(id string, cascade bool) error {
	p, err := c.lookUp(id)
	switch old := read[revocation](c, keyProcess+id+partRevocation); {
	case err != nil:
		return err
	case p.Origin.Home != c.me:
		return refuse(ErrState, "only its home peer, %s, can undo process %s", c.label(p.Origin.Home), id)
	case p.Ended == "":
		return refuse(ErrState, "process %s has not ended; cancel undoes one that is running", id)
	case p.Ended != Completed:
		return refuse(ErrState, "process %s is %s already", id, p.Ended)
	case old != nil && !old.Decided:
		return refuse(ErrState, "the undo of process %s is being prepared", id)
	}
	return c.revoke(p, &revocation{Cascade: cascade, Deadline: c.clock.now.Add(pinWait)})
}

// Revocation returns how the last request to undo a process stands.
func (c *Engine) Revocation(id string) Revocation {
	if r := read[revocation](c, keyProcess+id+partRevocation); r != nil {
		return r.Revocation
	}
	return Revocation{}
}

func (c *Engine) revoke(p *instance, r *revocation) error {
	if c.outcomeOf(p).Hearsay {
		return refuse(ErrState, "the journal of process %s was lost when this peer was restored", p.id)
	}
	root, err := branch.Exhume(p.graph, c.config.Limits, c.outcomeOf(p).Remains)
	if err != nil {
		return refuse(ErrState, "the journal of process %s cannot be read: %v", p.id, err)
	}
	root.Touch(c.me)
	for _, peer := range root.Touched {
		if r.By == "" && c.removed[peer] {
			return refuse(ErrState, "process %s can only be undone by hand, since %s, which had some of its records, has been removed", p.id, c.label(peer))
		} else if r.By == "" && !c.inReach(peer) {
			return refuse(ErrState, "process %s cannot be undone while %s, which has some of its records, is out of reach", p.id, c.label(peer))
		}
	}
	r.Pinned, r.Awaited = root.Touched, root.Touched
	c.pin(p, p.Epoch+reopening)
	write(c, p.key(partRevocation), r)
	c.setTimer(0, r.Deadline, timerPin, address{process: p.id})
	for _, peer := range r.Pinned {
		c.post(peer, letter{Process: p.id, Pin: true})
	}
	return nil
}

// pin makes a process that has ended a live one again, as far as this peer goes.
// At home it stays completed until all have answered.
func (c *Engine) pin(p *instance, epoch uint64) {
	if p.Guard == c.me {
		c.watchOf(p).Retired = true
	}
	if p.Guard = 0; p.Origin.Home != c.me {
		p.Ended = ""
	}
	c.enterEpoch(p, epoch)
	c.setExpiry(p, 0)
	c.reviveClaims(p)
	for _, x := range c.claimsOf(p) {
		c.amend(p, x.Effect, func(x *claim) { x.Locks, x.Reopened = x.Mode != modeRead, true })
	}
}

func (c *Engine) answerPin(home branch.Peer, p *instance, l *letter) {
	answer := &pinned{Missing: !p.known()}
	if p != nil {
		for _, x := range c.claimsOf(p) {
			for _, y := range c.after(x, true, maxDependants) {
				if q := c.instance(y.Process); x.Mode != modeRead && q != nil && len(answer.Dependants) < maxDependants {
					answer.Dependants = append(answer.Dependants, Dependant{Process: q.id, Name: q.Name, Peer: c.label(c.me), Key: x.Key})
				}
			}
		}
	}
	c.post(home, letter{Process: l.Process, Pinned: answer, Epoch: l.Epoch})
}

func (c *Engine) notePinned(from branch.Peer, p *instance, answer *pinned) {
	r := read[revocation](c, p.key(partRevocation))
	if r == nil || r.Decided {
		return
	}
	r.Awaited = slices.DeleteFunc(r.Awaited, func(peer branch.Peer) bool { return peer == from })
	for _, d := range answer.Dependants {
		if !slices.ContainsFunc(r.Dependants, func(old Dependant) bool { return old.Process == d.Process }) {
			r.Dependants = append(r.Dependants, d)
		}
	}
	switch {
	case answer.Missing:
		r.Refusal = c.label(from) + " no longer has its records"
	case len(r.Awaited) > 0:
		write(c, p.key(partRevocation), r)
		return
	case len(r.Dependants) > 0 && !r.Cascade:
		r.Refusal = "later processes depend on it, which only a cascade undoes"
	}
	c.decideRevocation(p, r)
}

// giveUpPins refuses a person's request. A cascade cannot be refused, so it goes
// on, and then waits for the silent provider where a person can see that.
func (c *Engine) giveUpPins(p *instance) {
	r := read[revocation](c, p.key(partRevocation))
	if r == nil || r.Decided || len(r.Awaited) == 0 {
		return
	}
	if r.By == "" {
		r.Refusal = c.label(r.Awaited[0]) + ", which has some of its records, does not answer"
	}
	c.decideRevocation(p, r)
}

func (c *Engine) decideRevocation(p *instance, r *revocation) {
	slices.SortFunc(r.Dependants, func(a, b Dependant) int { return cmp.Compare(a.Process, b.Process) })
	r.Decided = true
	write(c, p.key(partRevocation), r)
	c.setTimer(r.Deadline, 0, timerPin, address{process: p.id})
	result := c.outcomeOf(p)
	root, err := branch.Exhume(c.graphOf(p), c.config.Limits, result.Remains)
	if p.Ended = ""; err != nil || r.Refusal != "" {
		for _, peer := range r.Pinned {
			c.post(peer, letter{Process: p.id, End: &end{State: Completed}})
		}
		c.end(p, end{State: Completed})
		return
	}

	kept := map[branch.ID]branch.Kept{}
	for _, k := range result.Kept {
		kept[k.ID] = k.Kept
	}
	c.appendTrail(p, result.Events)
	write(c, p.key(partOutcome), &outcome{Data: result.Data})
	p.outcome, p.EndedAt, p.CancelledAt, p.Left = nil, 0, 0, true
	c.change(p)
	data, _ := result.Data.V.(map[string]any)
	root.Here = c.here()
	root.NewEpoch(p.Epoch)
	root.Revoke(data, kept, revokedFor(r.By, "a person had the completed process undone"))
	c.takeIn(p, root)
}

func revokedFor(process, otherwise string) string {
	if process == "" {
		return otherwise
	}
	return fmt.Sprintf("it depends on process %s, which is being undone", process)
}

// obeyRevoke undoes a process, running or completed, that depends on another.
func (c *Engine) obeyRevoke(p *instance, by string) {
	if p.Origin.Home != c.me || c.graphOf(p) == nil {
		return
	}
	switch r := read[revocation](c, p.key(partRevocation)); {
	case p.Ended == "":
		// Should it complete before the cancel finds it, it is reopened.
		p.RevokedBy = by
		c.change(p)
		_ = c.cancel(p.id, by)
	case p.Ended != Completed:
	case r != nil && !r.Decided:
		r.Cascade, r.By = true, by
		write(c, p.key(partRevocation), r)
	default:
		if err := c.revoke(p, &revocation{Cascade: true, By: by, Deadline: c.clock.now.Add(pinWait)}); err != nil {
			c.logf(p.id, 0, "%v", err)
		}
	}
}

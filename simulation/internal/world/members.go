package world

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
)

// This file is the simulator's counterpart of the daemon's host, which links a peer
// only to those that its engine lists as members. In a setup that says nothing of
// membership all are members for good, and no card has to list them.

// invitationTime is how long a code lasts by default.
const invitationTime = 15 * time.Minute

// Membership is what a run has shown of who belongs to the group.
type Membership struct {
	Rosters  []Roster // in the order in which peers made them durable
	Codes    []Code
	Knocks   []Knock
	Removals []Removal
	// Dealings are the frames between a peer and one that it had removed.
	Dealings []Dealing
	Linked   [][2]string // the pairs that were connected at the end
}

// A Roster is whom a peer lists from a moment on, itself included.
type Roster struct {
	Peer             string
	Moment           int
	Members, Removed []string
}

// A Code is an invitation that its peer has acknowledged.
type Code struct {
	Peer, Name string
	Expires    time.Duration // by the true time
}

// A Knock is a code that a peer has shown to another, and the answer.
type Knock struct {
	Peer, Inviter, Code string
	At                  time.Duration
	Moment              int
	Accepted            bool
}

// A Removal is one that its peer has acknowledged.
type Removal struct {
	By, Peer string
	Moment   int
}

// A Dealing is a frame that a peer has sent to a removed one, or taken from it.
type Dealing struct {
	Peer, Removed string
	Sent          bool
}

// HasRoster reports whether the setup says anything of membership.
func (s *Setup) HasRoster() bool {
	return s.listsMembers() || slices.ContainsFunc(s.Actions, func(a Action) bool { return a.Kind.IsAboutMembers() })
}

func (s *Setup) listsMembers() bool {
	return slices.ContainsFunc(s.Peers, func(p Peer) bool { return len(p.Paired) > 0 })
}

// IsAboutMembers reports whether an action of this kind admits or removes.
func (k ActionKind) IsAboutMembers() bool {
	return k == Admit || k == Invite || k == Join || k == Remove
}

// A host has a peer's side of membership.
type host struct {
	admits []string // by its configuration
	roster *Roster  // the latest; nil if the setup has none
}

// buildRosters configures whom each peer admits.
func (w *world) buildRosters() {
	if !w.setup.HasRoster() {
		return
	}
	pair := func(a, b *peer) { a.admits, b.admits = append(a.admits, b.Name), append(b.admits, a.Name) }
	for _, p := range w.peers {
		p.roster = &Roster{}
		for _, name := range p.Paired {
			pair(p, w.named[name])
		}
	}
	if !w.setup.listsMembers() {
		for _, l := range w.links {
			pair(l.ends[0], l.ends[1])
		}
	}
}

func (p *peer) lists(other *peer) bool {
	return p.roster == nil || slices.Contains(p.roster.Members, other.Name)
}

func (p *peer) hasRemoved(name string) bool {
	return p.roster != nil && slices.Contains(p.roster.Removed, name)
}

// brief opens and drops a peer's links to match a durable batch.
func (w *world) brief(p *peer, out engine.Output) {
	if p.roster == nil {
		return
	}
	if out.Roster {
		p.roster = &Roster{Peer: p.Name, Moment: w.tick(), Members: append(p.engine().Network().Directory().Members(), p.Name)}
		slices.Sort(p.roster.Members)
		for _, contact := range p.engine().Network().Contacts() {
			if contact.Removed {
				p.roster.Removed = append(p.roster.Removed, contact.ID)
			}
		}
		w.record.Rosters = append(w.record.Rosters, *p.roster)
		w.noteRemovals(p)
		w.relink(p)
	}
	for _, f := range out.Frames {
		if p.hasRemoved(f.To) {
			w.record.Dealings = append(w.record.Dealings, Dealing{Peer: p.Name, Removed: f.To, Sent: true})
		}
	}
}

// noteHeard notes a removed peer whose frame, which was on its way, has been taken.
func (w *world) noteHeard(p, from *peer, c *engine.Engine) {
	if p.hasRemoved(from.Name) && slices.ContainsFunc(c.Network().Peers(), func(k agent.Peer) bool { return k.ID == from.Name && k.Connected }) {
		w.record.Dealings = append(w.record.Dealings, Dealing{Peer: p.Name, Removed: from.Name})
	}
}

// noteLinked lists the links of a run that has come to rest.
func (w *world) noteLinked() {
	for _, l := range w.links {
		if l.open && l.muted == [2]int{} && l.ends[0].roster != nil {
			w.record.Linked = append(w.record.Linked, [2]string{l.ends[0].Name, l.ends[1].Name})
		}
	}
}

// changeMembers does what a person asks of a peer.
func (w *world) changeMembers(a *Action, p *peer) {
	w.record.Performed[a] = true
	if a.Kind == Invite {
		w.invite(a, p)
	}
	for _, name := range a.Others {
		switch a.Kind {
		case Admit:
			w.insist(p, func(c *engine.Engine) error {
				return c.Network().Amend(func(d *directory.Directory) error { return d.Admit(name) })
			}, func(err error) { w.noteChange(a, p, name, err) })
		case Join:
			w.join(a, p, w.named[name])
		case Remove:
			w.remove(a, p, name)
		}
	}
}

func (w *world) noteChange(a *Action, p *peer, whom string, err error) {
	e := Event{Peer: p.Name, Kind: "request", Process: -1, What: string(a.Kind) + " " + whom}
	if err != nil {
		e.Note = err.Error()
		w.record.Faults[string(a.Kind)+" refused"]++
	} else {
		w.record.Faults[string(a.Kind)]++
	}
	w.note(e)
}

func (w *world) invite(a *Action, p *peer) {
	code, valid := Code{Peer: p.Name, Name: a.Name}, cmp.Or(a.For, invitationTime)
	w.insist(p, func(c *engine.Engine) error {
		code.Expires = w.now + valid
		return c.Network().Amend(func(d *directory.Directory) error { return d.Invite([]byte(a.Name), valid) })
	}, func(err error) {
		if err == nil {
			w.record.Codes = append(w.record.Codes, code)
		}
		w.noteChange(a, p, a.Name, err)
	})
}

var errNotInviting = errors.New("it lets no stranger connect, since it has no invitation open")

// join has a peer show a code, as soon as it can reach the inviter and that has
// made the codes that it was asked for. If the code is good, it admits the inviter in turn.
func (w *world) join(a *Action, p, inviter *peer) {
	l := p.links[inviter.Name]
	if l == nil || p.isGone(w) || inviter.isGone(w) {
		return
	}
	if !l.isPassable() || w.owesCode(inviter, a.Name) {
		w.after(max(patience/10, w.now/10), func() { w.join(a, p, inviter) })
		return
	}
	knock := Knock{Peer: p.Name, Inviter: inviter.Name, Code: a.Name}
	w.insist(inviter, func(c *engine.Engine) error {
		if knock.At, knock.Moment = w.now, w.tick(); c.Network().Directory().Inviting() <= 0 && !inviter.lists(p) {
			return errNotInviting
		}
		return c.Network().Amend(func(d *directory.Directory) error { return d.Redeem([]byte(a.Name), p.Name) })
	}, func(err error) {
		knock.Accepted = err == nil
		if w.record.Knocks = append(w.record.Knocks, knock); err != nil {
			w.noteChange(a, p, inviter.Name, err)
			return
		}
		w.insist(p, func(c *engine.Engine) error {
			return c.Network().Amend(func(d *directory.Directory) error { return d.Admit(inviter.Name) })
		}, func(err error) { w.noteChange(a, p, inviter.Name, err) })
	})
}

// owesCode reports whether a peer has been asked for a code, and has yet to answer.
func (w *world) owesCode(p *peer, name string) bool {
	for a := range w.record.Performed {
		if a.Kind == Invite && a.Peer == p.Name && a.Name == name {
			return !slices.ContainsFunc(w.record.Codes, func(c Code) bool { return c.Peer == p.Name && c.Name == name })
		}
	}
	return false
}

func (p *peer) isGone(w *world) bool {
	return slices.ContainsFunc(w.faults, func(f *fault) bool { return f.Forever && f.peer == p && p.loop == nil })
}

// remove has a peer remove a member, once it can show that member by name.
func (w *world) remove(a *Action, p *peer, name string) {
	w.insist(p, func(c *engine.Engine) error {
		isNameless := func(k network.Contact) bool { return k.ID == name && k.Member && k.Name == "" }
		if slices.ContainsFunc(c.Network().Contacts(), isNameless) && !w.named[name].isGone(w) {
			return reject.ErrBusy
		}
		_, err := c.Network().Remove(name)
		return err
	}, func(err error) { w.noteChange(a, p, name, err) })
}

// noteRemovals counts a peer as lost once any other has durably removed it.
func (w *world) noteRemovals(p *peer) {
	for _, name := range p.roster.Removed {
		if slices.ContainsFunc(w.record.Removals, func(r Removal) bool { return r.Peer == name }) {
			continue
		}
		w.record.Removals = append(w.record.Removals, Removal{By: p.Name, Peer: name, Moment: p.roster.Moment})
		w.record.Lost, w.lostAt = append(w.record.Lost, name), w.now
		// The end of an abandoned process may still have been on its way from there.
		for i, s := range w.setup.Processes {
			if process := &w.record.Processes[i]; s.Peer == name && (!process.Ended || process.Abandoned) {
				process.Homeless = true
				if !w.setup.Attended {
					w.writeOff(process)
				}
			}
		}
		w.attendAftermath()
	}
}

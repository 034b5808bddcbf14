package engine

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// A peer that is out of reach may return, and one that has been removed never
// does. So a wait for that ends only if a person acts, and its reason says how.

// absence says why a peer is not in reach.
func (c *Engine) absence(peer branch.Peer) string {
	if c.removed[peer] {
		return "has been removed"
	}
	return "is out of reach"
}

// prospect says what will become of an effect on a peer that has been abandoned.
func (c *Engine) prospect(peer branch.Peer) string {
	if c.removed[peer] {
		return "must be undone by hand, since that peer has been removed"
	}
	return "is undone if that peer returns"
}

// vacancy is the end of the reason for a wait that a removed peer could have
// ended, and any that takes its place can. It is empty if no removed peer fits, or
// if an absent member does, which may return.
func (c *Engine) vacancy(fits func(*card) bool, remedy string) string {
	if len(c.removed) == 0 {
		return ""
	}
	var former branch.Peer
	for _, peer := range slices.Sorted(maps.Keys(c.cards)) {
		if !fits(c.cards[peer]) {
			continue
		} else if !c.removed[peer] {
			return ""
		}
		former = peer
	}
	if former == 0 {
		return ""
	}
	return "; " + c.label(former) + " has been removed, so " + remedy + ", or cancel the process"
}

// wayOut says what ends the wait of a branch that is with the removed peer gone,
// or that needs it. It names only what [Engine.Resolve] accepts in that state.
func (c *Engine) wayOut(p *instance, w row, gone branch.Peer) string {
	home, isHeld := p.Origin.Home, gone != w.Needs
	canSkip := !isHeld && w.Token != 0 && !c.removed[w.Peer]
	abandon := "resolve --abandon"
	if home != c.me {
		abandon += " at " + c.label(home)
	}
	const skip = "resolve --skip goes on without it"
	switch hasGuard := p.Guard != 0 && !c.removed[p.Guard]; {
	case canSkip && (p.Ended != "" || c.removed[home]):
		return skip
	case canSkip:
		return skip + ", and " + abandon + " without any absent peer"
	case p.Ended != "":
		return "what it had yet to undo stands, and must be undone by hand"
	case isHeld && hasGuard && !p.Abandoned:
		return "the guard takes over after " + value.FormatDuration(p.graph.Definition.Guard.After) + " of silence"
	case c.removed[home]:
		return "only its home could abandon it, which has been removed, so what it has done must be undone by hand"
	case p.Abandoned:
		return "a second " + abandon + ", " + value.FormatDuration(lastResort) + " after the first, ends the process"
	}
	return abandon + " stops waiting for it"
}

// outliveHome lets go of a process whose home has been removed, once nothing has
// been heard of it for long. There is nobody left to ask whether it has ended.
func (c *Engine) outliveHome(p *instance) {
	if c.inDoubt(p) && c.removed[p.Origin.Home] && p.Expires == 0 && len(c.residents(p)) == 0 {
		c.expireAfterRetention(p)
	}
}

// The stages of a signal's detour, kept in its Hops so that it makes only one.
const (
	detourToHome = 1 + iota
	detourFromHome
)

// detour brings a person's signal to a root whose notes lead through a removed
// peer, where letters are dropped. Home has heard where the root has gone since.
// It reports whether it has sent the signal on.
func (c *Engine) detour(p *instance, l *letter, n *note) bool {
	o, home := *l.Order, p.Origin.Home
	if o.Kind != orderSignal || o.Inner || l.Branch != 0 || o.Hops == detourFromHome {
		return false
	}
	var to branch.Peer
	switch isCut := c.removed[n.To]; {
	case home != c.me && isCut && o.Hops == 0:
		to, o.Hops = home, detourToHome
	case home == c.me && (isCut || o.Hops == detourToHome):
		for _, w := range c.rows(p) {
			if w.Branch == 0 {
				to, o.Hops = cmp.Or(w.Toward, w.Peer), detourFromHome
			}
		}
	}
	if to != 0 {
		c.post(to, letter{Process: p.id, Order: &o})
	}
	return to != 0
}

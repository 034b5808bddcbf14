package status

import (
	"cmp"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// A peer that is out of reach may return, and one that has been removed never
// does. So a wait for that ends only if a person acts, and its reason says how.

// LastResort is how long a cancel or an abandon may try to undo a process in order,
// before a further abandon ends it at home alone. That is needed when the lost peer
// had the very note that would lead the order to a branch.
const LastResort = 10 * time.Minute

// Absence says why a peer is not in reach.
func Absence(g Group, peer ident.Peer) string {
	if g.Removed(peer) {
		return "has been removed"
	}
	return "is out of reach"
}

// Prospect says what will become of an effect on a peer that has been abandoned.
func Prospect(g Group, peer ident.Peer) string {
	if g.Removed(peer) {
		return "must be undone by hand, since that peer has been removed"
	}
	return "is undone if that peer returns"
}

// waiting describes the branch of a row.
func (v View) waiting(w Row) agent.Waiting {
	at := w.At()
	shown := agent.Waiting{
		Step: StepName(v.Graph, w.Node), Peer: v.Group.Label(at), Reason: cmp.Or(w.Reason, "running"), Faulted: w.Faulted, Process: w.Other, Key: w.Key,
	}
	if w.Until != 0 {
		shown.Reason += " until " + time.UnixMilli(w.Until).UTC().Format(time.RFC3339)
	}
	if w.Toward != 0 {
		shown.Reason = "handed from " + v.Group.Label(w.Peer) + " to " + v.Group.Label(at)
	}
	shown = v.withCode(shown, w)
	if remark := v.remark(w); remark != "" {
		shown.Reason += "; " + remark
	}
	return shown
}

// remark returns what this peer can add to the reason that a branch has given, since
// it knows who is out of reach from here and who has been removed.
func (v View) remark(w Row) string {
	g, at := v.Group, w.At()
	switch {
	case g.Removed(at):
		return g.Label(at) + " has been removed: " + v.WayOut(w, at)
	case g.Removed(w.Needs):
		return v.WayOut(w, w.Needs)
	case g.Removed(v.Guard) && v.Ended == "" && !v.Abandoned:
		return "it cannot end without its guard, " + g.Label(v.Guard) + ", which has been removed: " + v.WayOut(w, v.Guard)
	case g.InReach(at):
		return v.remarkOnClones(w)
	case slices.Contains(g.ByCourier(), g.Card(at)):
		return g.Label(at) + " is out of reach, except by courier"
	case v.Guard != 0 && v.Guard != at && !v.Abandoned && !w.Janitor:
		return g.Label(at) + " is out of reach, and " + v.takeover()
	}
	return g.Label(at) + " is out of reach, and the branch waits for it"
}

func (v View) remarkOnClones(w Row) string {
	g := v.Group
	if i := slices.IndexFunc(w.Sent, g.Removed); i >= 0 {
		return "one went to " + g.Label(w.Sent[i]) + ", which has been removed: if it is still there, " + v.WayOut(w, w.Sent[i])
	}
	if i := slices.IndexFunc(w.Sent, func(peer ident.Peer) bool { return !g.InReach(peer) }); i >= 0 {
		return "one went to " + g.Label(w.Sent[i]) + ", which is out of reach"
	}
	return ""
}

func (v View) takeover() string {
	return "the guard takes over after " + value.FormatDuration(v.Graph.Definition.Guard.After) + " of silence"
}

// WayOut says what ends the wait of a branch that is with the removed peer gone, or
// that needs it. It names only what the engine's Resolve accepts in that state.
func (v View) WayOut(w Row, gone ident.Peer) string {
	g := v.Group
	wentWithIt := gone != w.Needs
	canSkip := !wentWithIt && w.Token != 0 && !g.Removed(w.Peer)
	abandon := "resolve --abandon"
	if v.Home != g.Me() {
		abandon += " at " + g.Label(v.Home)
	}
	const skip = "resolve --skip goes on without it"
	switch hasGuard := v.Guard != 0 && !g.Removed(v.Guard); {
	case canSkip && (v.Ended != "" || g.Removed(v.Home)):
		return skip
	case canSkip:
		return skip + ", and " + abandon + " without any absent peer"
	case v.Ended != "":
		return "what it had yet to undo stands, and must be undone by hand"
	case wentWithIt && hasGuard && !v.Abandoned:
		return v.takeover()
	case g.Removed(v.Home):
		return "only its home could abandon it, which has been removed, so what it has done must be undone by hand"
	case v.Abandoned:
		return "a second " + abandon + ", " + value.FormatDuration(LastResort) + " after the first, ends the process"
	}
	return abandon + " stops waiting for it"
}

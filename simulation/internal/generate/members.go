package generate

import (
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// A group draws who admits whom. It leaves every process a way to its end, so a
// newcomer does get in, and no peer that holds two sites together is removed.
type group struct {
	dice
	*world.Setup
}

// addMembership has a peer join late, or be removed, or both, in about a tenth of all runs.
func addMembership(d dice, s *world.Setup) {
	if !d.odds(0.13) {
		return
	}
	g := group{d, s}
	joins := d.odds(0.5)
	removes := !joins || d.odds(0.4)
	var newcomer, inviter string
	if joins {
		newcomer = g.anyPeer(func(p world.Peer) bool { return !p.Courier && g.isSteady(p.Name) })
		inviter = g.anyPeer(func(p world.Peer) bool { return g.areLinked(p.Name, newcomer) && g.isSteady(p.Name) })
	}
	if inviter == "" {
		newcomer = ""
	}
	g.found(newcomer)
	if newcomer != "" {
		g.admit(newcomer, inviter)
	}
	if removes {
		g.remove(g.anyPeer(func(p world.Peer) bool { return !p.Courier && p.Name != inviter }), newcomer)
	}
	s.Thrifty, s.Linger = false, max(s.Linger, 2*time.Second)
}

// anyPeer returns the name of a peer that fits, or "".
func (g group) anyPeer(fits func(world.Peer) bool) string {
	for _, i := range g.Perm(len(g.Peers)) {
		if fits(g.Peers[i]) {
			return g.Peers[i].Name
		}
	}
	return ""
}

func (g group) areLinked(a, b string) bool {
	return a != b && b != "" && (len(g.Links) == 0 || slices.ContainsFunc(g.Links, func(l world.Link) bool { return l.A == a && l.B == b || l.A == b && l.B == a }))
}

// isSteady reports whether a peer is neither lost for good nor taken back in time.
func (g group) isSteady(name string) bool {
	return !slices.ContainsFunc(g.Actions, func(a world.Action) bool {
		return a.Peer == name && (a.Forever || a.Kind == world.Restore || a.Kind == world.LoseCommits)
	})
}

func (g group) moment() time.Duration {
	return time.Duration(g.between(50, pick(g.dice, 400, 1500))) * time.Millisecond
}

// found makes members of all but the newcomer. In a tree, most are members only by
// the word of others, which a removal must not take away.
func (g group) found(newcomer string) {
	isTree := g.odds(0.6) && len(g.Links) == 0 && !slices.ContainsFunc(g.Peers, func(p world.Peer) bool { return !g.isSteady(p.Name) })
	var founders []string
	for i := range g.Peers {
		p := &g.Peers[i]
		if p.Name == newcomer {
			continue
		}
		if p.Paired = slices.Clone(founders); isTree && len(founders) > 0 {
			p.Paired = []string{pick(g.dice, founders...)}
		}
		founders = append(founders, p.Name)
	}
}

// admit lets the newcomer in, with or without a code. Bad codes are shown on the way.
func (g group) admit(newcomer, inviter string) {
	at := g.moment()
	add := func(kind world.ActionKind, peer, code string, lasts time.Duration, others ...string) {
		g.Actions = append(g.Actions, world.Action{Kind: kind, At: at, Peer: peer, Name: code, For: lasts, Others: others})
		at += 20 * time.Millisecond
	}
	// A clock that jumps ahead may make a good code expire.
	if g.odds(0.3) || slices.ContainsFunc(g.Actions, func(a world.Action) bool { return a.Kind == world.JumpClock }) {
		add(world.Admit, inviter, "", 0, newcomer)
		add(world.Admit, newcomer, "", 0, inviter)
		return
	}
	if g.odds(0.3) {
		add(world.Invite, inviter, "brief", 10*time.Millisecond)
		add(world.Join, newcomer, "brief", 0, inviter)
	}
	add(world.Invite, inviter, "good", 30*24*time.Hour)
	if g.odds(0.5) {
		add(world.Join, newcomer, pick(g.dice, "wrong", "brief"), 0, inviter)
	}
	add(world.Join, newcomer, "good", 0, inviter)
	if second := g.anyPeer(func(p world.Peer) bool { return g.areLinked(p.Name, inviter) }); g.odds(0.5) {
		// The newcomer gets in even if the other is quicker.
		add(world.Join, second, "good", 0, inviter)
		add(world.Invite, inviter, "spare", 30*24*time.Hour)
		add(world.Join, newcomer, "spare", 0, inviter)
	}
}

// remove has a member remove a peer, often in the middle of that peer's call.
func (g group) remove(name, newcomer string) {
	by := g.anyPeer(func(p world.Peer) bool { return p.Name != name && p.Name != newcomer && g.isSteady(p.Name) })
	if name == "" || by == "" {
		return
	}
	a := world.Action{Kind: world.Remove, At: g.moment(), Peer: by, Others: []string{name}}
	if g.odds(0.4) {
		a.At, a.Trigger = pick(g.dice, 0, 30*time.Millisecond, 300*time.Millisecond), &world.Trigger{Answered: g.odds(0.5)}
	}
	g.Actions = append(g.Actions, a)
	// What follows is refused: to remove it again, to admit it again, and to remove oneself.
	switch a.At += 500 * time.Millisecond; g.IntN(6) {
	case 0:
		g.Actions = append(g.Actions, a)
	case 1:
		a.Kind = world.Admit
		g.Actions = append(g.Actions, a)
	case 2:
		a.Others = []string{by}
		g.Actions = append(g.Actions, a)
	}
	if g.odds(0.5) { // another can do what it did
		from := slices.IndexFunc(g.Peers, func(p world.Peer) bool { return p.Name == name })
		heir := g.Peers[(from+g.between(1, peers-1))%peers]
		maps.Copy(heir.Services, g.Peers[from].Services)
	}
}

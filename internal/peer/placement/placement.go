package placement

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// A Group is what a choice needs to know beyond the cards that it is given.
type Group interface {
	Me() ident.Peer
	Card(ident.Peer) *directory.Card
	Label(ident.Peer) string
	Directory() *directory.Directory
}

// A Chooser chooses for one agent.
type Chooser struct {
	Group   Group
	Agent   *branch.Agent
	Process string
	Home    ident.Peer
}

// Unfit returns why the owner of a card cannot serve the call n, or "".
func (c Chooser) Unfit(k *directory.Card, n *graph.Node) string {
	service, offered := k.Services[n.Step.Target]
	switch home := c.Group.Card(c.Home); {
	case !offered:
		return "does not offer it"
	case k.Leaving:
		return "is leaving"
	case c.Outdated(k) != "":
		return c.Outdated(k)
	case len(service.Allow) > 0 && (home == nil || !slices.ContainsFunc(service.Allow, home.Is)):
		return "does not allow processes from " + c.Group.Label(c.Home)
	case service.ReadOnly:
	case n.Prepares && !service.Protected:
		return "cannot prepare, commit and roll back, as an ATOMIC needs"
	case (n.NeedsUndo || n.Op == graph.OpContest) && !service.Undo:
		return "cannot undo it, as this step needs"
	}
	return ""
}

// Providers returns those of cards that can serve the call n, best first, and what
// to say if there are none.
func (c Chooser) Providers(n *graph.Node, cards []*directory.Card) (found []*directory.Card, why string, err error) {
	service, site, name := n.Step.Target, n.Provider, ""
	why = fmt.Sprintf("no provider of %s in reach", service)
	named := site != nil && site.Name != nil
	if named {
		name, err = site.Name.Text(c.Agent.Env())
		if err != nil {
			return nil, "", err
		}
		why = fmt.Sprintf("no provider of %s named %s in reach", service, name)
	}
	offers := func(k *directory.Card) bool {
		_, offered := k.Services[service]
		return offered && (!named || k.Is(name))
	}
	detail := ""
	for _, k := range cards {
		if !offers(k) {
			continue
		}
		if lack := c.Unfit(k, n); lack != "" {
			detail = fmt.Sprintf(": %s %s", c.Group.Label(k.Peer()), lack)
		} else {
			found = append(found, k)
		}
	}
	found, filtered, err := c.rank(site, found, c.refusers(n))
	if len(found) == 0 {
		why += c.Vacancy(offers, "have a member offer it in its place")
	}
	return found, why + cmp.Or(filtered, detail), err
}

// refusers returns the providers that have refused earlier tries of a step.
func (c Chooser) refusers(n *graph.Node) (peers []ident.Peer) {
	for _, s := range n.Scopes {
		if p := c.Agent.Scopes.Get(s.Index); p != nil && s.Kind == graph.ForwardScope {
			peers = p.Refusers
		}
	}
	return peers
}

// Rank returns those of cards that meet a site's where, best first, and what to add
// to the reason if there are none.
func (c Chooser) Rank(site *graph.Site, cards []*directory.Card) (_ []*directory.Card, why string, _ error) {
	best, why, err := c.rank(site, cards, nil)
	best, outdated := c.current(best)
	return best, cmp.Or(outdated, why), err
}

// A candidate is a card with what it is ranked by, in that order.
type candidate struct {
	card *directory.Card
	// refused is higher the more recently it has refused the step.
	refused int
	// unranked is one if its context lacks what prefer asks about.
	unranked int
	rank     any
	// lot spreads processes evenly over equal peers. It is zero for this peer,
	// which saves a hop.
	lot uint64
}

func (c Chooser) rank(site *graph.Site, cards []*directory.Card, refusers []ident.Peer) (best []*directory.Card, why string, _ error) {
	var list []candidate
	for _, k := range cards {
		entry := candidate{card: k, refused: slices.Index(refusers, k.Peer())}
		if site != nil && (site.Where != nil || site.Prefer != nil) {
			env := c.Agent.Env()
			env.Extra = map[string]any{"peer": k.About()}
			holds, err := site.Where.Holds(env)
			if err != nil && !lacksKey(err) {
				return nil, "", err
			}
			if err != nil || !holds {
				why = c.whyFiltered(k, len(cards), err)
				continue
			}
			entry.rank, err = site.Prefer.Eval(env)
			if err != nil && !lacksKey(err) {
				return nil, "", err
			} else if err != nil {
				entry.unranked = 1
			}
		}
		if k.Peer() != c.Group.Me() && len(cards) > 1 {
			h := fnv.New64a()
			h.Write([]byte(kv.Number(k.Peer()) + c.Process + kv.Number(c.Agent.Branch)))
			entry.lot = h.Sum64() | 1
		}
		list = append(list, entry)
	}
	slices.SortStableFunc(list, func(a, b candidate) int {
		return cmp.Or(a.refused-b.refused, a.unranked-b.unranked, value.Compare(a.rank, b.rank), cmp.Compare(a.lot, b.lot))
	})
	for _, entry := range list {
		best = append(best, entry.card)
	}
	return best, why, nil
}

func (c Chooser) whyFiltered(k *directory.Card, among int, err error) string {
	label := c.Group.Label(k.Peer())
	why := fmt.Sprintf(": %s does not meet its where", label)
	if among > 1 {
		why = fmt.Sprintf(": none of %d meets its where", among)
	}
	if err != nil {
		why += fmt.Sprintf(" (%s: %v)", label, err)
	}
	return why
}

// lacksKey reports whether an expression failed only because a peer's context does
// not have what it asks about. Peers differ, so that is no error.
func lacksKey(err error) bool { return strings.Contains(err.Error(), "no such key") }

// Vacancy returns the end of the reason for a wait that a removed peer could have
// ended, and that any which takes its place can. It is empty if no removed peer fits,
// or if an absent member does, since that one may return.
func (c Chooser) Vacancy(fits func(*directory.Card) bool, remedy string) string {
	d := c.Group.Directory()
	if len(d.RemovedIDs()) == 0 {
		return ""
	}
	var former ident.Peer
	for _, peer := range d.Peers() {
		if !fits(d.Card(peer)) {
			continue
		}
		if !d.Removed(peer) {
			return ""
		}
		former = peer
	}
	if former == 0 {
		return ""
	}
	return "; " + c.Group.Label(former) + " has been removed, so " + remedy + ", or cancel the process"
}

// Devices returns those of cards where a user is, the latest login first. A device
// that is leaving counts only if the user has no other.
func Devices(user string, cards []*directory.Card) []*directory.Card {
	cards = slices.DeleteFunc(cards, func(k *directory.Card) bool { return !k.HasUser(user) })
	slices.SortStableFunc(cards, func(a, b *directory.Card) int { return cmp.Compare(b.Users[user], a.Users[user]) })
	if staying := slices.DeleteFunc(slices.Clone(cards), func(k *directory.Card) bool { return k.Leaving }); len(staying) > 0 {
		return staying
	}
	return cards
}

// Refuge returns the one of cards to which a leaving peer hands the agent: an anchor,
// else the process's home, else any that stays. It is zero if there is none.
func (c Chooser) Refuge(cards []*directory.Card, shunned []ident.Peer) ident.Peer {
	worth := func(k *directory.Card) int {
		switch {
		case k.Anchor:
			return 2
		case k.Peer() == c.Home:
			return 1
		}
		return 0
	}
	staying := slices.DeleteFunc(cards, func(k *directory.Card) bool {
		return k.Leaving || c.Outdated(k) != "" || slices.Contains(shunned, k.Peer())
	})
	if len(staying) == 0 {
		return 0
	}
	return slices.MaxFunc(staying, func(a, b *directory.Card) int { return cmp.Compare(worth(a), worth(b)) }).Peer()
}

// DevicesToAsk returns the [Devices] to which the agent may take a question, and what to
// say if there are none.
func (c Chooser) DevicesToAsk(user string, cards []*directory.Card) (_ []*directory.Card, why string) {
	hasUser := func(k *directory.Card) bool { return k.HasUser(user) }
	cards, outdated := c.current(slices.DeleteFunc(cards, func(k *directory.Card) bool { return !hasUser(k) }))
	why = "the user " + user + " is at no peer in reach" + outdated
	if len(cards) == 0 {
		why += c.Vacancy(hasUser, "have them log in at a member")
	}
	return Devices(user, cards), why
}

// Named returns the peer that was found under a name if that can be a sync point or a
// guard, or else why there is none. It need not be in reach.
func (c Chooser) Named(name string, found ident.Peer) (_ ident.Peer, why string) {
	k := c.Group.Card(found)
	// Without its card, which may come after its link, its features are not known.
	if found == 0 || c.Group.Directory().Removed(found) || k == nil && len(c.Agent.Features) > 0 {
		return 0, "no peer named " + name + " is known" + c.Vacancy(func(k *directory.Card) bool { return k.Is(name) }, "give a member its name")
	}
	if k != nil && c.Outdated(k) != "" {
		return 0, c.Group.Label(found) + " " + c.Outdated(k)
	}
	return found, ""
}

// Anchor returns the first of cards that is an anchor on which the agent can wait, or zero.
func (c Chooser) Anchor(cards []*directory.Card) ident.Peer {
	for _, k := range cards {
		if k.Anchor && !k.Leaving && c.Outdated(k) == "" {
			return k.Peer()
		}
	}
	return 0
}

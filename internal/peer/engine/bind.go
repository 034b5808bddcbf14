package engine

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// unfit returns why the peer with card k cannot serve call n, or "".
func (c *Engine) unfit(k *card, n *graph.Node, home branch.Peer) string {
	service, offered := k.Services[n.Step.Target]
	switch from := c.cards[home]; {
	case !offered:
		return "does not offer it"
	case k.Leaving:
		return "is leaving"
	case len(service.Allow) > 0 && (from == nil || !slices.ContainsFunc(service.Allow, from.is)):
		return "does not allow processes from " + c.label(home)
	case service.ReadOnly:
	case n.Prepares && !service.Protected:
		return "cannot prepare, commit and roll back, as an ATOMIC needs"
	case (n.NeedsUndo || n.Op == graph.OpContest) && !service.Undo:
		return "cannot undo it, as this step needs"
	}
	return ""
}

// providers returns those of cards that can serve call n, best first, or why
// there are none.
func (c *Engine) providers(r *resident, n *graph.Node, cards []*card) (found []*card, why string, err error) {
	service, site, name := n.Step.Target, n.Provider, ""
	why = fmt.Sprintf("no provider of %s in reach", service)
	if site != nil && site.Name != nil {
		if name, err = site.Name.Text(r.Env()); err != nil {
			return nil, "", err
		}
		why = fmt.Sprintf("no provider of %s named %s in reach", service, name)
	}
	offers := func(k *card) bool {
		_, offered := k.Services[service]
		return offered && (site == nil || site.Name == nil || k.is(name))
	}
	detail := ""
	for _, k := range cards {
		if !offers(k) {
			continue
		}
		if reason := c.unfit(k, n, r.instance.Origin.Home); reason != "" {
			detail = fmt.Sprintf(": %s %s", c.label(k.peer), reason)
		} else {
			found = append(found, k)
		}
	}
	var refusers []branch.Peer
	for _, s := range n.Scopes {
		if p := r.Scopes.Get(s.Index); p != nil && s.Kind == graph.ForwardScope {
			refusers = p.Refusers
		}
	}
	found, filtered, err := c.rank(r, site, found, refusers)
	if len(found) == 0 {
		why += c.vacancy(offers, "have a member offer it in its place")
	}
	return found, why + cmp.Or(filtered, detail), err
}

// rank filters cards by the site's where, and orders them: by its prefer, then
// this peer, then evenly over processes. Those to avoid come last.
func (c *Engine) rank(r *resident, site *graph.Site, cards []*card, avoid []branch.Peer) (_ []*card, why string, _ error) {
	if site == nil {
		site = &graph.Site{}
	}
	type ranked struct {
		*card
		unranked bool
		rank     any
		lot      uint64
	}
	var list []ranked
	for _, k := range cards {
		entry := ranked{card: k}
		if site.Where != nil || site.Prefer != nil {
			env := r.Env()
			env.Extra = map[string]any{"peer": k.about()}
			holds, err := site.Where.Holds(env)
			if err != nil && !lacksKey(err) {
				return nil, "", err
			}
			if err != nil || !holds {
				if why = fmt.Sprintf(": %s does not meet its where", c.label(k.peer)); len(cards) > 1 {
					why = fmt.Sprintf(": none of %d meets its where", len(cards))
				}
				if err != nil {
					why += fmt.Sprintf(" (%s: %v)", c.label(k.peer), err)
				}
				continue
			}
			if entry.rank, err = site.Prefer.Eval(env); err != nil && !lacksKey(err) {
				return nil, "", err
			}
			entry.unranked = err != nil
		}
		if k.peer != c.me && len(cards) > 1 {
			h := fnv.New64a()
			h.Write([]byte(number(k.peer) + r.address().key()))
			entry.lot = h.Sum64() | 1
		}
		list = append(list, entry)
	}
	last := func(is bool) int {
		if is {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(list, func(a, b ranked) int {
		return cmp.Or(
			slices.Index(avoid, a.peer)-slices.Index(avoid, b.peer),
			last(a.unranked)-last(b.unranked), value.Compare(a.rank, b.rank), cmp.Compare(a.lot, b.lot))
	})
	cards = cards[:0]
	for _, entry := range list {
		cards = append(cards, entry.card)
	}
	return cards, why, nil
}

// lacksKey reports whether a formula failed only because a peer's context does
// not have what it asks about. Peers differ, so that is no error.
func lacksKey(err error) bool { return strings.Contains(err.Error(), "no such key") }

// eligible returns the providers that call n may go to now: those in reach, or
// failing them those that a courier can get to.
func (c *Engine) eligible(r *resident, n *graph.Node) ([]*card, string, error) {
	among := func(cards []*card) ([]*card, string, error) {
		if holder := n.Body.Holder; holder != nil && holder.Op == graph.OpContest {
			about, _ := r.Value(holder.Item).(map[string]any)
			cards = slices.DeleteFunc(cards, func(k *card) bool { return k.ID != about["id"] })
		}
		return c.providers(r, n, cards)
	}
	found, why, err := among(c.reachable())
	if err == nil && len(found) == 0 {
		found, _, err = among(c.afar(r))
	}
	return found, why, err
}

// call binds a provider to a call, as late as can be, and goes there.
func (c *Engine) call(r *resident, n *graph.Node) *wait {
	input, err := r.Input(n)
	var providers []*card
	var why string
	if err == nil {
		providers, why, err = c.eligible(r, n)
	}
	if err != nil {
		r.FailOn(n, err)
		return nil
	}
	if debts := r.Debts(); len(debts) > 0 && slices.ContainsFunc(providers, func(k *card) bool { return irreversible(n, k.Services[n.Step.Target]) }) {
		return c.clearDebt(r, debts[0])
	}
	provider, w := c.choose(r, n, providers, topicService+n.Step.Target, why)
	switch holder := n.Body.Holder; {
	case provider == c.me:
		// A process that is bound to fail for its size must not first do what cannot be undone.
		if irreversible(n, c.config.Profile.Services[n.Step.Target]) && c.oversized(r) {
			r.abortForSize()
		}
		if !r.Paused() {
			c.begin(r, n, input)
		}
	case provider != 0:
		c.depart(r, provider, n.Index)
	case holder != nil && holder.Op == graph.OpContest:
		r.Fail(branch.Failure{Node: n.Index, Kind: branch.ProviderFailure, Message: w.row.Reason})
	default:
		return w
	}
	return nil
}

// choose picks the best of the peers that has not just turned the agent away.
// An agent that has come here for this step stays, whatever this peer's own
// ranking says, or two peers could send it back and forth.
func (c *Engine) choose(r *resident, n *graph.Node, best []*card, topic, why string) (branch.Peer, *wait) {
	if r.berth.NotUntil <= c.clock.now {
		r.Shunned = nil
	}
	came := r.Bound == c.me
	r.Bound = 0
	for _, k := range best {
		if !slices.Contains(r.Shunned, k.peer) && (r.Bound == 0 || came && k.peer == c.me) {
			r.Bound = k.peer
		}
	}
	if r.Bound != 0 {
		return r.Bound, nil
	}
	w := waitAt(n, topic, "%s", why)
	w.row.Unbound = true
	if len(best) > 0 {
		w.row.Reason, w.until = r.berth.Refusal, r.berth.NotUntil
	}
	return 0, w
}

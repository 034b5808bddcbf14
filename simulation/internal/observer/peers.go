package observer

import (
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// peers returns the peers that are known here, and checks them against their configurations.
func (l *look) peers() []agent.Peer {
	peers := l.engine.Network().Peers()
	l.see(peers)
	l.expect(slices.IsSortedFunc(peers, func(a, b agent.Peer) int { return strings.Compare(a.Name, b.Name) }), "the peers are not in order of name")
	l.expect(slices.ContainsFunc(peers, func(p agent.Peer) bool { return p.Self }), "the peer does not list itself")
	for _, p := range peers {
		profile, exists := l.Profiles[p.ID]
		l.expect(exists && p.Self == (p.ID == l.Peer), "a peer is listed that is not what it is said to be: %s", p.ID)
		configured := p.Name == profile.Name && p.Anchor == profile.Anchor && p.Courier == profile.Courier &&
			same(p.Services, slices.Sorted(maps.Keys(profile.Services)))
		l.expect(configured, "a peer is not shown as it is configured: %s", p.ID)
		l.expect(!p.Connected || p.Self || l.Linked[p.ID], "a peer is shown as connected, and has no link: %s", p.ID)
		l.expect(p.Carried == 0 || l.Profiles[l.Peer].Courier, "a peer that is no courier carries parcels for %s", p.ID)
	}
	return peers
}

func (l *look) contacts(peers []agent.Peer) {
	contacts, members := l.engine.Network().Contacts(), l.engine.Network().Directory().Members()
	l.see(contacts, members)
	for _, p := range peers {
		found := slices.ContainsFunc(contacts, func(c network.Contact) bool { return reflect.DeepEqual(c.Peer, p) })
		l.expect(found, "the contacts and the peers disagree on %s", p.ID)
	}
	for _, c := range contacts {
		l.expect(c.Member == slices.Contains(members, c.ID), "the contacts and the members disagree on %s", c.ID)
	}
}

func (l *look) queues(peers []agent.Peer) {
	const limit = 3
	queues, seeks := l.engine.Queues(limit), l.engine.Seeks()
	l.see(queues, seeks)
	for _, p := range peers {
		l.expect(len(queues[p.ID]) == min(limit, p.Queued), "the queue is not as long as it is said to be: that for %s", p.ID)
		l.expect(seeks || p.Queued == 0 || l.Linked[p.ID], "letters wait for an absent peer, which is not sought: %s", p.ID)
		for _, q := range queues[p.ID] {
			process, known := l.Processes[q.Process]
			l.expect(!known || q.Name == "" || q.Name == process.Name, "a queued letter has the name of another process than %s", q.Process)
		}
	}
}

// ties checks that a peer which holds an agent or a letter says why it cannot leave.
func (l *look) ties(peers []agent.Peer) {
	ties, agents := l.engine.Ties(all), l.engine.Agents()
	l.see(ties, agents)
	l.expect(same(l.engine.Ties(1), ties[:min(1, len(ties))]), "the first tie depends on the limit")
	ofProcesses := filter(ties, func(t agent.Tie) bool { return t.Process != "" })
	owed := filter(peers, func(p agent.Peer) bool { return p.Queued > 0 })
	l.expect(len(ofProcesses) >= agents, "the peer has more agents than ties: %d and %d", agents, len(ofProcesses))
	l.expect(len(ties)-len(ofProcesses) >= len(owed), "letters wait that do not tie the peer")
	for _, t := range ties {
		_, err := l.engine.Status(t.Process)
		l.expect(t.Reason != "" && (t.Process == "" || err == nil), "a tie has no reason, or no process: %+v", t)
	}
}

// partners reads the lists of the coordinator and the monitors.
func (l *look) partners() {
	page := func(q status.Query) ([]coordinator.Transaction, string) {
		return l.engine.Coordinator().Transactions(q.After, q.Limit, q.Newest)
	}
	transactions, choreographies := pages(l, page, status.Query{}), l.engine.Station().Choreographies()
	l.see(transactions, choreographies)
	l.expect(len(transactions) == 0, "the peer lists a transaction that nobody has begun")
	for _, c := range choreographies {
		_, err := l.engine.Station().Monitor(c.Name)
		l.expect(err == nil && c.Pending >= 0, "a choreography has no monitor, or fewer than no messages: %s", c.Name)
		for _, name := range c.WaitingFor {
			l.expect(name != l.Peer, "a monitor waits for its own peer")
		}
	}
}

// Visit logs a user in and out, and sets and removes a key of the context. The peer
// must show each change at once.
func Visit(e *engine.Engine) (r Report) {
	const user, key = "the observer", "observed"
	shows := func(err error, present bool) {
		for _, p := range filter(e.Network().Peers(), func(p agent.Peer) bool { return p.Self }) {
			_, set := p.Context[key]
			r.expect(err == nil && slices.Contains(p.Users, user) == present && set == present, "a change of user or context does not show: %v", err)
		}
	}
	shows(errors.Join(e.Network().Amend(func(d *directory.Directory) error { return d.Login(user) }), e.Network().Amend(func(d *directory.Directory) error { return d.SetContext(map[string]any{key: true}) })), true)
	shows(errors.Join(e.Network().Amend(func(d *directory.Directory) error { return d.Logout(user) }), e.Network().Amend(func(d *directory.Directory) error { return d.SetContext(map[string]any{key: nil}) })), false)
	return r
}

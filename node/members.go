package node

import (
	"cmp"
	"context"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
)

// ID returns this peer's id.
func (n *Node) ID() string { return n.identity.ID() }

// Addrs returns the addresses at which members may dial this peer. Each ends in
// its id, as [Config.Peers] and [Node.AddPeer] take them.
func (n *Node) Addrs() []string {
	addrs := n.host().Addrs()
	for i := range addrs {
		addrs[i] += "/p2p/" + n.ID()
	}
	return addrs
}

// AddPeer makes a peer a member until this one stops. It takes an id, or a
// multiaddr that ends in one. The other peer must admit this one too.
// [Node.Invite] and [Node.Join] do both, and last.
func (n *Node) AddPeer(peer string) error {
	member, err := p2p.ParseMember(peer)
	if err != nil {
		return refusal{ErrInvalid, err}
	}
	return n.add(member)
}

func (n *Node) add(member p2p.Member) error {
	n.changing.Lock()
	defer n.changing.Unlock()
	n.added = append(n.added, member)
	return n.amend(func(p *profile) { p.members = append(p.members, member) })
}

// Remove revokes the membership of the peer with that name or id, for good and
// for every member that hears of it. It returns the id.
func (n *Node) Remove(ctx context.Context, peer string) (string, error) {
	var id string
	err := n.tell(ctx, func(c *engine.Engine) (err error) {
		id, err = c.Network().Remove(peer)
		return err
	})
	if err != nil {
		return "", err
	}
	n.config.Log.Info("a member has been removed", "peer", id)
	return id, nil
}

// Peers returns the members other than this peer, by name. Of one that has
// never been heard of, only the id is known.
func (n *Node) Peers(ctx context.Context) ([]Peer, error) {
	return query(ctx, n, func(c *engine.Engine) ([]Peer, error) {
		known, peers := peersByID(c), []Peer{}
		for _, member := range n.profile.Load().withAddrs(c.Network().Directory().Members()) {
			peer, heard := known[member.ID]
			if !heard {
				peer = Peer{ID: member.ID, Services: []string{}, Addrs: member.Addrs}
			} else if peer.Connected {
				peer.Link, peer.Via = n.host().Route(peer.ID)
			}
			peers = append(peers, peer)
		}
		slices.SortFunc(peers, func(a, b Peer) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
		return peers, nil
	})
}

// Self returns this peer as its members see it, with its present context and users.
func (n *Node) Self(ctx context.Context) (Peer, error) {
	return query(ctx, n, func(c *engine.Engine) (Peer, error) { return peersByID(c)[n.ID()], nil })
}

// peersByID returns copies of the engine's cards, by id.
func peersByID(c *engine.Engine) map[string]Peer {
	known := map[string]Peer{}
	for _, peer := range c.Network().Peers() {
		peer.Context, peer.Addrs = copyMap(peer.Context), slices.Clone(peer.Addrs)
		known[peer.ID] = peer
	}
	return known
}

// withAddrs returns the members with those ids, each with its configured addresses.
func (p *profile) withAddrs(ids []string) []p2p.Member {
	addrs := map[string][]string{}
	for _, member := range p.members {
		addrs[member.ID] = append(addrs[member.ID], member.Addrs...)
	}
	members := make([]p2p.Member, len(ids))
	for i, id := range ids {
		members[i] = p2p.Member{ID: id, Addrs: addrs[id]}
	}
	return members
}

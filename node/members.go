package node

import (
	"cmp"
	"context"
	"slices"

	"github.com/sojourn-engine/sojourn/node/core"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
)

// ID returns this peer's id.
func (n *Node) ID() string { return n.identity.ID() }

// Addrs returns the addresses at which members may dial this peer. Each ends in
// its id, as [Config.Peers] and [Node.AddPeer] take them.
func (n *Node) Addrs() []string {
	addrs := n.host.Addrs()
	for i := range addrs {
		addrs[i] += "/p2p/" + n.ID()
	}
	return addrs
}

// AddPeer makes a peer a member until this one stops. It takes an id, or a
// multiaddr that ends in one. The other peer must admit this one too.
func (n *Node) AddPeer(peer string) error {
	member, err := p2p.ParseMember(peer)
	if err != nil {
		return refusal{ErrInvalid, err}
	}
	n.changing.Lock()
	defer n.changing.Unlock()
	n.added = append(n.added, member)
	return n.admit(n.configured)
}

func parseMembers(peers []string) ([]p2p.Member, error) {
	members := make([]p2p.Member, len(peers))
	for i, peer := range peers {
		var err error
		if members[i], err = p2p.ParseMember(peer); err != nil {
			return nil, err
		}
	}
	return members, nil
}

// admit makes the members those that are configured or were added, and no
// others. The caller holds n.changing.
func (n *Node) admit(configured []p2p.Member) error {
	members := map[string]bool{}
	for _, member := range slices.Concat(configured, n.added) {
		if err := n.host.AddMember(member); err != nil {
			return err
		}
		members[member.ID] = true
	}
	for _, old := range n.configured {
		if !members[old.ID] {
			n.host.RemoveMember(old.ID)
		}
	}
	n.configured = configured
	// A new member's card may have come here before it was one.
	return n.read(context.Background(), n.driver.recall)
}

// Peers returns the members other than this peer, by name. Of one that has
// never been heard of, only the id is known.
func (n *Node) Peers(ctx context.Context) ([]Peer, error) {
	n.changing.Lock()
	members := slices.Concat(n.configured, n.added)
	n.changing.Unlock()
	known, err := n.directory(ctx)
	if err != nil {
		return nil, err
	}
	peers := []Peer{}
	for _, member := range members {
		peer, heard := known[member.ID]
		if !heard {
			peer = Peer{ID: member.ID, Services: []string{}, Addrs: slices.Clone(member.Addrs)}
		}
		if member.ID != n.ID() && !slices.ContainsFunc(peers, func(p Peer) bool { return p.ID == member.ID }) {
			peers = append(peers, peer)
		}
	}
	slices.SortFunc(peers, func(a, b Peer) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return peers, nil
}

// Self returns this peer as its members see it, with its present context and users.
func (n *Node) Self(ctx context.Context) (Peer, error) {
	known, err := n.directory(ctx)
	return known[n.ID()], err
}

func (n *Node) directory(ctx context.Context) (map[string]Peer, error) {
	peers, err := query(ctx, n, func(c *core.Core) ([]Peer, error) { return c.Peers(), nil })
	known := make(map[string]Peer, len(peers))
	for _, peer := range peers {
		peer.Context, peer.Addrs = copyMap(peer.Context), slices.Clone(peer.Addrs)
		known[peer.ID] = peer
	}
	return known, err
}

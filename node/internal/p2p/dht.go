package p2p

import (
	"context"
	"slices"
	"time"

	dht "github.com/libp2p/go-libp2p-kad-dht"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/routing"
	ma "github.com/multiformats/go-multiaddr"
)

// A card has the addresses that its peer knows of itself. The DHT has those at
// which other members see it, which behind a NAT are different ones. It holds
// nothing else.

// lookUpTime keeps one silent member from holding up a search.
const lookUpTime = 3 * time.Second

func (h *Host) startDHT() (err error) {
	h.dht, err = dht.New(h.services,
		dht.ProtocolPrefix("/sojourn"), dht.Mode(dht.ModeServer), dht.DisableValues(), dht.DisableProviders(),
		// The routing table follows the links, so it needs no upkeep.
		dht.DisableAutoRefresh(), dht.RoutingTablePersistence(0),
		// Hearsay is not kept, or an old address would be passed round for ever.
		dht.AddressFilter(func([]ma.Multiaddr) []ma.Multiaddr { return nil }),
	)
	if err == nil {
		h.net.parts = append(h.net.parts, h.dht)
	}
	return err
}

// list tells the DHT where the member of a direct session is seen.
func (l *link) list(s *session) {
	conn := s.stream.Conn()
	from := conn.RemoteMultiaddr()
	var addrs []ma.Multiaddr
	// An incoming TCP connection comes from a port on which nobody listens.
	if isQUIC(from) || conn.Stat().Direction == network.DirOutbound {
		addrs = append(addrs, from)
	}
	// Most NATs keep a port if they can, and forward one under its own number.
	l.mu.Lock()
	for _, own := range l.addrs[onCard] {
		if own[0].Code() == from[0].Code() {
			addrs = append(addrs, slices.Concat(from[:1], own[1:]))
		}
	}
	l.mu.Unlock()
	l.host.services.seen.ClearAddrs(l.id)
	l.host.services.seen.AddAddrs(l.id, usable(addrs), peerstore.PermanentAddrTTL)
	l.enterTable()
}

func (l *link) enterTable() {
	_, _ = l.host.dht.RoutingTable().TryAddPeer(l.id, true, false) // its bucket may be full
}

func (l *link) unlist() {
	l.host.services.seen.ClearAddrs(l.id)
	l.host.dht.RoutingTable().RemovePeer(l.id)
}

// lookUp asks the members closest to this one's id where they see it.
func (l *link) lookUp(ctx context.Context) {
	// The DHT drops a member from its table for one late answer.
	for _, other := range l.host.allLinks() {
		if s := other.announced.Load(); s != nil && s.relay == "" {
			other.enterTable()
		}
	}
	ctx, cancel := context.WithTimeout(ctx, lookUpTime)
	// FindPeer would say nothing new of a member that is connected through a relay.
	ctx, events := routing.RegisterForQueryEvents(ctx)
	l.host.tasks.Go(func() {
		defer cancel()
		_, _ = l.host.dht.GetClosestPeers(ctx, string(l.id)) // the events tell all
	})
	var found []ma.Multiaddr
	for event := range events {
		for _, answer := range event.Responses {
			if event.Type == routing.PeerResponse && answer.ID == l.id {
				found = usable(slices.Concat(found, answer.Addrs))
			}
		}
	}
	if len(found) > 0 {
		l.setAddrs(inDHT, found)
	}
}

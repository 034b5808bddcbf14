package p2p

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/client"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/relay"
	ma "github.com/multiformats/go-multiaddr"
)

const (
	// A reservation ends with its connection. It is never renewed, and outlasts
	// any difference between two clocks.
	reservationTime = 100 * 365 * 24 * time.Hour
	// maxCircuits is for one member at one relay.
	maxCircuits = maxStreams - 16
	// circuitBuffer is what a relay copies at a time, in each direction.
	circuitBuffer = 16 << 10
	// relaysTried bounds one dial. The next one draws others.
	relaysTried = 8
	// headStart lets a direct dial that works win over one through a relay.
	headStart = 500 * time.Millisecond
)

// SetRelay says whether this host opens circuits between members. Those that
// are open stay so.
func (h *Host) SetRelay(on bool) { h.relaying.Store(on) }

func (h *Host) startRelay() error {
	if err := client.AddTransport(h.services, h.net.upgrade); err != nil {
		return err
	}
	// No limits on time or data: only members get this far.
	service, err := relay.New(h.services, relay.WithACL(relayPolicy{h}), relay.WithResources(relay.Resources{
		ReservationTTL: reservationTime, MaxCircuits: maxCircuits, BufferSize: circuitBuffer,
		MaxReservations: math.MaxInt, MaxReservationsPerIP: math.MaxInt, MaxReservationsPerASN: math.MaxInt,
	}))
	if err == nil {
		h.net.parts = append(h.net.parts, service)
	}
	return err
}

type relayPolicy struct{ host *Host }

func (relayPolicy) AllowReserve(peer.ID, ma.Multiaddr) bool { return true }

func (p relayPolicy) AllowConnect(_ peer.ID, _ ma.Multiaddr, to peer.ID) bool {
	return p.host.relaying.Load() && p.host.linkTo(to.String()) != nil
}

// reserve makes this host reachable through the member, if that is a relay.
func (l *link) reserve(s *session) {
	if !l.relays.Load() || s.reserved.Load() {
		return
	}
	if _, err := client.Reserve(s.ctx, l.host.services, peer.AddrInfo{ID: l.id}); err != nil {
		l.host.log.Debug("a relay gave no reservation", "peer", l.name, "cause", err)
		return
	}
	s.reserved.Store(true)
	// Of two members, the later to reserve finds the other there.
	for _, other := range l.host.allLinks() {
		if current, _ := other.state(); current == nil {
			other.interrupt()
		}
	}
}

// circuits returns addresses that lead through the relays in reach.
func (h *Host) circuits() (addrs []ma.Multiaddr) {
	for _, l := range h.allLinks() {
		if s := l.announced.Load(); s != nil && s.reserved.Load() && l.relays.Load() {
			addrs = append(addrs, ma.StringCast("/p2p/"+l.name+"/p2p-circuit"))
		}
	}
	rand.Shuffle(len(addrs), func(i, j int) { addrs[i], addrs[j] = addrs[j], addrs[i] })
	return addrs[:min(len(addrs), relaysTried)]
}

// directFirst ranks addresses. libp2p itself gives only public ones a head start.
func directFirst(addrs []ma.Multiaddr) []network.AddrDelay {
	ranked := swarm.DefaultDialRanker(slices.DeleteFunc(slices.Clone(addrs), isCircuit))
	for _, addr := range addrs {
		if isCircuit(addr) {
			ranked = append(ranked, network.AddrDelay{Addr: addr, Delay: headStart})
		}
	}
	return ranked
}

// relayOf returns the id of the member through which conn runs, or "".
func relayOf(conn network.Conn) string {
	if !isCircuit(conn.RemoteMultiaddr()) {
		return ""
	}
	id, _ := conn.RemoteMultiaddr().ValueForProtocol(ma.P_P2P)
	return id
}

func isCircuit(addr ma.Multiaddr) bool { return has(addr, ma.P_CIRCUIT) }
func isQUIC(addr ma.Multiaddr) bool    { return has(addr, ma.P_QUIC_V1) }

func has(addr ma.Multiaddr, code int) bool {
	return slices.ContainsFunc(addr, func(c ma.Component) bool { return c.Code() == code })
}

package p2p

import (
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/control"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/sojourn-engine/sojourn/node/internal/clock"
)

// A stranger redials without end, and ids cost nothing to make. So in each
// period the log names a stranger once, and only so many of them.
const (
	strangerPeriod = time.Minute
	strangersNamed = 16
)

// maxGuests bounds the strangers that are connected while an invitation is open.
// Each is gone within handshakeTimeout.
const maxGuests = 16

// A gater admits members, and as guests those who may hold an invitation.
type gater struct {
	host     *Host
	openTill atomic.Int64 // by clock.Elapsed: when the last invitation expires

	mu      sync.Mutex
	guests  map[network.Conn]bool // whether each has opened its one stream
	inviter peer.ID               // the stranger that this host is asking to join
	asked   chan struct{}         // closed when that is over
	since   time.Time
	named   map[peer.ID]bool
}

func (g *gater) knows(id peer.ID) bool {
	if g.host.linkTo(id.String()) != nil {
		return true
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	return id == g.inviter
}

func (g *gater) InterceptPeerDial(id peer.ID) bool { return g.knows(id) }

func (g *gater) InterceptAddrDial(peer.ID, ma.Multiaddr) bool { return true }

// InterceptAccept lets everyone in as far as the handshake that proves who it is.
func (g *gater) InterceptAccept(network.ConnMultiaddrs) bool { return true }

func (g *gater) InterceptSecured(_ network.Direction, id peer.ID, conn network.ConnMultiaddrs) bool {
	select {
	case <-g.host.ready:
	case <-g.host.ctx.Done():
		return false
	}
	if g.knows(id) || clock.Elapsed() < time.Duration(g.openTill.Load()) {
		return true
	}
	if g.worthNaming(id) {
		g.host.log.Warn("refused a peer that is not a member", "peer", id.String(), "address", conn.RemoteMultiaddr().String())
	}
	return false
}

func (g *gater) InterceptUpgraded(conn network.Conn) (bool, control.DisconnectReason) {
	if g.knows(conn.RemotePeer()) {
		return true, 0
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	maps.DeleteFunc(g.guests, func(guest network.Conn, _ bool) bool { return guest.IsClosed() })
	if len(g.guests) >= maxGuests {
		return false, 0
	}
	g.guests[conn] = false
	time.AfterFunc(handshakeTimeout, func() { g.dismiss(conn) })
	return true, 0
}

// mayAsk reports whether conn is a guest's, the first time that it is called.
func (g *gater) mayAsk(conn network.Conn) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	asked, isGuest := g.guests[conn]
	if isGuest {
		g.guests[conn] = true
	}
	return isGuest && !asked
}

// dismiss ends a visit. The connection stays if its peer has become a member.
func (g *gater) dismiss(conn network.Conn) {
	if g.host.linkTo(conn.RemotePeer().String()) == nil {
		_ = conn.Close()
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	delete(g.guests, conn)
}

func (g *gater) worthNaming(id peer.ID) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.named == nil || time.Since(g.since) > strangerPeriod {
		g.since, g.named = time.Now(), map[peer.ID]bool{}
	}
	if g.named[id] || len(g.named) >= strangersNamed {
		return false
	}
	g.named[id] = true
	return true
}

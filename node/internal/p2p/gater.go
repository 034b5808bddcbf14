package p2p

import (
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/control"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
)

// A stranger redials without end, and ids cost nothing to make. So in each
// period the log names a stranger once, and only so many of them.
const (
	strangerPeriod = time.Minute
	strangersNamed = 16
)

// A gater admits members only.
type gater struct {
	host *Host

	mu    sync.Mutex
	since time.Time
	named map[peer.ID]bool
}

func (g *gater) InterceptPeerDial(id peer.ID) bool { return g.host.linkTo(id.String()) != nil }

func (g *gater) InterceptAddrDial(peer.ID, ma.Multiaddr) bool { return true }

// InterceptAccept lets everyone in as far as the handshake that proves who it is.
func (g *gater) InterceptAccept(network.ConnMultiaddrs) bool { return true }

func (g *gater) InterceptSecured(_ network.Direction, id peer.ID, conn network.ConnMultiaddrs) bool {
	if g.host.linkTo(id.String()) != nil {
		return true
	}
	if g.worthNaming(id) {
		g.host.log.Warn("refused a peer that is not a member", "peer", id.String(), "address", conn.RemoteMultiaddr().String())
	}
	return false
}

func (g *gater) InterceptUpgraded(network.Conn) (bool, control.DisconnectReason) { return true, 0 }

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

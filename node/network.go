package node

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
)

// A transport is a node's host. Each spell between two suspensions has its own,
// since a phone may take the sockets of an app in the background.
type transport struct {
	latest    atomic.Pointer[p2p.Host] // closed while the node is suspended
	connected atomic.Bool
	switching sync.Mutex // orders connect and disconnect; never taken by the driver
	joining   sync.Mutex
}

func (w *transport) host() *p2p.Host { return w.latest.Load() }

// connect opens a host unless there is one, on the ports of the last if it can.
func (n *Node) connect() (err error) {
	n.switching.Lock()
	defer n.switching.Unlock()
	if n.isHalted() {
		return ErrClosed
	} else if n.connected.Load() {
		return nil
	}
	choices := listenChoices(n.config.Listen, n.ID())
	if last := n.host(); last != nil {
		choices = slices.Insert(choices, 0, last.Listening())
	}
	for _, listen := range choices {
		var host *p2p.Host
		host, err = p2p.Open(p2p.Config{
			Identity: n.identity, Listen: listen, Announce: n.config.Announce, MDNS: n.config.MDNS,
			MaxFrame: network.MaxFrame(n.config.Limits.Limits), Log: n.config.Log,
			OnLink: n.driver.onLink, OnFrame: n.driver.onFrame, OnChange: n.driver.onChange, OnJoin: n.redeem,
		})
		if err == nil {
			n.latest.Store(host)
			n.connected.Store(true)
			break
		}
	}
	return err
}

func (n *Node) disconnect() error {
	n.switching.Lock()
	defer n.switching.Unlock()
	if !n.connected.Swap(false) {
		return nil
	}
	return n.host().Close()
}

func (n *Node) isHalted() bool {
	select {
	case <-n.halted:
		return true
	default:
		return false
	}
}

// Suspend takes the peer off the network until [Node.Resume], as an app should
// before the system stops running it. Members see it leave at once. Local work
// and requests go on, and all that is acknowledged is on disk already.
func (n *Node) Suspend() error {
	if err := n.disconnect(); err != nil {
		return err
	}
	// The links' ends are ahead of this in the inbox.
	return n.read(context.Background(), func(*engine.Engine) error { return nil })
}

// Resume ends a suspension: the peer listens again, dials its members, and fires
// the timers that have passed. After an error it is still suspended.
func (n *Node) Resume() error {
	if err := n.connect(); err != nil {
		return err
	}
	// After a failed commit the next engine takes up the new host, so that is no failure.
	if err := n.tell(context.Background(), n.driver.publish); errors.Is(err, ErrClosed) {
		return err
	}
	return nil
}

// NetworkChanged has the peer make its links anew and publish its addresses. It
// does not block. Call it where the system tells the app of a change, and not
// the peer: everywhere but on plain Linux.
func (n *Node) NetworkChanged() { n.host().NetworkChanged() }

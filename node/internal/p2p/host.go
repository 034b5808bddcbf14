package p2p

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/go-hclog"
	dht "github.com/libp2p/go-libp2p-kad-dht"
	"github.com/libp2p/go-libp2p/core/network"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

// Config describes a host. Identity, MaxFrame, OnLink and OnFrame are required.
//
// For one peer those two never overlap: OnLink alternates, starting with up,
// and OnFrame comes only between an up and its down. Callbacks may block, which
// slows that peer down, and may call any method but Close.
type Config struct {
	Identity *Identity
	Listen   []string // multiaddrs; with none, the host only dials
	Announce []string // more multiaddrs at which it can be dialled
	MDNS     bool
	MaxFrame int // in bytes, in both directions
	Log      hclog.Logger
	OnLink   func(peer string, up bool)
	OnFrame  func(peer string, frame []byte) // frame is the callee's to keep
	// OnJoin decides on a peer that shows the secret of an invitation. Before it
	// returns nil, it must have made that peer a member.
	OnJoin func(peer string, secret []byte) error
	// OnChange says that [Host.Addrs] may have changed, or the device has slept.
	OnChange func()
}

// A Host is one peer's end of its links. It is safe for concurrent use.
type Host struct {
	config    Config
	log       hclog.Logger
	gater     *gater
	net       *stack
	services  *services
	dht       *dht.IpfsDHT
	lan       lan
	listening []ma.Multiaddr

	ctx   context.Context
	stop  context.CancelFunc
	tasks sync.WaitGroup // added to only under mu while ctx lasts, or by a task
	close func() error

	ready    chan struct{} // closed once the members are known
	stirred  chan struct{} // there is a sign that the device's network has changed
	seeking  atomic.Bool
	relaying atomic.Bool

	mu    sync.RWMutex
	links map[string]*link // by member id
	// turns outlive their links, so that the callbacks for a member that is taken
	// out and put back do not overlap.
	turns map[string]chan struct{}
}

// Open listens on every address of config.Listen, or fails. Callers wait at the
// gater until the first [Host.SetMembers].
func Open(config Config) (*Host, error) {
	if config.Identity == nil || config.MaxFrame <= 0 || config.OnLink == nil || config.OnFrame == nil {
		return nil, errors.New("p2p: an identity, a frame limit and the callbacks for links and frames are required")
	}
	h := &Host{config: config, log: config.Log, ready: make(chan struct{}), stirred: make(chan struct{}, 1), turns: map[string]chan struct{}{}}
	if h.log == nil {
		h.log = hclog.NewNullLogger()
	}
	h.gater = &gater{host: h, guests: map[network.Conn]bool{}}
	var err error
	if h.net, err = newStack(config.Identity, h.gater); err != nil {
		return nil, fmt.Errorf("start the network: %w", err)
	}
	h.ctx, h.stop = context.WithCancel(context.Background())
	h.close = sync.OnceValue(h.shutDown)
	if err := h.start(); err != nil {
		_ = h.Close()
		return nil, err
	}
	return h, nil
}

func (h *Host) start() error {
	if err := h.startServices(); err != nil {
		return fmt.Errorf("start the network: %w", err)
	}
	for _, s := range h.config.Listen {
		addr, err := parseAddr(s)
		if err == nil {
			err = h.net.AddListenAddr(addr)
		}
		if err != nil {
			return fmt.Errorf("listen on %s: %w", s, err)
		}
	}
	h.listening = ma.FilterAddrs(h.net.ListenAddresses(), supported.Matches)
	h.tasks.Go(h.watchDevice)
	return nil
}

// Listening returns [Config.Listen] with the ports that the system has chosen.
func (h *Host) Listening() []string { return spell(h.listening) }

// Addrs returns the addresses at which others may dial this host: the announced
// ones, and then its own, sorted.
func (h *Host) Addrs() []string {
	return slices.Concat(h.config.Announce, dialable(h.listening, manet.InterfaceMultiaddrs))
}

// dialable spells out each address that stands for all interfaces.
func dialable(listening []ma.Multiaddr, listInterfaces func() ([]ma.Multiaddr, error)) []string {
	interfaces, err := listInterfaces()
	if err != nil || len(interfaces) == 0 { // Android denies it
		interfaces = []ma.Multiaddr{manet.IP4Loopback, manet.IP6Loopback}
	}
	var addrs []string
	for _, listen := range listening {
		// The only error is that no interface has this IP version.
		resolved, _ := manet.ResolveUnspecifiedAddress(listen, interfaces)
		for _, addr := range resolved {
			if !manet.IsIP6LinkLocal(addr) {
				addrs = append(addrs, addr.String())
			}
		}
	}
	slices.Sort(addrs)
	return slices.Compact(addrs)
}

// Send queues frame for peer and never blocks. The caller must not change frame
// afterwards. It is dropped if the link is down, and it resets the link if more
// than maxBacklog bytes are waiting already.
//
// A frame over MaxFrame is the caller's bug. It is logged and dropped without a
// reset, which would only have it sent again.
func (h *Host) Send(peer string, frame []byte) {
	if len(frame) > h.config.MaxFrame {
		h.log.Error("dropped an outgoing frame that is over the limit", "peer", peer, "bytes", len(frame), "limit", h.config.MaxFrame)
		return
	}
	if s := h.sessionWith(peer); s != nil {
		s.enqueue(frame)
	}
}

// SetMembers admits those peers and no others, and keeps a link to each. It never
// blocks. The host's own id, and what it cannot parse, are ignored.
func (h *Host) SetMembers(members []Member) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.ctx.Err() != nil {
		return
	}
	links := make(map[string]*link, len(members))
	for _, member := range members {
		id, err := parseID(member.ID)
		if err != nil || id == h.config.Identity.id || links[id.String()] != nil {
			continue
		}
		l, known := h.links[id.String()]
		if !known {
			l = newLink(h, id)
		}
		links[l.name] = l
		if l.setAddrs(configured, parseUsable(member.Addrs)); !known {
			h.tasks.Go(l.keepUp)
		}
	}
	for name, l := range h.links {
		if links[name] == nil {
			l.stop()
		}
	}
	if h.links == nil {
		close(h.ready)
	}
	h.links = links
}

// Learn takes what a member's card says: its addresses, and whether it is a
// relay. If the addresses have changed and the link is down, it dials at once.
// Strangers, and addresses that this host cannot use, are ignored.
func (h *Host) Learn(peer string, addrs []string, relay bool) {
	l := h.linkTo(peer)
	if l == nil {
		return
	}
	l.setAddrs(onCard, parseUsable(addrs))
	l.relays.Store(relay)
	if s := l.announced.Load(); s != nil {
		select {
		case s.learned <- struct{}{}:
		default:
		}
	}
}

// SetSeeking says whether work waits for an absent member. Only then are absent
// members dialled every few seconds.
func (h *Host) SetSeeking(seeking bool) {
	if was := h.seeking.Swap(seeking); seeking && !was {
		for _, l := range h.allLinks() {
			l.hurry()
		}
	}
}

// Route returns how the link to a member runs: over "tcp" or "quic", or through
// the "relay" with the id via. Both are empty if the link is down.
func (h *Host) Route(peer string) (how, via string) {
	switch s := h.sessionWith(peer); {
	case s == nil:
		return "", ""
	case s.relay != "":
		return "relay", s.relay
	case isQUIC(s.stream.Conn().RemoteMultiaddr()):
		return "quic", ""
	}
	return "tcp", ""
}

// Close takes every link down, dropping what is queued, and returns after the
// last callback has. The other methods may still be called, to no effect.
func (h *Host) Close() error { return h.close() }

func (h *Host) shutDown() error {
	h.mu.Lock()
	h.stop()
	h.mu.Unlock()
	err := h.net.Close()
	h.tasks.Wait()
	return err
}

// spawn runs a task, unless the host is closing.
func (h *Host) spawn(task func()) bool {
	h.mu.RLock()
	defer h.mu.RUnlock()
	if h.ctx.Err() != nil {
		return false
	}
	h.tasks.Go(task)
	return true
}

// linkTo returns nil for a stranger.
func (h *Host) linkTo(peer string) *link {
	h.mu.RLock()
	defer h.mu.RUnlock()
	return h.links[peer]
}

func (h *Host) allLinks() []*link {
	h.mu.RLock()
	defer h.mu.RUnlock()
	return slices.Collect(maps.Values(h.links))
}

func (h *Host) sessionWith(peer string) *session {
	if l := h.linkTo(peer); l != nil {
		return l.announced.Load()
	}
	return nil
}

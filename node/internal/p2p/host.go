package p2p

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/hashicorp/go-hclog"
	"github.com/libp2p/go-libp2p/core/network"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

// maxLearned bounds the addresses taken from one card. A device with eight
// interfaces, two IP versions and two transports has as many.
const maxLearned = 32

// Config describes a host. Identity, MaxFrame and the callbacks are required.
//
// For one peer the callbacks never overlap: OnLink alternates, starting with
// up, and OnFrame comes only between an up and its down. They may block, which
// slows that peer down, and may call any method but Close and RemoveMember. The first may come
// before Open returns.
type Config struct {
	Identity *Identity
	Listen   []string // multiaddrs; with none, the host only dials
	Members  []Member
	MaxFrame int // in bytes, in both directions
	Log      hclog.Logger
	OnLink   func(peer string, up bool)
	OnFrame  func(peer string, frame []byte) // frame is the callee's to keep
}

// A Host is one peer's end of its links. It is safe for concurrent use.
type Host struct {
	config Config
	log    hclog.Logger
	net    *stack

	ctx   context.Context
	stop  context.CancelFunc
	tasks sync.WaitGroup // added to only under mu while ctx lasts, or by a task
	close func() error

	mu    sync.RWMutex
	links map[string]*link // by member id
}

// Open listens on every address of config.Listen, or fails, and starts to dial
// the members.
func Open(config Config) (*Host, error) {
	if config.Identity == nil || config.MaxFrame <= 0 || config.OnLink == nil || config.OnFrame == nil {
		return nil, errors.New("p2p: an identity, a frame limit and both callbacks are required")
	}
	h := &Host{config: config, log: config.Log, links: map[string]*link{}}
	if h.log == nil {
		h.log = hclog.NewNullLogger()
	}
	var err error
	if h.net, err = newStack(config.Identity, &gater{host: h}); err != nil {
		return nil, fmt.Errorf("start the network: %w", err)
	}
	h.ctx, h.stop = context.WithCancel(context.Background())
	h.close = sync.OnceValue(h.shutDown)
	h.net.SetStreamHandler(h.answer)
	if err := h.start(); err != nil {
		_ = h.Close()
		return nil, err
	}
	return h, nil
}

// start holds the lock throughout, so that an early caller waits at the gater
// until all members are known, and a failed start has made no callback.
func (h *Host) start() (err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	defer func() {
		if err != nil {
			h.stop()
		}
	}()
	for _, s := range h.config.Listen {
		addr, err := parseAddr(s)
		if err == nil {
			err = h.net.AddListenAddr(addr)
		}
		if err != nil {
			return fmt.Errorf("listen on %s: %w", s, err)
		}
	}
	for _, member := range h.config.Members {
		if err := h.addMember(member); err != nil {
			return err
		}
	}
	return nil
}

// Addrs returns the addresses at which others may dial this host, sorted.
func (h *Host) Addrs() []string {
	return dialable(h.net.ListenAddresses(), manet.InterfaceMultiaddrs)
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
// than [Backlog] bytes are waiting already.
//
// A frame over MaxFrame is the caller's bug. It is logged and dropped without a
// reset, which would only have it sent again.
func (h *Host) Send(peer string, frame []byte) {
	if len(frame) > h.config.MaxFrame {
		h.log.Error("dropped an outgoing frame that is over the limit", "peer", peer, "bytes", len(frame), "limit", h.config.MaxFrame)
		return
	}
	if l := h.linkTo(peer); l != nil {
		if s := l.announced.Load(); s != nil {
			s.enqueue(frame)
		}
	}
}

// AddMember admits a peer and keeps a link to it. For one that is a member
// already it adds the addresses. The host's own id is ignored, so that all
// peers can share one list.
func (h *Host) AddMember(member Member) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.addMember(member)
}

func (h *Host) addMember(member Member) error {
	id, err := parseID(member.ID)
	if err != nil {
		return err
	}
	addrs := make([]ma.Multiaddr, len(member.Addrs))
	for i, s := range member.Addrs {
		if addrs[i], err = parseAddr(s); err != nil {
			return fmt.Errorf("member %s: %w", id, err)
		}
	}
	if id == h.config.Identity.id || h.ctx.Err() != nil {
		return nil
	}
	l := h.links[id.String()]
	if l == nil {
		l = newLink(h, id)
		h.links[l.name] = l
		h.tasks.Go(l.keepUp)
	}
	l.configure(addrs)
	return nil
}

// RemoveMember makes a peer a stranger. It takes the link down, and returns
// after the last callback for that peer has.
func (h *Host) RemoveMember(peer string) {
	h.mu.Lock()
	l := h.links[peer]
	delete(h.links, peer)
	h.mu.Unlock()
	if l != nil {
		l.stop()
		l.turn <- struct{}{} // and is never given back
	}
}

// Learn replaces the addresses that a member has given for itself; those from
// its [Member] stay. If they have changed and the link is down, it dials at
// once. Strangers, and addresses that this host cannot use, are ignored.
func (h *Host) Learn(peer string, addrs []string) {
	l := h.linkTo(peer)
	if l == nil {
		return
	}
	var usable []ma.Multiaddr
	for _, s := range addrs {
		if addr, err := parseAddr(s); err == nil && len(usable) < maxLearned {
			usable = append(usable, addr)
		}
	}
	l.learn(usable)
}

// Close takes every link down, dropping what is queued, and returns after the
// last callback has.
func (h *Host) Close() error { return h.close() }

func (h *Host) shutDown() error {
	h.mu.Lock()
	h.stop()
	h.mu.Unlock()
	err := h.net.Close()
	h.tasks.Wait()
	return err
}

// linkTo returns nil for a stranger.
func (h *Host) linkTo(peer string) *link {
	h.mu.RLock()
	defer h.mu.RUnlock()
	return h.links[peer]
}

// answer takes a stream that the other end has opened.
func (h *Host) answer(stream network.Stream) {
	h.mu.RLock()
	defer h.mu.RUnlock()
	l := h.links[stream.Conn().RemotePeer().String()]
	if l == nil || h.ctx.Err() != nil {
		_ = stream.Reset()
		return
	}
	h.tasks.Go(func() { l.use(stream) })
}

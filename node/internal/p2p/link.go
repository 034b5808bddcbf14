package p2p

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multistream"
)

const (
	// Only a session that lasted this long resets the pause between dials, so a
	// link that breaks on its first frame does not spin.
	steadyAfter = time.Second

	// A member that restarts displaces its own session once. Two devices with one
	// identity displace each other's without end: so many in a row, each younger
	// than rivalWindow, are taken for that.
	rivalAfter  = 4
	rivalWindow = 30 * time.Second
)

// A source is where some of a member's addresses have come from.
type source int

const (
	configured source = iota
	onCard
	onLAN
	inDHT
	sources
)

// A link is all that a host knows of one member.
type link struct {
	host    *Host
	id      peer.ID
	name    string
	leader  bool        // whether this end decides which stream counts
	relays  atomic.Bool // its card says so
	foreign atomic.Bool // it has refused the link protocol, and that has been logged

	ctx  context.Context // ends with the host, or when the member is removed
	stop context.CancelFunc

	turn      chan struct{}           // held by the session that is making callbacks
	announced atomic.Pointer[session] // that session, to which Send writes
	hurried   chan struct{}           // shortens the present pause

	mu        sync.Mutex
	current   *session // the latest to be accepted; nil once it has ended
	next      token    // what a follower offers while it has no session
	displaced int      // how many young sessions in a row were replaced while they lived
	addrs     [sources][]ma.Multiaddr
	// calm lasts until there is news that makes a new dial worth more than the
	// present dial or pause.
	calm      context.Context
	endCalm   context.CancelFunc
	searchAt  time.Time // no search starts before then
	searchGap time.Duration
}

// newLink is called with h.mu held.
func newLink(h *Host, id peer.ID) *link {
	l := &link{host: h, id: id, name: id.String(), leader: h.config.Identity.id < id, next: newToken(), hurried: make(chan struct{}, 1)}
	if h.turns[l.name] == nil {
		h.turns[l.name] = make(chan struct{}, 1)
	}
	l.turn = h.turns[l.name]
	l.ctx, l.stop = context.WithCancel(h.ctx)
	l.calm, l.endCalm = context.WithCancel(l.ctx)
	return l
}

// setAddrs replaces the addresses from one source. One that is new is news.
func (l *link) setAddrs(from source, addrs []ma.Multiaddr) {
	l.mu.Lock()
	known := slices.Concat(l.addrs[:]...)
	l.addrs[from] = addrs
	l.mu.Unlock()
	if slices.ContainsFunc(addrs, func(addr ma.Multiaddr) bool { return !ma.Contains(known, addr) }) {
		l.interrupt()
	}
}

// interrupt has the link dial afresh, unless it is up and direct.
func (l *link) interrupt() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.endCalm()
	l.calm, l.endCalm = context.WithCancel(l.ctx)
}

// startOver is interrupt for news that also outdates earlier searches.
func (l *link) startOver() {
	l.mu.Lock()
	l.searchAt, l.searchGap = time.Time{}, 0
	l.mu.Unlock()
	l.interrupt()
}

func (l *link) state() (current *session, calm context.Context) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.current, l.calm
}

// use shakes hands on a new stream and, if it is accepted, has it served.
func (l *link) use(stream network.Stream) error {
	s, err := l.handshake(stream)
	switch {
	case err == nil:
		l.foreign.Store(false)
		l.host.tasks.Go(func() { l.run(s) })
		return nil
	case errors.Is(err, errDeclined):
		_ = stream.Close()
	default:
		_ = stream.Conn().Close() // or the next dial would be handed it again
	}
	if errors.Is(err, multistream.ErrNotSupported[protocol.ID]{}) && !l.foreign.Swap(true) {
		l.host.log.Warn("a member does not speak this release's protocol, and stays out of reach", "peer", l.name, "protocol", string(linkProtocol))
	}
	l.host.log.Debug("a stream did not become the link", "peer", l.name, "cause", err)
	return err
}

func (l *link) run(s *session) {
	defer l.retire(s)
	select {
	case l.turn <- struct{}{}:
		defer func() { <-l.turn }()
		l.serve(s)
	case <-s.ctx.Done():
	}
}

func (l *link) serve(s *session) {
	config, log := &l.host.config, l.host.log
	log.Debug("link up", "peer", l.name, "address", s.stream.Conn().RemoteMultiaddr().String())
	l.announced.Store(s)
	var helpers sync.WaitGroup
	defer helpers.Wait()
	helpers.Go(func() { s.end(s.write()) })
	helpers.Go(func() { l.attend(s) })
	config.OnLink(l.name, true)

	s.end(s.read(config.MaxFrame, func(frame []byte) { config.OnFrame(l.name, frame) }))

	l.announced.Store(nil)
	if cause := context.Cause(s.ctx); errors.Is(cause, errBadFrame) || errors.Is(cause, errBacklog) {
		log.Warn("reset the link", "peer", l.name, "cause", cause)
	} else {
		log.Debug("link down", "peer", l.name, "cause", cause)
	}
	config.OnLink(l.name, false)
}

// attend does what goes with a session, for as long as that lasts.
func (l *link) attend(s *session) {
	if s.relay != "" {
		l.seekShortcut(s)
		return
	}
	defer l.unlist()
	for s.ctx.Err() == nil {
		l.list(s)
		l.reserve(s)
		select {
		case <-s.learned:
		case <-s.ctx.Done():
		}
	}
}

// retire forgets a session that has ended.
func (l *link) retire(s *session) {
	_ = s.stream.Conn().Close() // before the next dial, which must not find it
	l.mu.Lock()
	last := l.current == s
	if last {
		l.current, l.next = nil, newToken()
	}
	l.mu.Unlock()
	if last && time.Since(s.began) > steadyAfter {
		l.startOver()
	}
	close(s.ended)
}

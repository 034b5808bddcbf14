package p2p

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	ma "github.com/multiformats/go-multiaddr"
)

const (
	// The pause between dials doubles from minPause to maxPause: a blip costs
	// little, and a member that was away for long is found within seconds.
	minPause = 100 * time.Millisecond
	maxPause = 3 * time.Second

	// Only a session that lasted this long resets the pause, so a link that
	// breaks on its first frame does not spin.
	steadyAfter = time.Second

	// A member that restarts displaces its own session once. Two devices with one
	// identity displace each other's without end: so many in a row, each younger
	// than rivalWindow, are taken for that.
	rivalAfter  = 4
	rivalWindow = 30 * time.Second
)

// A link is all that a host knows of one member.
type link struct {
	host   *Host
	id     peer.ID
	name   string
	leader bool // whether this end decides which stream counts

	ctx  context.Context // ends with the host, or when the member is removed
	stop context.CancelFunc

	turn      chan struct{}           // held by the session that is making callbacks
	announced atomic.Pointer[session] // that session, to which Send writes

	mu         sync.Mutex
	current    *session // the latest to be accepted; nil once it has ended
	next       token    // what a follower offers while it has no session
	steady     bool     // whether a session has lasted since the last pause
	displaced  int      // how many young sessions in a row were replaced while they lived
	configured []ma.Multiaddr
	learned    []ma.Multiaddr
	interrupt  context.CancelFunc // cuts the present dial or pause short
}

func newLink(h *Host, id peer.ID) *link {
	ctx, stop := context.WithCancel(h.ctx)
	return &link{
		host:      h,
		ctx:       ctx,
		stop:      stop,
		id:        id,
		name:      id.String(),
		leader:    h.config.Identity.id < id,
		turn:      make(chan struct{}, 1),
		next:      newToken(),
		interrupt: func() {},
	}
}

func (l *link) configure(addrs []ma.Multiaddr) {
	l.mu.Lock()
	defer l.mu.Unlock()
	known := len(l.configured)
	if l.configured = ma.Unique(append(l.configured, addrs...)); len(l.configured) > known {
		l.interrupt()
	}
}

func (l *link) learn(addrs []ma.Multiaddr) {
	addrs = ma.Unique(addrs) // also sorts
	l.mu.Lock()
	defer l.mu.Unlock()
	if !slices.EqualFunc(addrs, l.learned, ma.Multiaddr.Equal) {
		l.learned = addrs
		l.interrupt()
	}
}

// keepUp dials whenever the link is down, until it is stopped.
func (l *link) keepUp() {
	pause := minPause
	for l.ctx.Err() == nil {
		ctx, cancel := context.WithCancel(l.ctx)
		l.mu.Lock()
		l.interrupt = cancel
		current, addrs := l.current, slices.Concat(l.configured, l.learned)
		l.mu.Unlock()

		if current != nil {
			<-current.ended
		} else if err := l.dial(ctx, addrs); err != nil && ctx.Err() == nil {
			l.host.log.Trace("dial failed", "peer", l.name, "error", err)
		}

		l.mu.Lock()
		if l.steady {
			pause, l.steady = minPause, false
		}
		l.mu.Unlock()
		select {
		case <-time.After(pause/2 + rand.N(pause/2)):
			pause = min(2*pause, maxPause)
		case <-ctx.Done():
			pause = minPause
		}
		cancel()
	}
}

// dial opens a stream and, if that becomes a session, returns when it is over.
func (l *link) dial(ctx context.Context, addrs []ma.Multiaddr) error {
	if len(addrs) == 0 {
		return nil
	}
	net := l.host.net
	net.Peerstore().ClearAddrs(l.id)
	net.Peerstore().AddAddrs(l.id, addrs, peerstore.PermanentAddrTTL)
	net.Backoff().Clear(l.id) // libp2p's own pause grows to five minutes
	conn, err := net.DialPeer(ctx, l.id)
	if err != nil {
		return err
	}
	// Not ctx: the other end may be using conn, so it is closed only if it is broken.
	stream, err := conn.NewStream(l.ctx)
	if err != nil {
		_ = conn.Close()
		return err
	}
	l.use(stream)
	return nil
}

// use shakes hands on a new stream and, if it is accepted, serves it to its end.
func (l *link) use(stream network.Stream) {
	s, err := l.handshake(stream)
	if err != nil {
		l.host.log.Debug("a stream did not become the link", "peer", l.name, "cause", err)
		if errors.Is(err, errDeclined) {
			_ = stream.Close()
		} else {
			_ = stream.Conn().Close() // or the next dial would be handed it again
		}
		return
	}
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
	l.host.tasks.Go(func() { s.end(s.write()) })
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

// retire forgets a session that has ended.
func (l *link) retire(s *session) {
	_ = s.stream.Conn().Close() // before the next dial, which must not find it
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.current == s {
		l.current, l.next = nil, newToken()
		l.steady = time.Since(s.began) > steadyAfter
	}
	close(s.ended)
}

package p2p

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peerstore"
)

const (
	// The pause between dials doubles from minPause, so a blip costs little. While
	// work waits it stops at seekPause, and otherwise at idlePause: a member that
	// returns dials by itself.
	minPause  = 100 * time.Millisecond
	seekPause = 3 * time.Second
	idlePause = 2 * time.Minute
	// hurriedPause is what is left of a pause when work begins to wait, which it
	// may do many times a second.
	hurriedPause = time.Second

	// A dial that has failed, or has taken searchAfter, starts a search for other
	// addresses. The gap between searches doubles from that to maxSearchGap.
	searchAfter  = time.Second
	maxSearchGap = 30 * time.Second

	// shortcutTime is for one try at replacing a relayed session. It lets QUIC
	// repeat its first packet several times.
	shortcutTime = 5 * time.Second
)

// keepUp dials whenever the link is down, until it is stopped.
func (l *link) keepUp() {
	for pause := minPause; l.ctx.Err() == nil; {
		current, calm := l.state()
		if current == nil {
			l.seek(calm)
			current, _ = l.state()
		}
		if current != nil {
			<-current.ended
		}
		if l.rest(calm, pause) {
			pause = min(2*pause, idlePause)
		} else {
			pause = minPause
		}
	}
}

// rest waits between two dials, and reports whether it has done so without news.
func (l *link) rest(calm context.Context, pause time.Duration) bool {
	if l.host.seeking.Load() {
		pause = min(pause, seekPause)
	}
	began, wait := time.Now(), pause/2+rand.N(pause/2)
	for {
		select {
		case <-time.After(wait - time.Since(began)):
			return true
		case <-l.hurried:
			wait = min(wait, hurriedPause)
		case <-calm.Done():
			return false
		}
	}
}

func (l *link) hurry() {
	select {
	case l.hurried <- struct{}{}:
	default:
	}
}

// seek dials once, in every way that is known, and looks for more if that fails.
func (l *link) seek(ctx context.Context) {
	slow := time.AfterFunc(searchAfter, l.search)
	defer slow.Stop()
	if !l.dial(ctx) && ctx.Err() == nil {
		l.host.stir()
		l.search()
	}
}

// search asks the LAN and the DHT where the member is, unless it has just done so.
func (l *link) search() {
	l.mu.Lock()
	due := l.current == nil && time.Now().After(l.searchAt)
	if due {
		l.searchGap = min(max(searchAfter, 2*l.searchGap), maxSearchGap)
		l.searchAt = time.Now().Add(l.searchGap)
	}
	l.mu.Unlock()
	if due {
		l.host.browse()
		l.host.spawn(func() { l.lookUp(l.ctx) })
	}
}

// dial reports whether it has made a session.
func (l *link) dial(ctx context.Context) bool {
	circuits := l.host.circuits()
	l.mu.Lock()
	addrs := slices.Concat(slices.Concat(l.addrs[:]...), circuits)
	l.mu.Unlock()
	if len(addrs) == 0 {
		return false
	}
	net := l.host.net
	net.Peerstore().ClearAddrs(l.id)
	net.Peerstore().AddAddrs(l.id, addrs, peerstore.PermanentAddrTTL)
	net.Backoff().Clear(l.id) // libp2p's own pause grows to five minutes
	conn, err := net.DialPeer(ctx, l.id)
	if err != nil {
		l.host.log.Trace("dial failed", "peer", l.name, "error", err)
		return false
	}
	// Not ctx: the other end may be using conn, so it is closed only if it is broken.
	stream, err := conn.NewStream(l.ctx)
	if err != nil {
		_ = conn.Close()
		return false
	}
	return l.use(stream) == nil
}

// seekShortcut tries to replace a relayed session by a direct one.
//
// This is also how holes are punched. Both ends count from the start of the
// session, so they try at the same moments. Each dials the address at which
// other members see the other, and QUIC dials from the socket on which it
// listens. So each NAT takes the other end's packets for answers.
func (l *link) seekShortcut(s *session) {
	for next := time.Duration(0); s.ctx.Err() == nil; {
		l.host.browse()
		l.lookUp(s.ctx)
		_, calm := l.state()
		try, cancel := context.WithTimeout(calm, shortcutTime)
		unhook := context.AfterFunc(s.ctx, cancel)
		l.dial(network.WithForceDirectDial(try, "shortcut"))
		unhook()
		cancel()

		for next <= time.Since(s.began) {
			next += min(next+shortcutTime+time.Second, idlePause)
		}
		select {
		case <-time.After(next - time.Since(s.began)):
		case <-calm.Done():
		case <-s.ctx.Done():
		}
	}
}

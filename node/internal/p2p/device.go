package p2p

import (
	"errors"
	"net"
	"slices"
	"time"

	manet "github.com/multiformats/go-multiaddr/net"

	"github.com/sojourn-engine/sojourn/node/internal/clock"
)

const (
	// settleTime gathers the many signs of one change.
	settleTime = 200 * time.Millisecond
	// After a sleep longer than this, the other ends may have given up.
	shortNap = keepAlive
)

var errMoved = errors.New("the device has slept, or its network has changed")

// An attachment is one address of an interface that is up and leads off the device.
type attachment struct {
	net.Interface
	ip net.IP
}

// attachments returns none where the system denies listing them.
func attachments() (found []attachment) {
	const live = net.FlagUp | net.FlagRunning
	interfaces, _ := net.Interfaces()
	for _, i := range interfaces {
		if i.Flags&live != live || i.Flags&net.FlagLoopback != 0 {
			continue
		}
		addrs, _ := i.Addrs()
		for _, addr := range addrs {
			if a, ok := addr.(*net.IPNet); ok && !a.IP.IsLoopback() && (a.IP.To4() != nil || !a.IP.IsLinkLocalUnicast()) {
				found = append(found, attachment{i, a.IP})
			}
		}
	}
	return found
}

// covers reports whether all has every one of some.
func covers(all, some []attachment) bool {
	return !slices.ContainsFunc(some, func(a attachment) bool {
		return !slices.ContainsFunc(all, func(b attachment) bool { return a.Index == b.Index && a.ip.Equal(b.ip) })
	})
}

// stir has the host look at the device. Besides the system's own signs, which
// only Linux gives, every failed dial is one.
func (h *Host) stir() {
	select {
	case h.stirred <- struct{}{}:
	default:
	}
}

// watchDevice notices sleep and changes of address. It has no timer of its own.
func (h *Host) watchDevice() {
	defer h.advertise(nil)
	defer watchSystem(h.stir)()
	known, slept := attachments(), clock.Slept()
	h.advertise(known)
	h.browse()
	for {
		select {
		case <-h.stirred:
		case <-h.ctx.Done():
			return
		}
		select {
		case <-time.After(settleTime):
		case <-h.ctx.Done():
			return
		}
		before, nap := known, clock.Slept()-slept
		known, slept = attachments(), slept+nap
		lost, gained := !covers(known, before), !covers(before, known)
		if lost || gained {
			h.advertise(known)
		}
		if lost || gained || nap > shortNap {
			h.log.Debug("the device has changed", "addresses", len(known), "slept", nap.Round(time.Second))
			h.reconnect(func(s *session) bool { return nap > shortNap || lost && !s.restsOn(known) })
		}
	}
}

// restsOn reports whether the session is sure to use no address but those. With
// QUIC on all interfaces, that cannot be told.
func (s *session) restsOn(device []attachment) bool {
	conn := s.stream.Conn()
	local, err := manet.ToIP(conn.LocalMultiaddr())
	return manet.IsIPLoopback(conn.RemoteMultiaddr()) ||
		err == nil && slices.ContainsFunc(device, func(a attachment) bool { return a.ip.Equal(local) })
}

// NetworkChanged makes every link anew, at once.
func (h *Host) NetworkChanged() {
	h.stir()
	h.spawn(func() { h.reconnect(func(*session) bool { return true }) })
}

// reconnect does not wait for keep-alives to find the sessions that are dead.
func (h *Host) reconnect(suspect func(*session) bool) {
	for _, l := range h.allLinks() {
		if s, _ := l.state(); s != nil && suspect(s) {
			s.end(errMoved)
		}
		l.startOver()
	}
	if h.config.OnChange != nil {
		h.config.OnChange()
	}
}

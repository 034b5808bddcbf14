package p2p

import (
	"context"
	"errors"
	"net"
	"slices"
	"strings"
	"sync"

	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/proto"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multistream"
)

// A Verdict is how far a probe has got.
type Verdict string

// The verdicts, from the least progress to the most.
const (
	NoRoute       Verdict = "no-route"
	TimedOut      Verdict = "timed-out"
	Refused       Verdict = "refused"
	NotAPeer      Verdict = "not-a-peer"
	WrongIdentity Verdict = "wrong-identity"
	NotAdmitted   Verdict = "not-admitted"
	OtherProtocol Verdict = "protocol"
	Answers       Verdict = "answers"
)

var progress = []Verdict{NoRoute, TimedOut, Refused, NotAPeer, WrongIdentity, NotAdmitted, OtherProtocol, Answers}

// Found reports whether the member itself was at the address.
func (v Verdict) Found() bool { return v == NotAdmitted || v == OtherProtocol || v == Answers }

// A Probe is one try at one address of a member.
type Probe struct {
	Addr    string
	Verdict Verdict
	Detail  string // the other identity, or the system's words
}

// Probe tries each direct address of a member at once, until ctx ends. Its
// connections bypass the swarm and never become the link.
func (h *Host) Probe(ctx context.Context, peer string) []Probe {
	l := h.linkTo(peer)
	if l == nil {
		return nil
	}
	l.mu.Lock()
	addrs := ma.Unique(slices.Concat(l.addrs[:]...))
	l.mu.Unlock()
	probes := probeAll(addrs, func(addr ma.Multiaddr) (Verdict, string) { return l.probeNamed(ctx, addr) })
	if slices.ContainsFunc(probes, func(p Probe) bool { return p.Verdict == Answers }) {
		l.startOver()
	}
	return probes
}

func probeAll(addrs []ma.Multiaddr, probe func(ma.Multiaddr) (_ Verdict, detail string)) []Probe {
	probes := make([]Probe, len(addrs))
	var tries sync.WaitGroup
	for i, addr := range addrs {
		tries.Go(func() {
			verdict, detail := probe(addr)
			probes[i] = Probe{addr.String(), verdict, detail}
		})
	}
	tries.Wait()
	return probes
}

// probeNamed tries all that an address resolves to. One that works is enough for
// a link, so the verdict is that of the try that has got furthest.
func (l *link) probeNamed(ctx context.Context, addr ma.Multiaddr) (_ Verdict, detail string) {
	addrs, err := resolve(ctx, l.host.net.names, l.id, addr)
	if err != nil {
		return NoRoute, err.Error()
	}
	probes := probeAll(addrs, func(addr ma.Multiaddr) (Verdict, string) { return l.probe(ctx, addr) })
	best := slices.MaxFunc(probes, func(a, b Probe) int { return slices.Index(progress, a.Verdict) - slices.Index(progress, b.Verdict) })
	return best.Verdict, best.Detail
}

func (l *link) probe(ctx context.Context, addr ma.Multiaddr) (_ Verdict, detail string) {
	transport := l.host.net.TransportForDialing(addr)
	if transport == nil {
		return NoRoute, "this peer cannot dial it"
	}
	conn, err := transport.Dial(ctx, addr, l.id)
	if err != nil {
		return judgeDial(ctx, err)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	// A peer judges its caller only now: it hangs up on a stranger, or while it has
	// an invitation open lets one ask to join and nothing else. So one that takes
	// any other protocol admits this peer.
	var chosen protocol.ID
	stream, err := conn.OpenStream(ctx)
	if err == nil {
		chosen, err = multistream.SelectOneOf([]protocol.ID{linkProtocol, nextProtocol, proto.ProtoIDv2Stop, joinProtocol}, stream)
	}
	switch {
	case chosen == linkProtocol:
		return Answers, ""
	case chosen == nextProtocol:
		return OtherProtocol, "it speaks " + string(nextProtocol) + ", and this release speaks " + string(linkProtocol)
	case chosen == proto.ProtoIDv2Stop, errors.Is(err, multistream.ErrNotSupported[protocol.ID]{}):
		return OtherProtocol, "it does not speak " + string(linkProtocol)
	case ctx.Err() != nil:
		return TimedOut, ""
	}
	return NotAdmitted, ""
}

func judgeDial(ctx context.Context, err error) (_ Verdict, detail string) {
	var other sec.ErrPeerIDMismatch
	var slow net.Error
	var op *net.OpError
	switch {
	case errors.As(err, &other):
		return WrongIdentity, other.Actual.String()
	case ctx.Err() != nil, errors.As(err, &slow) && slow.Timeout():
		return TimedOut, ""
	case !errors.As(err, &op) || op.Op != "dial" && !strings.HasPrefix(op.Net, "udp"):
		return NotAPeer, err.Error()
	case strings.Contains(op.Err.Error(), "refused"): // Windows has a number of its own for it
		return Refused, ""
	}
	return NoRoute, op.Err.Error()
}

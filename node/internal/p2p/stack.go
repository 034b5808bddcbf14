package p2p

import (
	"crypto/hkdf"
	"crypto/sha256"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/connmgr"
	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/core/transport"
	"github.com/libp2p/go-libp2p/p2p/host/eventbus"
	"github.com/libp2p/go-libp2p/p2p/host/peerstore/pstoremem"
	rcmgr "github.com/libp2p/go-libp2p/p2p/host/resource-manager"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/libp2p/go-libp2p/p2p/net/upgrader"
	"github.com/libp2p/go-libp2p/p2p/security/noise"
	libp2ptls "github.com/libp2p/go-libp2p/p2p/security/tls"
	libp2pquic "github.com/libp2p/go-libp2p/p2p/transport/quic"
	"github.com/libp2p/go-libp2p/p2p/transport/quicreuse"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"
	"github.com/libp2p/go-libp2p/x/rate"
	madns "github.com/multiformats/go-multiaddr-dns"
	"github.com/quic-go/quic-go"
)

const (
	// A silent connection is probed after keepAlive and given up after patience
	// more: soon enough to pick another provider, late enough for a poor radio.
	keepAlive = 7 * time.Second
	patience  = 15 * time.Second

	// maxHandshakes bounds the connections of peers that have not yet proved who
	// they are. It lets a large group return at once after a power cut.
	maxHandshakes = 256

	// maxConnsPerAddress replaces libp2p's 8: a whole site may share one address.
	maxConnsPerAddress = 4096

	// maxStreams is for one connection, and what libp2p allows over QUIC. All but
	// a few are for circuits through a relay.
	maxStreams = 256
)

// A stack is the part of libp2p that a host needs. It is put together by hand
// because libp2p.New links in every transport and starts services of its own.
type stack struct {
	*swarm.Swarm
	events  event.Bus
	upgrade transport.Upgrader // secures and multiplexes TCP and circuits
	names   network.MultiaddrDNSResolver
	parts   []io.Closer
}

func newStack(identity *Identity, gater connmgr.ConnectionGater) (_ *stack, err error) {
	s := &stack{events: eventbus.NewBus(), names: swarm.ResolverFromMaDNS{Resolver: madns.DefaultResolver}}
	defer func() {
		if err != nil {
			_ = s.Close()
		}
	}()
	peers, err := pstoremem.NewPeerstore()
	if err != nil {
		return nil, err
	}
	s.parts = append(s.parts, peers)
	resources, err := newResourceManager()
	if err != nil {
		return nil, err
	}
	s.parts = append(s.parts, resources)
	s.Swarm, err = swarm.NewSwarm(identity.id, peers, s.events,
		swarm.WithMultiaddrResolver(s.names),
		swarm.WithDialRanker(directFirst),
		swarm.WithConnectionGater(gater),
		swarm.WithResourceManager(resources),
		// Redialling an absent member would look like a network that drops UDP or IPv6.
		swarm.WithUDPBlackHoleSuccessCounter(nil),
		swarm.WithIPv6BlackHoleSuccessCounter(nil),
	)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(s.addTCP(identity, gater), s.addQUIC(identity, gater)); err != nil {
		return nil, err
	}
	return s, nil
}

func newResourceManager() (network.ResourceManager, error) {
	limits := rcmgr.PartialLimitConfig{
		Transient: rcmgr.ResourceLimits{ConnsInbound: maxHandshakes},
	}.Build(rcmgr.InfiniteLimits)
	return rcmgr.NewResourceManager(rcmgr.NewFixedLimiter(limits),
		rcmgr.WithMetricsDisabled(),
		rcmgr.WithConnRateLimiters(&rate.Limiter{}), // the default allows an address one dial in 5 s
		rcmgr.WithLimitPerSubnet(
			[]rcmgr.ConnLimitPerSubnet{{PrefixLength: 32, ConnCount: maxConnsPerAddress}},
			[]rcmgr.ConnLimitPerSubnet{{PrefixLength: 56, ConnCount: maxConnsPerAddress}},
		),
	)
}

func (s *stack) addTCP(identity *Identity, gater connmgr.ConnectionGater) error {
	muxer := *yamux.DefaultTransport
	muxer.KeepAliveInterval = keepAlive
	muxer.ConnectionWriteTimeout = patience
	muxer.MaxIncomingStreams = maxStreams
	muxers := []upgrader.StreamMuxer{{ID: yamux.ID, Muxer: &muxer}}

	withNoise, err := noise.New(noise.ID, identity.key, muxers)
	if err != nil {
		return err
	}
	withTLS, err := libp2ptls.New(libp2ptls.ID, identity.key, muxers)
	if err != nil {
		return err
	}
	s.upgrade, err = upgrader.New([]sec.SecureTransport{withTLS, withNoise}, muxers, nil, s.ResourceManager(), gater)
	if err != nil {
		return err
	}
	// With SO_REUSEPORT, two peers given one port would each get half the calls.
	overTCP, err := tcp.NewTCPTransport(s.upgrade, s.ResourceManager(), nil, tcp.DisableReuseport())
	if err != nil {
		return err
	}
	return s.AddTransport(overTCP)
}

func (s *stack) addQUIC(identity *Identity, gater connmgr.ConnectionGater) error {
	// Keys that outlive a restart let the new process reset the connections of the old.
	keys, err := hkdf.Key(sha256.New, identity.signer.Seed(), nil, "sojourn quic keys", 64)
	if err != nil {
		return err
	}
	sockets, err := quicreuse.NewConnManager(quic.StatelessResetKey(keys[:32]), quic.TokenGeneratorKey(keys[32:]),
		// Leave the source address to the system. libp2p's own choice reads the
		// routing table, and panics on a later dial where that was denied.
		quicreuse.OverrideSourceIPSelector(func() (quicreuse.SourceIPSelector, error) { return nil, errors.ErrUnsupported }),
	)
	if err != nil {
		return err
	}
	s.parts = append(s.parts, sockets)
	// Only the dialler's settings are within reach, but both ends obey the shorter timeout.
	sockets.ClientConfig().KeepAlivePeriod = keepAlive
	sockets.ClientConfig().MaxIdleTimeout = patience

	overQUIC, err := libp2pquic.NewTransport(identity.key, sockets, nil, gater, s.ResourceManager())
	if err != nil {
		return err
	}
	return s.AddTransport(overQUIC)
}

func (s *stack) Close() (err error) {
	if s.Swarm != nil {
		err = s.Swarm.Close()
	}
	for _, part := range slices.Backward(s.parts) {
		err = errors.Join(err, part.Close())
	}
	return err
}

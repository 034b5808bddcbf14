package p2p

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/libp2p/go-libp2p/core/connmgr"
	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/host/peerstore/pstoremem"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multistream"
)

// services is the libp2p host that the relay and the DHT are given. It never
// dials, so they reach members only, and cause no traffic to absent ones.
type services struct {
	net *stack
	mux *multistream.MultistreamMuxer[protocol.ID]
	// seen holds the addresses at which this host sees its members, for the DHT to
	// pass on. The swarm has a store of its own, of what is being dialled.
	seen peerstore.Peerstore
}

func (h *Host) startServices() error {
	seen, err := pstoremem.NewPeerstore()
	if err != nil {
		return err
	}
	h.net.parts = append(h.net.parts, seen)
	h.services = &services{net: h.net, mux: multistream.NewMultistreamMuxer[protocol.ID](), seen: seen}
	h.services.SetStreamHandler(linkProtocol, h.asTask(h.answerLink))
	h.services.SetStreamHandler(joinProtocol, h.asTask(h.answerJoin))
	h.net.SetStreamHandler(func(stream network.Stream) { go h.answer(stream) })
	return errors.Join(seen.AddPrivKey(h.config.Identity.id, h.config.Identity.key), h.startRelay(), h.startDHT())
}

// answer takes a stream that the other end has opened.
func (h *Host) answer(stream network.Stream) {
	conn, mux := stream.Conn(), h.services.mux
	if h.linkTo(conn.RemotePeer().String()) == nil {
		h.gater.awaitAnswer(conn.RemotePeer())
		if !h.gater.mayAsk(conn) {
			h.gater.dismiss(conn)
			_ = stream.Reset()
			return
		}
		mux = multistream.NewMultistreamMuxer[protocol.ID]()
		mux.AddHandler(joinProtocol, adapt(h.asTask(h.answerJoin)))
	}
	_ = stream.SetDeadline(time.Now().Add(handshakeTimeout))
	chosen, handle, err := mux.Negotiate(stream)
	if err == nil {
		err = stream.SetDeadline(time.Time{})
	}
	if err == nil {
		err = handle(chosen, stream)
	}
	if err != nil {
		_ = stream.Reset()
	}
}

func (h *Host) answerLink(stream network.Stream) {
	if l := h.linkTo(stream.Conn().RemotePeer().String()); l != nil {
		_ = l.use(stream) // which has logged it
	} else {
		_ = stream.Conn().Close()
	}
}

// asTask has Close wait for a handler that makes callbacks.
func (h *Host) asTask(handle network.StreamHandler) network.StreamHandler {
	return func(stream network.Stream) {
		if !h.spawn(func() { handle(stream) }) {
			_ = stream.Reset()
		}
	}
}

func adapt(handle network.StreamHandler) protocol.HandlerFunc {
	return func(id protocol.ID, stream io.ReadWriteCloser) error {
		s := stream.(network.Stream)
		if err := s.SetProtocol(id); err != nil {
			return err
		}
		handle(s)
		return nil
	}
}

func (s *services) NewStream(ctx context.Context, id peer.ID, protocols ...protocol.ID) (network.Stream, error) {
	stream, err := s.net.NewStream(network.WithNoDial(ctx, "only links dial"), id)
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, func() { _ = stream.Reset() })()
	chosen, err := multistream.SelectOneOf(protocols, stream)
	if err == nil {
		err = stream.SetProtocol(chosen)
	}
	if err != nil {
		_ = stream.Reset()
		return nil, err
	}
	return stream, nil
}

func (s *services) Connect(_ context.Context, to peer.AddrInfo) error {
	if s.net.Connectedness(to.ID) != network.Connected {
		return network.ErrNoConn
	}
	return nil
}

func (s *services) SetStreamHandler(id protocol.ID, handle network.StreamHandler) {
	s.mux.AddHandler(id, adapt(handle))
}

func (s *services) SetStreamHandlerMatch(id protocol.ID, match func(protocol.ID) bool, handle network.StreamHandler) {
	s.mux.AddHandlerWithFunc(id, match, adapt(handle))
}

func (s *services) RemoveStreamHandler(id protocol.ID) { s.mux.RemoveHandler(id) }
func (s *services) ID() peer.ID                        { return s.net.LocalPeer() }
func (s *services) Peerstore() peerstore.Peerstore     { return s.seen }
func (s *services) Addrs() []ma.Multiaddr              { return nil }
func (s *services) Network() network.Network           { return s.net.Swarm }
func (s *services) Mux() protocol.Switch               { return s.mux }
func (s *services) ConnManager() connmgr.ConnManager   { return connmgr.NullConnMgr{} }
func (s *services) EventBus() event.Bus                { return s.net.events }
func (s *services) Close() error                       { return nil }

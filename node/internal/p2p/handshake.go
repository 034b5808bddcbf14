package p2p

import (
	"crypto/rand"
	"errors"
	"io"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/multiformats/go-multistream"
)

const (
	linkProtocol protocol.ID = "/sojourn/1"
	nextProtocol protocol.ID = "/sojourn/2" // known only so that it can be named

	// handshakeTimeout allows a few round trips on a very slow link.
	handshakeTimeout = 10 * time.Second

	// The leader's verdicts.
	declined byte = 0
	accepted byte = 1
)

var (
	errDeclined = errors.New("another stream is the link already")
	errReplaced = errors.New("the peer has connected anew")
)

// A token names a session. The package comment tells how it is used.
type token [8]byte

func newToken() (t token) {
	_, _ = rand.Read(t[:]) // never fails
	return t
}

// handshake returns the session that stream has become.
func (l *link) handshake(stream network.Stream) (*session, error) {
	if err := stream.SetDeadline(time.Now().Add(handshakeTimeout)); err != nil {
		return nil, err
	}
	if stream.Stat().Direction == network.DirOutbound {
		if err := multistream.SelectProtoOrFail(linkProtocol, stream); err != nil {
			return nil, err
		}
	}
	settle := l.follow
	if l.leader {
		settle = l.lead
	}
	s, err := settle(stream)
	if err != nil {
		return nil, err
	}
	if err := stream.SetDeadline(time.Time{}); err != nil {
		s.end(err)
	}
	return s, nil
}

func (l *link) lead(stream network.Stream) (*session, error) {
	var offer token
	if _, err := io.ReadFull(stream, offer[:]); err != nil {
		return nil, err
	}
	l.mu.Lock()
	s := l.current
	shortcut := s != nil && s.relay != "" && relayOf(stream.Conn()) == ""
	crossed := s != nil && s.token == offer && s.ctx.Err() == nil && !shortcut
	if !crossed {
		s = l.adopt(stream, offer)
	}
	l.mu.Unlock()

	if crossed {
		_, _ = stream.Write([]byte{declined})
		if stream.Conn() != s.stream.Conn() {
			_ = stream.Conn().Close()
		}
		return nil, errDeclined
	}
	if _, err := stream.Write([]byte{accepted}); err != nil {
		s.end(err)
	}
	return s, nil
}

func (l *link) follow(stream network.Stream) (*session, error) {
	l.mu.Lock()
	offer := l.next
	if l.current != nil && l.current.ctx.Err() == nil {
		offer = l.current.token
	}
	l.mu.Unlock()

	var verdict [1]byte
	_, err := stream.Write(offer[:])
	if err == nil {
		_, err = io.ReadFull(stream, verdict[:])
	}
	if err == nil && verdict[0] != accepted {
		err = errDeclined
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	// The token is spent either way: an acceptance may have been lost.
	l.next = newToken()
	if err != nil {
		return nil, err
	}
	return l.adopt(stream, offer), nil
}

// adopt makes stream the current session. The caller holds l.mu.
func (l *link) adopt(stream network.Stream, t token) *session {
	if old := l.current; old == nil || old.ctx.Err() != nil || time.Since(old.began) > rivalWindow {
		l.displaced = 0
	} else if l.displaced++; l.displaced == rivalAfter {
		l.host.log.Warn("two devices seem to run as one member, from copies of one home folder; stop one of them", "peer", l.name,
			"address", old.stream.Conn().RemoteMultiaddr().String(), "other", stream.Conn().RemoteMultiaddr().String())
	}
	if l.current != nil {
		l.current.end(errReplaced)
	}
	l.current = newSession(l.ctx, stream, t)
	return l.current
}

package p2p

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/multiformats/go-multistream"
	"github.com/quic-go/quic-go"

	"github.com/sojourn-engine/sojourn/internal/text/printable"
	"github.com/sojourn-engine/sojourn/node/internal/clock"
)

// The guest sends the secret, over a connection that has proved the inviter's
// id. The inviter answers with a verdict of one byte and, if it declines, why.
const joinProtocol protocol.ID = "/sojourn/join/1"

const (
	maxReasonBytes = 512
	// A closed gater looks like a broken connection, so only several count as one.
	joinTries = 3
)

// A Refusal is why an inviter has not admitted this host.
type Refusal string

func (r Refusal) Error() string { return string(r) }

var errTurnedAway = Refusal("the code has expired: the peer that made it has no open invitation")

// SetInviting lets strangers show a secret for that long from now.
func (h *Host) SetInviting(rest time.Duration) {
	h.gater.openTill.Store(int64(clock.Elapsed() + rest))
}

// Join has the inviter admit this host. An error that is no [Refusal] means that
// the inviter was not reached. Calls must not overlap.
func (h *Host) Join(ctx context.Context, invitation Invitation) error {
	id, err := parseID(invitation.Inviter.ID)
	if err != nil {
		return err
	}
	defer h.gater.expect(id)()
	for try := 1; ; try++ {
		h.net.Peerstore().AddAddrs(id, parseUsable(invitation.Inviter.Addrs), peerstore.TempAddrTTL)
		h.net.Backoff().Clear(id)
		if err = h.ask(ctx, id, invitation.Secret); ctx.Err() != nil {
			return ctx.Err()
		} else if !errors.Is(err, errTurnedAway) || try == joinTries {
			return err
		}
		time.Sleep(minPause)
	}
}

// expect lets this host dial inviter, until it calls the result.
func (g *gater) expect(inviter peer.ID) (done func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.inviter, g.asked = inviter, make(chan struct{})
	return func() {
		g.mu.Lock()
		defer g.mu.Unlock()
		g.inviter = ""
		close(g.asked)
	}
}

// awaitAnswer holds back the streams of an inviter. Its link may overtake its
// answer, and refusing that would close the connection under both.
func (g *gater) awaitAnswer(from peer.ID) {
	g.mu.Lock()
	inviter, asked := g.inviter, g.asked
	g.mu.Unlock()
	if from == inviter {
		<-asked
	}
}

func (h *Host) ask(ctx context.Context, inviter peer.ID, secret []byte) error {
	conn, err := h.net.DialPeer(ctx, inviter)
	if closed := (*quic.ApplicationError)(nil); errors.As(err, &closed) && closed.Remote {
		return errTurnedAway
	} else if err != nil {
		h.log.Debug("the inviter was not reached", "cause", err)
		return fmt.Errorf("the peer that made the code does not answer at %s", strings.Join(spell(usable(h.net.Peerstore().Addrs(inviter))), ", "))
	}
	defer h.gater.dismiss(conn)
	stream, err := conn.NewStream(ctx)
	if err != nil {
		return errTurnedAway
	}
	defer stream.Close()
	defer context.AfterFunc(ctx, func() { _ = stream.Reset() })()
	_ = stream.SetDeadline(time.Now().Add(handshakeTimeout))
	if err = multistream.SelectProtoOrFail(joinProtocol, stream); err == nil {
		_, err = stream.Write(secret)
	}
	var answer []byte
	if err == nil {
		answer, err = io.ReadAll(io.LimitReader(stream, 1+maxReasonBytes))
	}
	var late interface{ Timeout() bool }
	switch {
	case errors.As(err, &late) && late.Timeout():
		return errors.New("the peer that made the code has stopped answering")
	case err != nil || len(answer) == 0:
		return errTurnedAway
	case answer[0] != accepted:
		return Refusal(printable.Line(string(answer[1:])))
	}
	return nil
}

func (h *Host) answerJoin(stream network.Stream) {
	defer h.gater.dismiss(stream.Conn())
	defer stream.Close()
	_ = stream.SetDeadline(time.Now().Add(handshakeTimeout))
	secret := make([]byte, secretBytes)
	if _, err := io.ReadFull(stream, secret); err != nil || h.config.OnJoin == nil {
		return
	}
	guest := stream.Conn().RemotePeer()
	answer := []byte{accepted}
	if err := h.config.OnJoin(guest.String(), secret); err != nil {
		answer = append([]byte{declined}, err.Error()...)
		if h.gater.worthNaming(guest) {
			h.log.Warn("refused a peer that asked to join", "peer", guest.String(), "cause", err)
		}
	}
	_, _ = stream.Write(answer)
	_ = stream.CloseWrite()
	// Closing the connection would drop an answer that is still on its way.
	_, _ = stream.Read(secret)
}

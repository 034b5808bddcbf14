package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
)

const (
	// defaultValidity is enough to walk to another device and install the program.
	defaultValidity = 15 * time.Minute
	// maxValidity bounds how long a forgotten code lets strangers knock.
	maxValidity = 30 * 24 * time.Hour

	// firstLinkTime is for the first link to an inviter that has just answered.
	firstLinkTime = 20 * time.Second
	// introductionTime is for the cards of the other members to follow.
	introductionTime = time.Second
)

var errSuspended = refusal{ErrState, errors.New("the peer is suspended")}

// Invite returns a code with which one device can [Node.Join] within the time
// valid, or within 15 minutes if that is zero. It outlasts a restart. Whoever
// has the code can become a member, so pass it on as you would a password.
func (n *Node) Invite(ctx context.Context, valid time.Duration) (code string, err error) {
	if valid < 0 || valid > maxValidity {
		return "", refusal{ErrInvalid, errors.New("an invitation must expire within 30 days from now")}
	}
	valid = cmp.Or(valid, defaultValidity)
	invitation := n.host().NewInvitation(valid)
	if len(invitation.Inviter.Addrs) == 0 {
		return "", refusal{ErrState, errors.New("this peer listens on no address: invite from a member that does")}
	}
	if err := n.tell(ctx, func(c *engine.Engine) error {
		return c.Network().Amend(func(d *directory.Directory) error { return d.Invite(invitation.Secret, valid) })
	}); err != nil {
		return "", err
	}
	return invitation.Code(), nil
}

// redeem answers a peer that shows the secret of an invitation.
func (n *Node) redeem(peer string, secret []byte) error {
	err := n.tell(context.Background(), func(c *engine.Engine) error {
		return c.Network().Amend(func(d *directory.Directory) error { return d.Redeem(secret, peer) })
	})
	if err == nil {
		n.config.Log.Info("a peer has joined by invitation", "peer", peer)
	}
	return err
}

// Join makes this peer a member of the group of the peer that made the code, and
// returns once the two are linked. If this peer has members already, the two
// groups become one. A code that is wrong, used or expired is [ErrInvalid]. After
// any other error, this peer may try the same code again.
func (n *Node) Join(ctx context.Context, code string) error {
	invitation, err := p2p.ParseCode(code)
	if err != nil {
		return refusal{ErrInvalid, err}
	}
	inviter := invitation.Inviter
	if inviter.ID == n.ID() {
		return refusal{ErrInvalid, errors.New("this peer made the code itself: use it on the other device")}
	}
	if err := n.knock(ctx, invitation); err != nil {
		return err
	}
	if err := n.tell(ctx, func(c *engine.Engine) error {
		return c.Network().Amend(func(d *directory.Directory) error { return d.Admit(inviter.ID) })
	}); err != nil {
		return err
	}
	if err := n.add(inviter); err != nil {
		return err
	}
	// Only with its card are the inviter's addresses on disk.
	linked, err := n.awaitPeers(ctx, firstLinkTime, func(p Peer) bool { return p.ID == inviter.ID && !p.Connected })
	if err != nil {
		return err
	} else if !linked {
		return refusal{ErrUnreachable, errors.New("the code was accepted, but the peer that made it no longer answers")}
	}
	_, err = n.awaitPeers(ctx, introductionTime, func(p Peer) bool { return p.Name == "" })
	return err
}

func (n *Node) knock(ctx context.Context, invitation p2p.Invitation) error {
	n.joining.Lock()
	defer n.joining.Unlock()
	err := n.host().Join(ctx, invitation)
	switch {
	case err == nil, ctx.Err() != nil:
		return err
	case n.isHalted():
		return ErrClosed
	case !n.connected.Load():
		return errSuspended
	case errors.As(err, new(p2p.Refusal)):
		return refusal{ErrInvalid, err}
	case time.Now().After(invitation.Expires):
		return refusal{ErrInvalid, fmt.Errorf("the code has expired, and %w", err)}
	}
	return refusal{ErrUnreachable, err}
}

// awaitPeers reports whether, within the time, no member is pending any more.
func (n *Node) awaitPeers(ctx context.Context, within time.Duration, pending func(Peer) bool) (done bool, _ error) {
	began := time.Now()
	err := poll(ctx, func() (bool, error) {
		peers, err := n.Peers(ctx)
		done = !slices.ContainsFunc(peers, pending)
		return done || time.Since(began) > within, err
	})
	return done, err
}

// CheckCode returns what [Node.Join] would for a text that is no invitation code, or nil.
// It needs no running peer, so a mistyped code need not start one.
func CheckCode(code string) error {
	if _, err := p2p.ParseCode(code); err != nil {
		return refusal{ErrInvalid, err}
	}
	return nil
}

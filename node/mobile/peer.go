package mobile

import (
	"cmp"
	"context"
	"fmt"

	"github.com/hashicorp/go-hclog"

	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/process"
)

// A Peer is a running peer. It comes from Start.
type Peer struct {
	node   *node.Node
	limits process.Limits
}

// Start starts a peer in a folder that is private to the app, and resumes its
// processes. The config is the text of a peer.yaml, and is not stored. The local
// HTTP API is off unless it names an address. Services and listener may be null.
func Start(home, config string, services *Services, listener Listener) (*Peer, error) {
	c, err := node.ParseConfig([]byte(config))
	if err != nil {
		return nil, invalid("the configuration", err)
	}
	c.Home, c.API = home, cmp.Or(c.API, node.NoAPI)
	// Gomobile passes standard error on to the system's log.
	c.Log = hclog.New(&hclog.LoggerOptions{Name: "sojourn", Level: hclog.Warn})
	if services != nil {
		c.Services = services.over(c.Services)
	}
	n, err := node.Open(c)
	if err != nil {
		return nil, coded(err)
	}
	if listener != nil {
		go narrate(n, listener)
	}
	return &Peer{n, canonical.Limits(c.Limits.Limits)}, nil
}

// do stands before every request, since the bindings let an app construct a
// Peer, and a panic would end the app.
func (p *Peer) do(request func(context.Context) error) error {
	if p.node == nil {
		return coded(fmt.Errorf("%w: this one did not come from Start", node.ErrClosed))
	}
	return coded(request(context.Background()))
}

// text is do for a request with a result.
func (p *Peer) text(request func(context.Context) (string, error)) (result string, err error) {
	err = p.do(func(ctx context.Context) (err error) {
		result, err = request(ctx)
		return err
	})
	return result, err
}

// Stop stops the peer. Open calls get two seconds to finish, and the others are
// repeated with the same keys at the next start. To be killed instead is safe.
func (p *Peer) Stop() error {
	return p.do(func(context.Context) error { return p.node.Close() })
}

// Suspend takes the peer off the network, as an app should before the system
// stops running it. Local work goes on.
func (p *Peer) Suspend() error {
	return p.do(func(context.Context) error { return p.node.Suspend() })
}

// Resume ends a suspension.
func (p *Peer) Resume() error {
	return p.do(func(context.Context) error { return p.node.Resume() })
}

// NetworkChanged has the peer make its links anew. It does not block.
func (p *Peer) NetworkChanged() {
	if p.node != nil {
		p.node.NetworkChanged()
	}
}

// Describe returns this peer as its members see it, as a JSON object with its
// id, name, addresses, services, context and users.
func (p *Peer) Describe() (string, error) {
	return p.text(func(ctx context.Context) (string, error) { return encode(p.node.Self(ctx)) })
}

// Peers returns the other members as a JSON array.
func (p *Peer) Peers() (string, error) {
	return p.text(func(ctx context.Context) (string, error) { return encode(p.node.Peers(ctx)) })
}

// Invite returns a code with which one device can join. It lasts for the given
// time, or for 15 minutes if that is 0. Pass it on as you would a password.
func (p *Peer) Invite(validMillis int64) (string, error) {
	return p.text(func(ctx context.Context) (string, error) { return p.node.Invite(ctx, duration(validMillis)) })
}

// Join makes this peer a member of the group that the code invites to, and
// returns once it is linked to the peer that made the code.
func (p *Peer) Join(code string) error {
	return p.do(func(ctx context.Context) error { return p.node.Join(ctx, code) })
}

// Login says that a user is at this peer now. Their tasks follow them here.
func (p *Peer) Login(user string) error {
	return p.do(func(ctx context.Context) error { return p.node.Login(ctx, user) })
}

// Logout says that a user has left this peer.
func (p *Peer) Logout(user string) error {
	return p.do(func(ctx context.Context) error { return p.node.Logout(ctx, user) })
}

// SetContext changes the keys of this peer's context that are in a JSON object.
// A null removes one.
func (p *Peer) SetContext(changes string) error {
	return p.doWith("the context", changes, p.node.SetContext)
}

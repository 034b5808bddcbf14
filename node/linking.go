package node

import (
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
)

// linking is the driver's part in keeping the engine and the host in step.
type linking struct {
	addrs   []string  // those on this peer's card
	briefed *p2p.Host // the host that knows the present members and profile
	members int
}

// A briefing is what the host must hear of one batch.
type briefing struct {
	host     *p2p.Host
	members  []p2p.Member // nil if they have not changed
	cards    []agent.Peer
	inviting time.Duration
	seeking  bool
}

// prepareBriefing reads the engine, after its flush.
func (d *driver) prepareBriefing(e *engine.Engine, out engine.Output) briefing {
	b := briefing{host: d.host(), cards: out.Learned, inviting: e.Network().Directory().Inviting()}
	profile := d.profile.Load()
	if out.Roster || d.briefed != b.host {
		// All cards, since a new member's may have come here before it was one.
		b.members, b.cards = profile.withAddrs(e.Network().Directory().Members()), e.Network().Peers()
		d.members = len(b.members)
	}
	b.seeking = (b.members != nil || len(d.loop.Connected()) != d.members) && (profile.leaving || e.Seeks())
	return b
}

// brief tells the host, once the batch is durable.
func (d *driver) brief(b briefing) {
	b.host.SetInviting(b.inviting)
	b.host.SetRelay(d.profile.Load().relays())
	if b.members != nil {
		b.host.SetMembers(b.members)
	}
	for _, card := range b.cards {
		b.host.Learn(card.ID, card.Addrs, card.Relay)
	}
	b.host.SetSeeking(b.seeking)
	d.briefed = b.host
}

func (d *driver) onFrame(peer string, frame []byte) {
	d.post(telling(func(e *engine.Engine) error {
		e.Network().Receive(peer, frame)
		return nil
	}))
}

func (d *driver) onLink(peer string, up bool) {
	d.post(event{
		note: func() {
			if up {
				d.config.Log.Info("a member is in reach", "peer", peer)
			} else {
				d.config.Log.Info("a member is out of reach", "peer", peer)
			}
		},
		// A link that comes or goes is the sign that an interface may have.
		Event: &batch.Event{Link: &batch.Link{Peer: peer, Up: up}, Tell: d.readdress},
	})
}

// onChange runs a batch, in which the timers that a sleep has passed fire too.
func (d *driver) onChange() { d.post(telling(d.readdress)) }

func (d *driver) readdress(c *engine.Engine) error {
	if slices.Equal(d.addrs, d.host().Addrs()) {
		return nil
	}
	return d.publish(c)
}

// publish brings this peer's card, and then the host, up to date.
func (d *driver) publish(c *engine.Engine) error {
	d.addrs, d.briefed = d.host().Addrs(), nil
	c.SetProfile(d.profile.Load().forEngine(d.addrs))
	return nil
}

package node_test

import (
	"net"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

func pair(inviter, guest *peer) {
	code, err := inviter.Invite(inviter.ctx, 0)
	require.NoError(inviter.t, err)
	require.NoError(guest.t, guest.Join(guest.ctx, code))
	eventually(inviter.t, func() bool { return inviter.reaches(guest) })
}

func TestOfManyWhoShowOneCodeOneJoins(t *testing.T) {
	t.Parallel()
	inviter := open(t, node.Config{Listen: []string{"/ip4/127.0.0.1/udp/0/quic-v1"}})
	pair(inviter, open(t, node.Config{})) // a relay, so that the inviter has a way to dial its guest
	code, err := inviter.Invite(inviter.ctx, time.Minute)
	require.NoError(t, err)
	const guests = 4
	results := make(chan error)
	for range guests {
		guest := open(t, node.Config{})
		go func() { results <- guest.Join(guest.ctx, code) }()
	}
	joined := 0
	for range guests {
		if err := <-results; err == nil {
			joined++
		} else {
			require.ErrorIs(t, err, node.ErrInvalid)
			require.ErrorContains(t, err, "has been used")
		}
	}
	require.Equal(t, 1, joined)
}

func TestWhatCannotBeInvitedOrJoined(t *testing.T) {
	t.Parallel()
	p, deaf := open(t, node.Config{}), open(t, node.Config{Listen: []string{}})
	_, err := deaf.Invite(deaf.ctx, 0)
	require.ErrorIs(t, err, node.ErrState)
	_, err = p.Invite(p.ctx, -time.Second)
	require.ErrorIs(t, err, node.ErrInvalid)

	code, err := p.Invite(p.ctx, 0)
	require.NoError(t, err)
	require.NoError(t, deaf.Suspend())
	require.ErrorIs(t, deaf.Join(deaf.ctx, code), node.ErrState)
	require.NoError(t, deaf.Resume())
	require.NoError(t, deaf.Join(deaf.ctx, code))
}

func TestAnAnnouncedAddressIsOnTheCard(t *testing.T) {
	t.Parallel()
	const public = "/ip4/198.51.100.7/tcp/4101"
	p := open(t, node.Config{Announce: []string{public}})
	self, err := p.Self(p.ctx)
	require.NoError(t, err)
	require.Contains(t, self.Addrs, public)
}

func TestWhoRelays(t *testing.T) {
	t.Parallel()
	var d diary
	for _, c := range []struct {
		config node.Config
		relays bool
	}{
		{node.Config{}, true},
		{node.Config{Relay: new(false)}, false},
		{node.Config{Services: d.service()}, false},
		{node.Config{Services: d.service(), Anchor: true}, true},
		{node.Config{Services: d.service(), Relay: new(true)}, true},
	} {
		p := open(t, c.config)
		self, err := p.Self(p.ctx)
		require.NoError(t, err)
		require.Equal(t, c.relays, self.Relay, "%+v", c.config)
	}
}

func TestSuspendAndResume(t *testing.T) {
	t.Parallel()
	var d diary
	desk := open(t, node.Config{Name: "desk", Services: d.service()})
	phone := open(t, node.Config{Name: "phone", Services: d.service(), Listen: []string{"/ip4/127.0.0.1/tcp/0", "/ip4/127.0.0.1/udp/0/quic-v1"}})
	pair(desk, phone)
	addrs := phone.Addrs()

	require.NoError(t, phone.Suspend())
	require.NoError(t, phone.Suspend())
	require.False(t, phone.reaches(desk))
	eventually(t, func() bool { return !desk.reaches(phone) })
	phone.NetworkChanged()
	phone.expect(phone.submit(`{id: a, call: work}`), node.Completed)
	out, in := phone.submit(`{id: a, call: work, peer: desk}`), desk.submit(`{id: a, call: work, peer: phone}`)
	phone.waitsFor(out, "reach")

	require.NoError(t, phone.Resume())
	require.NoError(t, phone.Resume())
	phone.expect(out, node.Completed)
	desk.expect(in, node.Completed)

	// Another program takes its port meanwhile.
	require.NoError(t, phone.Suspend())
	if squatter, err := net.Listen("tcp", "127.0.0.1:"+strings.Split(addrs[0], "/")[4]); err == nil {
		defer squatter.Close()
	}
	require.NoError(t, phone.Resume())
	require.NotEqual(t, addrs, phone.Addrs())
	eventually(t, func() bool { return desk.reaches(phone) })

	require.NoError(t, phone.Close())
	require.ErrorIs(t, phone.Suspend(), node.ErrClosed)
	require.ErrorIs(t, phone.Resume(), node.ErrClosed)
}

func TestNetworkChangedMakesTheLinksAnew(t *testing.T) {
	t.Parallel()
	a, b := open(t, node.Config{}), open(t, node.Config{})
	link(a, b)
	require.False(t, a.logged("out of reach"))
	b.NetworkChanged()
	eventually(t, func() bool { return a.logged("out of reach") && a.reaches(b) })
}

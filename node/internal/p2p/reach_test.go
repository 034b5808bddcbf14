package p2p

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestALongPauseEndsWhenWorkBeginsToWait(t *testing.T) {
	t.Parallel()
	h := start(t, newIdentity(t), "")
	l := newLink(h.Host, newIdentity(t).id) // without keepUp, whose part the test takes
	h.mu.Lock()
	h.links[l.name] = l
	h.mu.Unlock()
	rested := make(chan bool)
	go func() { rested <- l.rest(t.Context(), idlePause) }()
	select {
	case <-rested:
		require.Fail(t, "an idle link has dialled")
	case <-time.After(seekPause + hurriedPause/2):
	}
	h.SetSeeking(true)
	select {
	case <-rested:
	case <-time.After(testPatience):
		require.Fail(t, "the pause has gone on")
	}
}

// Neither end listens, so only the relay can join them.
func TestARelayJoinsMembersOnceItIsSwitchedOn(t *testing.T) {
	t.Parallel()
	everyWay(t, func(t *testing.T, listen string, first, second *Identity) {
		open := func(identity *Identity, listen ...string) *Host {
			h, err := Open(Config{Identity: identity, Listen: listen, MaxFrame: 1, OnLink: func(string, bool) {}, OnFrame: func(string, []byte) {}})
			require.NoError(t, err)
			t.Cleanup(func() { require.NoError(t, h.Close()) })
			return h
		}
		hubID := newIdentity(t)
		hub, a, b := open(hubID, listen), open(first), open(second)
		for _, h := range []*Host{hub, a, b} {
			h.SetMembers([]Member{{hubID.ID(), hub.Addrs()}, {ID: first.ID()}, {ID: second.ID()}})
			h.Learn(hubID.ID(), nil, true)
		}
		require.Eventually(t, func() bool { return len(a.circuits()) == 1 && len(b.circuits()) == 1 }, testPatience, time.Millisecond)
		require.False(t, a.linkTo(second.ID()).dial(t.Context()))

		hub.SetRelay(true)
		require.Eventually(t, func() bool {
			how, via := a.Route(second.ID())
			return how == "relay" && via == hubID.ID()
		}, testPatience, time.Millisecond)

		hub.SetMembers([]Member{{ID: first.ID()}})
		require.Eventually(t, func() bool { return a.sessionWith(second.ID()) == nil }, testPatience, time.Millisecond)
	})
}

package p2p

import (
	"encoding/binary"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	ma "github.com/multiformats/go-multiaddr"
	"github.com/stretchr/testify/require"
)

func TestFramesArriveInOrder(t *testing.T) {
	t.Parallel()
	everyWay(t, func(t *testing.T, listen string, first, second *Identity) {
		a, b := connect(t, listen, first, second)
		frames := []string{"", strings.Repeat("0123456789abcdef", testFrameLimit/16)}
		for i := range 1000 {
			frames = append(frames, strconv.Itoa(i))
		}
		for _, frame := range frames {
			a.Send(b.id(), []byte(frame))
			b.Send(a.id(), []byte(frame))
		}
		a.expect(frames...)
		b.expect(frames...)

		require.NoError(t, a.Close())
		a.expect("down")
		b.expect("down")
		b.Send(a.id(), []byte("dropped"))
		a = start(t, first, "", b.member())
		a.expect("up")
		b.expect("up")
		talk(a, b)
	})
}

func TestCrossingDialsSettleOnOneLink(t *testing.T) {
	t.Parallel()
	everyWay(t, func(t *testing.T, listen string, first, second *Identity) {
		for range 5 {
			a := start(t, first, listen, Member{ID: second.ID()})
			b := start(t, second, anyTCP+" "+anyQUIC, Member{ID: first.ID()})
			addrs := b.Addrs()
			b.Learn(a.id(), a.Addrs(), false)
			a.Learn(b.id(), addrs, false)
			a.expect("up")
			b.expect("up")
			for range 20 {
				talk(a, b)
			}
			require.NoError(t, a.Close())
			require.NoError(t, b.Close())
		}
	})
}

func TestAStrangerIsRefusedUntilAdded(t *testing.T) {
	t.Parallel()
	everyWay(t, func(t *testing.T, listen string, first, second *Identity) {
		host := start(t, second, listen)
		stranger := start(t, first, listen, host.member())
		host.Learn(stranger.id(), stranger.Addrs(), false)
		require.Eventually(t, func() bool { return strings.Contains(host.logText(), "not a member: peer="+stranger.id()) }, testPatience, time.Millisecond)
		require.Empty(t, host.net.Conns())
		require.Empty(t, host.events)
		require.Empty(t, stranger.events)

		host.SetMembers([]Member{{ID: stranger.id()}})
		host.expect("up")
		stranger.expect("up")
		talk(host, stranger)
	})
}

func TestARemovedMemberIsAStrangerUntilAddedAgain(t *testing.T) {
	t.Parallel()
	everyWay(t, func(t *testing.T, listen string, first, second *Identity) {
		a, b := connect(t, listen, first, second)
		b.SetMembers(nil)
		a.expect("down")
		b.expect("down")
		require.Eventually(t, func() bool { return strings.Contains(b.logText(), "not a member") }, testPatience, time.Millisecond)

		b.SetMembers([]Member{{ID: a.id()}})
		a.expect("up")
		b.expect("up")
		talk(a, b)
	})
}

func TestStrangersCannotFloodTheLog(t *testing.T) {
	var g gater
	named := 0
	for range 2 * strangersNamed {
		id := newIdentity(t).id
		if g.worthNaming(id) {
			named++
		}
		require.False(t, g.worthNaming(id))
	}
	require.Equal(t, strangersNamed, named)
}

func TestAnOversizedFrameResetsTheLink(t *testing.T) {
	t.Parallel()
	everyWay(t, func(t *testing.T, listen string, first, second *Identity) {
		a, b := connect(t, listen, first, second)
		a.Send(b.id(), make([]byte, testFrameLimit+1))
		require.Contains(t, a.logText(), "dropped an outgoing frame")

		_, err := a.linkTo(b.id()).announced.Load().stream.Write(binary.AppendUvarint(nil, testFrameLimit+1))
		require.NoError(t, err)
		a.expect("down", "up")
		b.expect("down", "up")
		require.Contains(t, b.logText(), "1048577 bytes are over the limit of 1048576")
		talk(a, b)
	})
}

func TestABacklogResetsTheLink(t *testing.T) {
	t.Parallel()
	everyWay(t, func(t *testing.T, listen string, first, second *Identity) {
		a, b := connect(t, listen, first, second)
		b.hold.Lock()
		frame := make([]byte, testFrameLimit)
		for range 2 * maxBacklog / len(frame) {
			a.Send(b.id(), frame)
		}
		b.hold.Unlock()
		a.expect("down", "up")
		require.Contains(t, a.logText(), errBacklog.Error())
		for b.next() != "down" {
		}
		b.expect("up")
		talk(a, b)
	})
}

func TestANewAddressIsLearned(t *testing.T) {
	t.Parallel()
	everyWay(t, func(t *testing.T, listen string, first, second *Identity) {
		a := start(t, first, "", Member{ID: second.ID()})
		for range 2 {
			b := start(t, second, listen, Member{ID: first.ID()})
			a.Learn(b.id(), append(b.Addrs(), "nonsense"), false)
			a.expect("up")
			b.expect("up")
			talk(a, b)
			require.NoError(t, b.Close())
			a.expect("down")
		}
	})
}

func TestOpenSaysWhyItCannotListen(t *testing.T) {
	t.Parallel()
	identity := newIdentity(t)
	taken := start(t, newIdentity(t), anyTCP+" "+anyQUIC).Addrs()
	for addr, cause := range map[string]string{taken[0]: "bind", taken[1]: "bind", "127.0.0.1:80": "must begin with /", anyTCP + "/ws": "neither TCP"} {
		_, err := Open(Config{Identity: identity, Listen: []string{anyTCP, addr}, MaxFrame: 1, OnLink: func(string, bool) {}, OnFrame: func(string, []byte) {}})
		require.ErrorContains(t, err, "listen on "+addr)
		require.ErrorContains(t, err, cause)
	}
}

func TestAddressesOfAllInterfaces(t *testing.T) {
	listening := []ma.Multiaddr{ma.StringCast("/ip4/0.0.0.0/tcp/1"), ma.StringCast("/ip6/::/tcp/1")}
	require.Equal(t, []string{"/ip4/192.0.2.7/tcp/1"}, dialable(listening, func() ([]ma.Multiaddr, error) {
		return []ma.Multiaddr{ma.StringCast("/ip4/192.0.2.7"), ma.StringCast("/ip6/fe80::1")}, nil
	}))
	require.Equal(t, []string{"/ip4/127.0.0.1/tcp/1", "/ip6/::1/tcp/1"}, dialable(listening, func() ([]ma.Multiaddr, error) {
		return nil, os.ErrPermission
	}))
}

func BenchmarkRoundTrip(b *testing.B) {
	for name, listen := range map[string]string{"tcp": anyTCP, "quic": anyQUIC} {
		b.Run(name, func(b *testing.B) {
			x, y := connect(b, listen, newIdentity(b), newIdentity(b))
			xID, yID, frame := x.id(), y.id(), make([]byte, 1024)
			for b.Loop() {
				x.Send(yID, frame)
				<-y.events
				y.Send(xID, frame)
				<-x.events
			}
		})
	}
}

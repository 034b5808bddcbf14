package p2p

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/proto"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multistream"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

func TestEveryTypoInACodeIsNamed(t *testing.T) {
	made := start(t, newIdentity(t), anyTCP+" "+anyQUIC).NewInvitation(time.Hour)
	code := made.Code()
	for _, text := range []string{code, strings.ToUpper(code), " " + code[:40] + "\r\n" + code[40:] + "\n"} {
		read, err := ParseCode(text)
		require.NoError(t, err)
		require.Equal(t, made.Inviter.ID, read.Inviter.ID)
		require.ElementsMatch(t, made.Inviter.Addrs, read.Inviter.Addrs)
		require.Equal(t, made.Secret, read.Secret)
		require.Equal(t, made.Expires.Unix(), read.Expires.Unix())
	}
	// The last letter may hold bits that mean nothing.
	for i := len(codePrefix); i < len(code)-1; i++ {
		other := map[bool]string{true: "b", false: "a"}[code[i] == 'a']
		for _, text := range []string{code[:i], code[:i] + code[i+1:], code[:i] + other + code[i+1:], code[:i] + "0" + code[i+1:]} {
			_, err := ParseCode(text)
			require.ErrorContains(t, err, "typo", text)
		}
	}
	_, err := ParseCode(made.Inviter.ID)
	require.ErrorContains(t, err, "not an invitation code")
	made.Inviter.Addrs = nil
	_, err = ParseCode(made.Code())
	require.ErrorContains(t, err, "malformed")
}

// FuzzParseCode supplies the checksum, which would hide all that lies behind it.
func FuzzParseCode(f *testing.F) {
	id, err := peer.Decode("12D3KooWEYW5yKwiPJkaigPSdYN7moLoA8NFSzoUDMFFaQ4sqbyG")
	require.NoError(f, err)
	addrs := [][]byte{ma.StringCast("/ip4/127.0.0.1/tcp/4101").Bytes(), ma.StringCast("/ip6/::1/udp/4101/quic-v1").Bytes()}
	f.Add(wire.Marshal(&packedInvitation{ID: []byte(id), Secret: make([]byte, secretBytes), Expires: 1, Addrs: addrs}))
	f.Add([]byte(codePrefix))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, code := range []string{string(data), spellCode(slices.Clone(data))} {
			if read, err := ParseCode(code); err == nil {
				again, err := ParseCode(read.Code())
				require.NoError(t, err)
				require.Equal(t, read, again)
			}
		}
	})
}

// visit connects a new stranger to host.
func visit(t *testing.T, host *end) (network.Conn, error) {
	guest, id := start(t, newIdentity(t), ""), host.config.Identity.id
	t.Cleanup(guest.gater.expect(id))
	guest.net.Peerstore().AddAddrs(id, parseUsable(host.Addrs()), peerstore.TempAddrTTL)
	return guest.net.DialPeer(t.Context(), id)
}

func speaks(t *testing.T, conn network.Conn, id protocol.ID) bool {
	stream, err := conn.NewStream(t.Context())
	return err == nil && multistream.SelectProtoOrFail(id, stream) == nil
}

func TestAGuestGetsOneStreamToAskOnAndNothingElse(t *testing.T) {
	t.Parallel()
	for _, listen := range []string{anyTCP, anyQUIC} {
		host := start(t, newIdentity(t), listen)
		require.ErrorIs(t, start(t, newIdentity(t), "").Join(t.Context(), host.NewInvitation(time.Hour)), errTurnedAway)

		host.SetInviting(time.Hour)
		offered := host.services.mux.Protocols()
		require.Subset(t, offered, []protocol.ID{linkProtocol, joinProtocol, proto.ProtoIDv2Hop, proto.ProtoIDv2Stop, "/sojourn/kad/1.0.0"})
		for _, id := range offered {
			conn, err := visit(t, host)
			require.NoError(t, err)
			require.Equal(t, id == joinProtocol, speaks(t, conn, id), id)
			require.False(t, speaks(t, conn, joinProtocol))
			require.Eventually(t, conn.IsClosed, testPatience, time.Millisecond)
		}
		require.Empty(t, host.events)
	}
}

func TestGuestsAreBounded(t *testing.T) {
	t.Parallel()
	host := start(t, newIdentity(t), anyTCP)
	host.SetInviting(time.Hour)
	var conns []network.Conn
	for range maxGuests + 1 {
		if conn, err := visit(t, host); err == nil {
			conns = append(conns, conn)
		}
	}
	require.Eventually(t, func() bool {
		conns = slices.DeleteFunc(conns, network.Conn.IsClosed)
		return len(conns) == maxGuests && len(host.net.Conns()) == maxGuests
	}, testPatience, time.Millisecond)
}

package p2p

import (
	"crypto/ed25519"
	"encoding/hex"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/multiformats/go-multistream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The bytes in this file are those of version 1, and never change.
const (
	keptID     = "12D3KooWDpJ7As7BWAwRMfu1VU2WCqNjvq387JEYKDBj4kx6nXTN"
	keptSealed = "4df70c2af9498f816a0f8a477cb3fc1151ef9c2479b37b7ccb8677c98cf1093d754ce23a8c456b070cb15b8307b1cd5b0eea5e32688b3c"
	keptCode   = "sojourn1qrmcmabebaareib3nit3ztvwuqwwfi5i2avg6dltmuzbk5y54jb2mowajcqywwo2ffidamjsgm2dknrxha4wcytdmrswmgtljhjabaklataaaaqbsebba2gnaosk6bjl"
)

// keptIdentity reads a key file whose seed is all zeros.
func keptIdentity(t *testing.T) *Identity {
	identity, err := parseIdentity(append([]byte("\x08\x01\x12\x40"), ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))...))
	require.NoError(t, err)
	return identity
}

func TestAKeptKeyHasItsIDAndOpensWhatWasSealed(t *testing.T) {
	identity := keptIdentity(t)
	assert.Equal(t, keptID, identity.ID())
	sealed, _ := hex.DecodeString(keptSealed)
	opened, _ := identity.Open(sealed)
	assert.Equal(t, "a frame", string(opened))
}

func TestAKeptCodeIsReadAndSpeltAsItWas(t *testing.T) {
	want := Invitation{Member{keptID, []string{"/ip4/192.0.2.1/udp/4200/quic-v1"}}, []byte("0123456789abcdef"), time.Unix(1_800_000_000, 0)}
	got, err := ParseCode(keptCode)
	require.NoError(t, err)
	assert.Equal(t, want, got)
	assert.Equal(t, keptCode, want.Code())

	_, err = ParseCode(strings.Replace(keptCode, "sojourn1", "sojourn2", 1))
	assert.ErrorContains(t, err, "from a newer release: it has version 2")
}

// say opens a stream as an earlier release would, and writes to it.
func say(t *testing.T, conn network.Conn, id protocol.ID, text string) network.Stream {
	stream, err := conn.NewStream(t.Context())
	require.NoError(t, err)
	require.NoError(t, stream.SetDeadline(time.Now().Add(testPatience)))
	require.NoError(t, multistream.SelectProtoOrFail(id, stream))
	_, err = io.WriteString(stream, text)
	require.NoError(t, err)
	return stream
}

func hear(t *testing.T, stream network.Stream, want string) {
	got := make([]byte, len(want))
	_, err := io.ReadFull(stream, got)
	require.NoError(t, err)
	require.Equal(t, want, string(got))
}

func TestTheBytesOfPairingAndOfALinkAreThoseKept(t *testing.T) {
	leader, follower := newIdentity(t), newIdentity(t)
	if leader.id > follower.id {
		leader, follower = follower, leader
	}
	host, guest := start(t, leader, anyTCP), start(t, follower, "")
	host.config.OnJoin = func(id string, secret []byte) error {
		if string(secret) != "0123456789abcdef" {
			return Refusal("no")
		}
		host.SetMembers([]Member{{ID: id}})
		return nil
	}
	host.SetInviting(time.Hour)
	defer guest.gater.expect(leader.id)()
	guest.net.Peerstore().AddAddrs(leader.id, parseUsable(host.Addrs()), time.Hour)
	conn, err := guest.net.DialPeer(t.Context(), leader.id)
	require.NoError(t, err)
	hear(t, say(t, conn, "/sojourn/join/1", "0123456789abcdef"), "\x01")
	hear(t, say(t, conn, "/sojourn/join/1", "fedcba9876543210"), "\x00no")

	long := strings.Repeat("x", 200)
	link := say(t, conn, "/sojourn/1", "a token!"+"\x04ping")
	host.expect("up", "ping")
	host.Send(guest.id(), []byte(long))
	hear(t, link, "\x01"+"\xc8\x01"+long)
}

func TestAMemberOfAnotherProtocolIsNamedOnce(t *testing.T) {
	identity := newIdentity(t)
	later := start(t, newIdentity(t), anyTCP, Member{ID: identity.ID()})
	later.services.mux.RemoveHandler(linkProtocol)
	host := start(t, identity, "", later.member())
	require.Eventually(t, func() bool { return strings.Count(host.logText(), "did not become the link") >= 2 }, testPatience, time.Millisecond)
	assert.Equal(t, 1, strings.Count(host.logText(), "[WARN]  a member does not speak this release's protocol"))

	assert.Equal(t, OtherProtocol, host.Probe(t.Context(), later.id())[0].Verdict)
	later.services.mux.AddHandler("/sojourn/2", func(protocol.ID, io.ReadWriteCloser) error { return nil })
	assert.Contains(t, host.Probe(t.Context(), later.id())[0].Detail, "it speaks /sojourn/2")
}

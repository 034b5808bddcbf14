package p2p

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestParseMember(t *testing.T) {
	id := newIdentity(t).ID()
	for _, addr := range []string{"/ip4/127.0.0.1/tcp/4101", "/ip6/::1/udp/4101/quic-v1", "/dns4/localhost/tcp/4101"} {
		member, err := ParseMember(addr + "/p2p/" + id)
		require.NoError(t, err)
		require.Equal(t, Member{ID: id, Addrs: []string{addr}}, member)
	}
	for _, s := range []string{id, "/p2p/" + id} {
		member, err := ParseMember(s)
		require.NoError(t, err)
		require.Equal(t, Member{ID: id}, member)
	}
	for s, cause := range map[string]string{
		"":                                  "not a peer id",
		"laptop":                            "not a peer id",
		"/ip4/127.0.0.1/tcp/4101":           "does not end in /p2p/",
		"/ip4/127.0.0.1/tcp/x/p2p/" + id:    "failed to parse",
		"/ip4/127.0.0.1/udp/1/p2p/" + id:    "neither TCP",
		"/ip4/127.0.0.1/tcp/1/ws/p2p/" + id: "neither TCP",
	} {
		_, err := ParseMember(s)
		require.ErrorContains(t, err, cause, s)
	}
}

func FuzzParseMember(f *testing.F) {
	id := newIdentity(f).ID()
	f.Add(id)
	f.Add("/ip4/127.0.0.1/udp/1/quic-v1/p2p/" + id)
	f.Add("/")
	f.Fuzz(func(t *testing.T, s string) {
		if member, err := ParseMember(s); err == nil {
			again, err := ParseMember(strings.Join(member.Addrs, "") + "/p2p/" + member.ID)
			require.NoError(t, err)
			require.Equal(t, member, again)
		}
	})
}

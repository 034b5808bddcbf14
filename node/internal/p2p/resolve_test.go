package p2p

import (
	"context"
	"net"
	"strings"
	"testing"

	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	madns "github.com/multiformats/go-multiaddr-dns"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A zone answers for the names of a test, so that no query leaves the machine.
type zone struct{ madns.MockResolver }

func (z *zone) LookupIPAddr(ctx context.Context, name string) ([]net.IPAddr, error) {
	if z.IP[name] == nil {
		return nil, &net.DNSError{Name: name, Err: "no such host", IsNotFound: true}
	}
	return z.MockResolver.LookupIPAddr(ctx, name)
}

func TestAProbeLooksUpEveryKindOfName(t *testing.T) {
	identity := newIdentity(t)
	listener := start(t, newIdentity(t), anyTCP, Member{ID: identity.ID()})
	port := strings.TrimPrefix(listener.Addrs()[0], "/ip4/127.0.0.1")
	names, err := madns.NewResolver(madns.WithDefaultResolver(&zone{madns.MockResolver{
		// Nothing listens on the first.
		IP:  map[string][]net.IPAddr{"localhost": {{IP: net.IPv6loopback}, {IP: net.IPv4(127, 0, 0, 1)}}, "four.localhost": {{IP: net.IPv4(127, 0, 0, 1)}}},
		TXT: map[string][]string{"_dnsaddr.localhost": {"dnsaddr=/dns4/localhost" + port}},
	}}))
	require.NoError(t, err)
	// The member has no address, so only the probes dial.
	prober := start(t, identity, "", Member{ID: listener.id()})
	prober.net.names = swarm.ResolverFromMaDNS{Resolver: names}

	for name, want := range map[string]Probe{
		"/dns4/localhost":       {Verdict: Answers},
		"/dns/localhost":        {Verdict: Answers},
		"/dnsaddr/localhost":    {Verdict: Answers},
		"/dns6/four.localhost":  {Verdict: NoRoute, Detail: "its name has no address of that kind"},
		"/dns4/wrong.localhost": {Verdict: NoRoute, Detail: "its name cannot be looked up: no such host"},
	} {
		addr, err := parseAddr(name + port)
		require.NoError(t, err)
		verdict, detail := prober.linkTo(listener.id()).probeNamed(t.Context(), addr)
		assert.Equal(t, want, Probe{Verdict: verdict, Detail: detail}, name)
	}
}

package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// These tests run in network namespaces of their own.

const noMDNS = "mdns: false\n"

func newLAN(t *testing.T) *daemontest.Site {
	t.Helper()
	t.Parallel()
	return daemontest.NewSwitch(t)
}

// sendTo submits a process that carries text to the other peer's service.
func sendTo(from, to *daemontest.Peer, text string) string {
	return from.Submit(fmt.Sprintf("\nsteps: [{id: go, call: %s, with: {text: %q}, into: echo}]", to.Name, text))
}

func crosses(t *testing.T, from, to *daemontest.Peer) {
	t.Helper()
	assert.Equal(t, map[string]any{"text": "hello"}, from.Settles(sendTo(from, to, "hello"), "completed").Data["echo"])
}

func direct(m member) bool { return m.Link == "tcp" || m.Link == "quic" }

func readdress(site *daemontest.Site, address string) {
	site.IP("address flush dev eth0", "address add "+address+" dev eth0")
}

func TestPairedPeersFindEachOtherByMDNS(t *testing.T) {
	lan := newLAN(t)
	siteA, siteB, siteC := lan.Plug("10.0.0.1/24"), lan.Plug("10.0.0.2/24"), lan.Plug("10.0.0.3/24")
	for _, site := range []*daemontest.Site{siteA, siteC} {
		site.Nft("table inet watch { chain out { type filter hook output priority filter; udp dport 5353 counter; }; }")
	}
	a, b := siteA.Peer("a", ""), siteB.Peer("b", "")
	siteC.Peer("c", "listen: [/ip4/127.0.0.1/tcp/0]\npeers: ["+a.ID()+"]")
	a.Invite(b)
	crosses(t, a, b)

	// No address that either has on disk is right any more, and there is no third member.
	a.Stop()
	b.Stop()
	readdress(siteA, "10.0.0.11/24")
	readdress(siteB, "10.0.0.12/24")
	a.Start()
	b.Start()
	crosses(t, b, a)

	assert.NotContains(t, siteA.Nft("list table inet watch"), "packets 0 ")
	assert.Contains(t, siteC.Nft("list table inet watch"), "packets 0 ", "a peer on loopback has sent mDNS")
}

func TestAProcessCrossesARelayUntilThereIsADirectWay(t *testing.T) {
	lan := newLAN(t)
	middle, siteA, siteB := lan.Plug("10.0.1.1/24"), lan.Plug("10.0.1.2/24"), daemontest.NewSite(t)
	middle.Cable("eth1", siteB, "eth0") // and it forwards no packets
	middle.IP("address add 10.0.2.1/24 dev eth1")
	siteB.IP("address add 10.0.2.2/24 dev eth0")
	hub, a, b := middle.Peer("hub", noMDNS+"anchor: true"), siteA.Peer("a", noMDNS), siteB.Peer("b", noMDNS)
	hub.Invite(a, b)

	large := strings.Repeat("far more than libp2p relays by default. ", 10_000)
	assert.Equal(t, map[string]any{"text": large}, a.Settles(sendTo(a, b, large), "completed").Data["echo"])
	a.AwaitMember(b, "through the hub", func(m member) bool { return m.Link == "relay" && m.Via == hub.ID() })
	assert.Contains(t, b.Must("peers"), "connected through hub")

	siteA.Cable("eth1", siteB, "eth1")
	siteA.IP("address add 10.0.3.1/24 dev eth1")
	siteB.IP("address add 10.0.3.2/24 dev eth1")
	a.AwaitMember(b, "directly", direct)
	hub.Kill()
	crosses(t, b, a)
}

func TestBothSidesOfAPartitionKeepWorking(t *testing.T) {
	west, east := newLAN(t), daemontest.NewSwitch(t)
	west.Cable("trunk", east, "trunk")
	west.IP("link set trunk master lan")
	east.IP("link set trunk master lan")
	a, b := west.Plug("10.0.0.1/24").Peer("a", noMDNS), west.Plug("10.0.0.2/24").Peer("b", noMDNS)
	c, d := east.Plug("10.0.0.3/24").Peer("c", noMDNS), east.Plug("10.0.0.4/24").Peer("d", noMDNS)
	a.Invite(b, c, d)
	d.AwaitLinks(a, b, c)

	west.IP("link set trunk down")
	across := sendTo(a, d, "later")
	crosses(t, a, b)
	crosses(t, c, d)
	crosses(t, d, c)
	assert.Equal(t, "running", a.Status(across).State)

	west.IP("link set trunk up")
	a.Settles(across, "completed")
}

func TestALinkReturnsWithANewAddress(t *testing.T) {
	// Sooner than this, no keep-alive could have shown that the old link is dead.
	const unaided = 15 * time.Second
	// By then both ends have given the link up, and pause as long as they will.
	const longOutage = 45 * time.Second
	for transport, listen := range map[string]string{"tcp": "tcp/4101", "quic": "udp/4101/quic-v1"} {
		t.Run(transport, func(t *testing.T) {
			lan := newLAN(t)
			roaming, config := lan.Plug("10.0.0.2/24"), noMDNS+"listen: [/ip4/0.0.0.0/"+listen+"]"
			desk, handheld := lan.Plug("10.0.0.1/24").Peer("desk", config), roaming.Peer("handheld", config)
			handheld.Invite(desk)

			roaming.IP("link set eth0 down")
			out, in := sendTo(handheld, desk, "out"), sendTo(desk, handheld, "in")
			desk.AwaitMember(handheld, "owed a message", func(m member) bool { return m.Queued > 0 })
			if os.Getenv("SOJOURN_SLOW") != "" {
				time.Sleep(longOutage)
			}
			readdress(roaming, "10.0.0.77/24")
			roaming.IP("link set eth0 up")
			back := time.Now()
			handheld.Settles(out, "completed")
			desk.Settles(in, "completed")
			t.Logf("both processes had completed after %s", time.Since(back))
			assert.Less(t, time.Since(back), unaided)
		})
	}
}

func TestAPeerThatMayNotListInterfacesJoinsAndWorks(t *testing.T) {
	lan := newLAN(t)
	restricted := lan.Plug("10.0.0.2/24")
	restricted.DenyNetlink()
	desk, phone := lan.Plug("10.0.0.1/24").Peer("desk", ""), restricted.Peer("phone", "")
	desk.Invite(phone)
	require.NotContains(t, desk.Must("peers", "--json"), "10.0.0.2", "the phone knows its address")
	crosses(t, phone, desk)
	phone.Restart()
	crosses(t, desk, phone)
}

// The shop's router forwards a port, at an address that is on no card. The van's
// lets nothing in, and there is no relay.
func TestTheDHTFindsAnAddress(t *testing.T) {
	internet := newLAN(t)
	config := noMDNS + "listen: [/ip4/0.0.0.0/tcp/4101]"
	hub := internet.Plug("198.51.100.1/24").Peer("hub", config)
	shop := internet.BehindNAT("198.51.100.2/24", 2, "iifname eth0 tcp dport 4101 dnat to 192.168.2.2", "masquerade").Peer("shop", config)
	van := internet.BehindNAT("198.51.100.3/24", 3, "", "masquerade").Peer("van", config)
	hub.Invite(shop, van)
	crosses(t, van, shop)
	van.AwaitMember(shop, "directly", direct)
	assert.NotContains(t, van.Must("peers", "--json"), "198.51.100.2")
}

func TestAHoleIsPunchedThroughTwoNATs(t *testing.T) {
	internet := newLAN(t)
	hub := internet.Plug("198.51.100.1/24").Peer("hub", noMDNS+"relay: true")
	a := internet.BehindNAT("198.51.100.2/24", 2, "", "masquerade").Peer("a", noMDNS)
	b := internet.BehindNAT("198.51.100.3/24", 3, "", "masquerade").Peer("b", noMDNS)
	hub.Invite(a, b)
	a.AwaitMember(b, "over QUIC", func(m member) bool { return m.Link == "quic" })
	hub.Kill()
	crosses(t, a, b)
}

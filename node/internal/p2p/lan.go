package p2p

import (
	"context"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/zeroconf/v2"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

const (
	// A host answers mDNS queries for lanService, under its id and with its
	// addresses as text. It asks only while it looks for a member.
	lanService = "_sojourn._udp"
	lanDomain  = "local"
	// browseTime is how long it listens for answers.
	browseTime = time.Second
)

// A lan is a host's part in mDNS. libp2p's own service cannot be kept to some
// interfaces, and never stops asking.
type lan struct {
	mu         sync.Mutex
	interfaces []net.Interface // those with an address on which the host listens
	server     *zeroconf.Server
	browsing   bool
}

// advertise has mDNS answered on those of the device's interfaces on which the
// host listens, and on no others. Loopback is never among them.
func (h *Host) advertise(device []attachment) {
	var interfaces []net.Interface
	var ips []string
	var addrs []ma.Multiaddr
	for _, a := range device {
		ip, err := manet.FromIP(a.ip)
		if err != nil || !h.config.MDNS || a.Flags&net.FlagMulticast == 0 {
			continue
		}
		before := len(addrs)
		for _, listen := range h.listening {
			if listen[0].Code() == ip[0].Code() && (manet.IsIPUnspecified(listen) || listen[:1].Equal(ip)) {
				addrs = append(addrs, slices.Concat(ip, listen[1:]))
			}
		}
		if len(addrs) == before {
			continue
		}
		ips = append(ips, a.ip.String())
		if !slices.ContainsFunc(interfaces, func(i net.Interface) bool { return i.Index == a.Index }) {
			interfaces = append(interfaces, a.Interface)
		}
	}

	h.lan.mu.Lock()
	defer h.lan.mu.Unlock()
	if h.lan.server != nil {
		h.lan.server.Shutdown()
	}
	// To zeroconf, no interfaces means all.
	if h.lan.server, h.lan.interfaces = nil, interfaces; len(interfaces) == 0 {
		return
	}
	const somePort = 1 // the record needs one, and nobody reads it
	id := h.config.Identity.ID()
	var err error
	if h.lan.server, err = zeroconf.RegisterProxy(id, lanService, lanDomain, somePort, id, ips, spell(usable(addrs)), interfaces); err != nil {
		h.log.Warn("members cannot find this peer by mDNS", "cause", err)
	}
}

// browse asks who is on the LAN, unless that is being done.
func (h *Host) browse() {
	h.lan.mu.Lock()
	defer h.lan.mu.Unlock()
	interfaces := h.lan.interfaces
	if h.lan.browsing || len(interfaces) == 0 {
		return
	}
	h.lan.browsing = h.spawn(func() {
		var both sync.WaitGroup
		// One for each IP version, since either may be missing.
		for _, version := range []zeroconf.IPType{zeroconf.IPv4, zeroconf.IPv6} {
			both.Go(func() { h.browseOver(version, interfaces) })
		}
		both.Wait()
		h.lan.mu.Lock()
		defer h.lan.mu.Unlock()
		h.lan.browsing = false
	})
}

func (h *Host) browseOver(version zeroconf.IPType, interfaces []net.Interface) {
	ctx, cancel := context.WithTimeout(h.ctx, browseTime)
	defer cancel()
	answers, ended := make(chan *zeroconf.ServiceEntry), make(chan error)
	go func() {
		ended <- zeroconf.Browse(ctx, lanService, lanDomain, answers, zeroconf.SelectIPTraffic(version), zeroconf.SelectIfaces(interfaces))
	}()
	for open := answers; ; {
		select {
		case answer := <-open:
			if answer == nil {
				open = nil
			} else if l := h.linkTo(answer.Instance); l != nil {
				l.setAddrs(onLAN, parseUsable(answer.Text))
				l.hurry()
			}
		case err := <-ended:
			if err != nil {
				h.log.Trace("an mDNS query failed", "error", err)
			}
			return
		}
	}
}

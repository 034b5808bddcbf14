package p2p

import (
	"context"
	"errors"
	"net"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	madns "github.com/multiformats/go-multiaddr-dns"
)

// maxReferrals is how many /dnsaddr records in a row the swarm follows.
const maxReferrals = 4

// resolve returns the addresses that a member's address stands for. A transport
// dials no names, so whatever bypasses the swarm must look them up as that does.
func resolve(ctx context.Context, names network.MultiaddrDNSResolver, id peer.ID, addr ma.Multiaddr) (found []ma.Multiaddr, err error) {
	named := []ma.Multiaddr{addr}
	if has(addr, ma.P_DNSADDR) {
		named, err = names.ResolveDNSAddr(ctx, id, addr, maxReferrals, maxAddrs)
	}
	for _, addr := range named {
		addrs := []ma.Multiaddr{addr}
		if madns.Matches(addr) {
			addrs, err = names.ResolveDNSComponent(ctx, addr, maxAddrs)
		}
		for _, addr := range addrs {
			addr, _ = peer.SplitAddr(addr)
			found = append(found, addr)
		}
	}
	if found = usable(found); len(found) > 0 {
		return found, nil
	}
	if lookUp := new(net.DNSError); errors.As(err, &lookUp) {
		return nil, errors.New("its name cannot be looked up: " + lookUp.Err)
	}
	return nil, errors.New("its name has no address of that kind")
}

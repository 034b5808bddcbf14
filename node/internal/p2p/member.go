package p2p

import (
	"fmt"
	"strings"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	mafmt "github.com/multiformats/go-multiaddr-fmt"
)

// maxAddrs bounds the addresses taken from one source. A device with eight
// interfaces, two IP versions and two transports has as many.
const maxAddrs = 32

// A Member is a peer that may connect, with the addresses at which to dial it.
type Member struct {
	ID    string
	Addrs []string // multiaddrs without the /p2p part
}

// ParseMember reads a peer id, or a multiaddr that ends in /p2p/ID.
func ParseMember(s string) (Member, error) {
	if !strings.HasPrefix(s, "/") {
		id, err := parseID(s)
		return Member{ID: id.String()}, err
	}
	full, err := ma.NewMultiaddr(s)
	if err != nil {
		return Member{}, err
	}
	addr, id := peer.SplitAddr(full)
	if id == "" {
		return Member{}, fmt.Errorf("the address %q does not end in /p2p/ and a peer id", s)
	}
	if len(addr) == 0 {
		return Member{ID: id.String()}, nil
	}
	if _, err := parseAddr(addr.String()); err != nil {
		return Member{}, err
	}
	return Member{ID: id.String(), Addrs: []string{addr.String()}}, nil
}

// CheckAddr returns why a host cannot listen on or dial a multiaddr, or nil.
func CheckAddr(s string) error {
	_, err := parseAddr(s)
	return err
}

func parseID(s string) (peer.ID, error) {
	id, err := peer.Decode(s)
	if err != nil {
		return "", fmt.Errorf("%q is not a peer id: %w", s, err)
	}
	return id, nil
}

// usable returns the addresses that this host can dial, sorted and bounded.
func usable(addrs []ma.Multiaddr) []ma.Multiaddr {
	addrs = ma.Unique(ma.FilterAddrs(addrs, supported.Matches))
	return addrs[:min(len(addrs), maxAddrs)]
}

func parseUsable(texts []string) []ma.Multiaddr {
	var addrs []ma.Multiaddr
	for _, text := range texts {
		if addr, err := ma.NewMultiaddr(text); err == nil {
			addrs = append(addrs, addr)
		}
	}
	return usable(addrs)
}

func spell(addrs []ma.Multiaddr) []string {
	texts := make([]string, len(addrs))
	for i, addr := range addrs {
		texts[i] = addr.String()
	}
	return texts
}

var supported = mafmt.Or(mafmt.TCP, mafmt.And(mafmt.UDP, mafmt.Base(ma.P_QUIC_V1)))

func parseAddr(s string) (ma.Multiaddr, error) {
	addr, err := ma.NewMultiaddr(s)
	if err != nil {
		return nil, err
	}
	if !supported.Matches(addr) {
		return nil, fmt.Errorf("the address %q is neither TCP (/ip4/HOST/tcp/PORT) nor QUIC (/ip4/HOST/udp/PORT/quic-v1)", s)
	}
	return addr, nil
}

package node

import (
	"errors"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sojourn-engine/sojourn/node/internal/api"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
	"github.com/sojourn-engine/sojourn/process"
)

// The files of a home folder.
const (
	configFile   = "peer.yaml"
	identityFile = "identity.key"
	storeFile    = "sojourn.db"
)

// NoAPI, as [Config.API], switches the local HTTP API off.
const NoAPI = "off"

// Config describes a peer. It mirrors peer.yaml, and only Home is required.
type Config struct {
	Home string // the folder that holds the peer's identity and store
	Name string // default: the host name

	// Listen holds multiaddrs. Nil means TCP and QUIC on all interfaces. With
	// an empty list the peer only dials.
	Listen []string
	// Announce holds more multiaddrs at which the peer can be dialled, such as a
	// public one that is forwarded to it.
	Announce []string
	// MDNS finds members on the LAN, over the interfaces of Listen other than
	// loopback. It is off here unless set, and on in peer.yaml unless switched off.
	MDNS bool
	// API is the loopback address of the HTTP API, or NoAPI. The default is a
	// free port.
	API string
	// Peers are members: each an id, or a multiaddr that ends in one. The peer's
	// own id is ignored, so that all can share one list.
	Peers []string

	Anchor  bool // it is usually on and reachable: a good sync point
	Courier bool // it carries sealed messages between members
	// Relay says whether it passes on connections between members. With nil it
	// does while it is an anchor or has no services.
	Relay *bool

	Context map[string]any // what "where" and "prefer" see
	Users   []string       // who can answer "ask" steps here

	// Services are offered from the start, before any stored process resumes.
	Services map[string]Service

	Coordinator *Coordinator // for outside services; default: none

	// Monitors are named after their choreographies.
	Monitors   map[string]Monitor
	Sensors    map[string]Sensor
	Supervisor *Supervisor

	Retention time.Duration // of an ended process; default 7 days
	Limits    Limits

	Log hclog.Logger // default: none
	// LogFormat is logFormat of peer.yaml: "text", "json" or empty. Open does not
	// use it. It tells the caller of LoadConfig how to make Log.
	LogFormat string

	warnings process.Problems // about the text of peer.yaml, for the log
}

// Limits bound a peer and each of its processes. A zero field takes its default.
type Limits struct {
	process.Limits
	Agents       int   // branches held at once; default 1,000,000
	StoreBytes   int64 // the size of the store; default 1 GiB on a 32-bit system, else no bound
	CourierBytes int   // what a courier carries for others; default 256 MiB
}

const (
	// minStoreBytes leaves room for bbolt's own pages and for a few processes.
	minStoreBytes = 1 << 20
	// maxNesting keeps what is stored within the depth that is decoded again.
	maxNesting = 128
)

func (c Config) check() error {
	l := c.Limits
	switch {
	case c.Home == "":
		return errors.New("the configuration names no home folder")
	case c.Retention < 0:
		return errors.New("the retention time is negative")
	case min(l.DefinitionBytes, l.Steps, l.Nesting, l.ValueBytes, l.AgentBytes, l.Branches, l.ExpressionCost, l.ExpressionBytes, l.Agents, l.CourierBytes) < 0:
		return errors.New("a limit is negative")
	case l.Nesting > maxNesting:
		return fmt.Errorf("the limit nesting must be at most %d", maxNesting)
	case l.StoreBytes != 0 && l.StoreBytes < minStoreBytes:
		return fmt.Errorf("the limit storeBytes must be at least %d", minStoreBytes)
	}
	for _, addr := range c.Announce {
		if err := p2p.CheckAddr(addr); err != nil {
			return fmt.Errorf("announce: %w", err)
		}
	}
	return checkAPI(c.API)
}

func checkAPI(address string) error {
	if address == "" || address == NoAPI {
		return nil
	}
	return api.CheckAddress(address)
}

// Default ports lie below those that systems give to outgoing connections.
const (
	firstDefaultPort = 20_000
	defaultPorts     = 10_000
)

// listenChoices returns the lists of addresses to try, in order. The default
// port follows from the id, so that members which restart together still find
// each other. It may be taken, and a device may have no IPv6.
func listenChoices(listen []string, id string) (choices [][]string) {
	if listen != nil {
		return [][]string{listen}
	}
	for _, port := range []uint32{firstDefaultPort + crc32.ChecksumIEEE([]byte(id))%defaultPorts, 0} {
		var addrs []string
		for _, ip := range []string{"/ip4/0.0.0.0", "/ip6/::"} {
			addrs = append(addrs, fmt.Sprintf("%s/tcp/%d", ip, port), fmt.Sprintf("%s/udp/%d/quic-v1", ip, port))
		}
		choices = append(choices, addrs, addrs[:2])
	}
	return choices
}

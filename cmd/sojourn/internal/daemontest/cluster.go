package daemontest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

// A Spec describes one peer.
type Spec struct {
	Name string
	// The names of its recorded services, by the verbs that they have.
	Compensable  []string // do, undo
	Confirmed    []string // do, undo, confirm
	Protected    []string // prepare, commit, rollback
	Irreversible []string // do
	// Config is more of peer.yaml. In it, http://127.0.0.1:9000 stands for the
	// cluster's services.
	Config string
	// Down leaves the peer for the test to start.
	Down bool
	// Stranger keeps it off the others' lists of members, and them off its own.
	Stranger bool
	// Proxied puts [Cluster.Proxy] between this peer and all others.
	Proxied bool
	// Released has its daemon and its commands run [ReleasedBinary].
	Released bool
}

// A Cluster is a group of peers that are all members, and their services.
type Cluster struct {
	*Services
	Proxy *Proxy

	t     *testing.T
	peers []*Peer
}

// Start starts the peers, and returns once each is connected to all the others.
// They are killed when the test ends.
func Start(t *testing.T, specs ...Spec) *Cluster {
	t.Helper()
	c := &Cluster{Services: newServices(t), t: t}
	dir := t.TempDir()
	for _, spec := range specs {
		p := &Peer{Spec: spec, Home: filepath.Join(dir, spec.Name), t: t, cluster: c, port: ReservePort(t)}
		var err error
		p.id, err = node.LoadID(p.Home)
		require.NoError(t, err)
		if spec.Proxied {
			c.Proxy = newProxy(t, p.port)
		}
		c.peers = append(c.peers, p)
		t.Cleanup(p.finish)
	}
	var up []*Peer
	for _, p := range c.peers {
		p.WriteConfig()
		if !p.Down {
			p.Launch()
			if p.Stranger {
				p.AwaitLinks()
			} else {
				up = append(up, p)
			}
		}
	}
	for _, p := range up {
		p.AwaitLinks(up...)
	}
	return c
}

// Peer returns the peer with that name.
func (c *Cluster) Peer(name string) *Peer {
	c.t.Helper()
	for _, p := range c.peers {
		if p.Name == name {
			return p
		}
	}
	c.t.Fatalf("the cluster has no peer %q", name)
	return nil
}

// Peers returns all peers, in the order of their specs.
func (c *Cluster) Peers() []*Peer { return c.peers }

// WriteConfig writes peer.yaml from the peer's present Spec.
func (p *Peer) WriteConfig() {
	p.t.Helper()
	var b strings.Builder
	url := p.cluster.server.URL
	fmt.Fprintf(&b, "name: %s\nlisten: [/ip4/127.0.0.1/tcp/%d]\nmdns: false\n", p.Name, p.port)
	var members []string
	for _, other := range p.cluster.peers {
		if other != p && !other.Stranger && !p.Stranger {
			members = append(members, other.address())
		}
	}
	fmt.Fprintf(&b, "peers: [%s]\n", strings.Join(members, ", "))
	b.WriteString(strings.ReplaceAll(p.Config, "http://127.0.0.1:9000", url) + "\n")

	heading := "services:\n"
	offer := func(names []string, verbs ...string) {
		for _, name := range names {
			fmt.Fprintf(&b, "%s  %s:\n    http:\n", heading, name)
			heading = ""
			for _, verb := range verbs {
				fmt.Fprintf(&b, "      %s: %s/%s/%s/%s\n", verb, url, p.Name, name, verb)
			}
		}
	}
	offer(p.Compensable, "do", "undo")
	offer(p.Irreversible, "do")
	offer(p.Confirmed, "do", "undo", "confirm")
	offer(p.Protected, "prepare", "commit", "rollback")
	require.NoError(p.t, os.WriteFile(filepath.Join(p.Home, "peer.yaml"), []byte(b.String()), 0o600))
}

// address is how the others list p. Peers pass on their real addresses, so a
// proxy could be bypassed. It is not, if its address is the only one listed:
// each peer then learns of others only once its link through the proxy is up,
// and keeps that link until it breaks.
func (p *Peer) address() string {
	port := p.port
	switch proxy := p.cluster.Proxy; {
	case p.Proxied:
		port = proxy.port()
	case proxy != nil:
		return p.id
	}
	return fmt.Sprintf("/ip4/127.0.0.1/tcp/%d/p2p/%s", port, p.id)
}

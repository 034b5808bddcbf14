package kit

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/node"
)

const (
	// writtenAddress is where the peer files say that the services are. A group
	// puts the free port that it has found in its place.
	writtenAddress = "127.0.0.1:9000"
	// loopbackOnly is added to each peer file.
	loopbackOnly = "listen: [/ip4/127.0.0.1/tcp/0]\nmdns: false\n"

	// headerTimeout is ample on loopback.
	headerTimeout = 10 * time.Second
	// linkPoll is about how long a handshake takes on loopback.
	linkPoll = 10 * time.Millisecond
)

// A Group is a running example. Its peers are real ones, each with its own home
// folder and port, that happen to share a program.
type Group struct {
	Home     *node.Node
	Services *Server
	Partners Partners

	server *http.Server
	homes  []string
	nodes  []*node.Node
}

// Start runs the example's services, and its peers in new folders under dir. It
// returns once all peers know each other. For watch, see [NewServer].
func (e Example) Start(ctx context.Context, dir string, watch func(Entry)) (*Group, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	g := &Group{Services: NewServer(e.Services, watch)}
	g.server = &http.Server{Handler: g.Services, ReadHeaderTimeout: headerTimeout}
	at := Addresses{writtenAddress: listener.Addr().String()}
	if e.Partners != nil {
		if at, err = e.Place(listener.Addr().String(), freeAddress); err != nil {
			return nil, errors.Join(err, listener.Close())
		}
		g.Partners = e.Partners(at)
		g.server.Handler = g.Partners
	}
	go func() { _ = g.server.Serve(listener) }() // until Close

	if err = g.open(e, dir, at); err == nil {
		err = g.connect(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, g.Close())
	}
	return g, nil
}

func (g *Group) open(e Example, dir string, at Addresses) error {
	names, err := e.Peers()
	if err != nil {
		return err
	}
	for _, name := range names {
		text, err := fs.ReadFile(e.Files, "peers/"+name+".yaml")
		if err != nil {
			return err
		}
		peer, err := g.openPeer(e, filepath.Join(dir, name), at.In(string(text))+loopbackOnly)
		if err != nil {
			return err
		}
		if g.nodes = append(g.nodes, peer); name == e.Home {
			g.Home = peer
		}
	}
	return nil
}

func (g *Group) openPeer(e Example, home, settings string) (*node.Node, error) {
	// Close removes the folder, so it has to be a new one.
	if err := os.Mkdir(home, 0o700); errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s exists already; remove it, unless this example is still running", home)
	} else if err != nil {
		return nil, err
	}
	g.homes = append(g.homes, home)
	if err := os.WriteFile(filepath.Join(home, "peer.yaml"), []byte(settings), 0o600); err != nil {
		return nil, err
	}
	if err := e.CopyModel(home); err != nil {
		return nil, err
	}
	config, err := node.LoadConfig(home)
	if err != nil {
		return nil, err
	}
	return node.Open(config)
}

// connect makes the peers members of each other, as "peers" in peer.yaml would.
func (g *Group) connect(ctx context.Context) error {
	for i, a := range g.nodes {
		for _, b := range g.nodes[:i] {
			// One admits the other before that dials, so no dial is turned away.
			if err := errors.Join(b.AddPeer(a.ID()), a.AddPeer(b.Addrs()[0])); err != nil {
				return err
			}
		}
	}
	for _, peer := range g.nodes {
		for {
			members, err := peer.Peers(ctx)
			if err != nil {
				return fmt.Errorf("connect the peers: %w", err)
			}
			if !slices.ContainsFunc(members, func(m node.Peer) bool { return !m.Connected || m.Name == "" }) {
				break
			}
			time.Sleep(linkPoll)
		}
	}
	return nil
}

// Close stops the peers and the services, and removes the home folders.
func (g *Group) Close() (err error) {
	for _, peer := range g.nodes {
		err = errors.Join(err, peer.Close())
	}
	for _, home := range g.homes {
		err = errors.Join(err, os.RemoveAll(home))
	}
	return errors.Join(err, g.server.Close())
}

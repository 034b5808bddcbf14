package node

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"path"
	"slices"
	"strconv"
	"sync"

	"github.com/sojourn-engine/sojourn/internal/core"
	"github.com/sojourn-engine/sojourn/internal/document"
	"github.com/sojourn-engine/sojourn/internal/printable"
	"github.com/sojourn-engine/sojourn/node/internal/api"
	"github.com/sojourn-engine/sojourn/node/internal/callback"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// A Coordinator describes the listener on which a peer coordinates the
// transactions of outside services.
type Coordinator struct {
	Listen string // an IP address and a port
	// URL is where partners reach it, such as through a proxy that adds TLS. The
	// default is the address of Listen.
	URL string
	// Token is needed to create a transaction. On loopback it may be empty.
	Token string
	// Callbacks are the hosts that it may call, each with a port or for any port.
	Callbacks []string
}

// minToken cannot be guessed over a network.
const minToken = 16

func (c *Coordinator) check() error {
	if c == nil {
		return nil
	}
	host, port, _ := net.SplitHostPort(c.Listen)
	ip, badHost := netip.ParseAddr(host)
	_, badPort := strconv.ParseUint(port, 10, 16)
	u, badURL := url.Parse(c.URL)
	switch {
	case badHost != nil || badPort != nil:
		return fmt.Errorf("the coordinator's listen must be an IP address and a port, such as 127.0.0.1:7400, not %q", c.Listen)
	case c.URL == "" && ip.IsUnspecified():
		return errors.New("a coordinator that listens on all interfaces needs the url at which partners reach it")
	case c.URL != "" && (badURL != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" || u.RawQuery != "" || u.Fragment != ""):
		return errors.New("the coordinator's url must be an http or https URL without a query")
	case len(c.Token) < minToken && (c.Token != "" || c.URL != "" || !ip.IsLoopback()):
		return fmt.Errorf("the coordinator needs a token of at least %d characters, or on loopback and without a url none", minToken)
	}
	for _, entry := range c.Callbacks {
		if err := callback.CheckHost(entry); err != nil {
			return fmt.Errorf("the coordinator's callbacks: %w", err)
		}
	}
	return nil
}

func (c *Coordinator) equal(other *Coordinator) bool {
	if c == nil || other == nil {
		return c == other
	}
	return c.Listen == other.Listen && c.URL == other.URL && c.Token == other.Token && slices.Equal(c.Callbacks, other.Callbacks)
}

func (r *configReader) coordinator(n *document.Node) *Coordinator {
	if n == nil {
		return nil
	}
	sound := r.Keys(n, "listen", "url", "token", "callbacks")
	c := &Coordinator{Listen: r.String(n.Get("listen")), URL: r.String(n.Get("url")), Token: r.String(n.Get("token"))}
	if err := c.check(); err != nil && sound {
		r.Errorf(n.KeyPos, "%v", err)
	}
	c.Callbacks = r.checked(n.Get("callbacks"), callback.CheckHost)
	return c
}

// CoordinatorURL returns where partners create transactions, or "" if this peer
// has no [Config.Coordinator].
func (n *Node) CoordinatorURL() string {
	if n.partners == nil {
		return ""
	}
	return n.partners.listener.URL()
}

// partners is a node as outside services see it. A nil one is switched off.
type partners struct {
	node     *Node
	listener *api.Partners
	caller   *callback.Caller

	mu      sync.Mutex
	waiting map[string]map[chan struct{}]bool // by transaction
}

func (n *Node) servePartners() (err error) {
	config := n.config.Coordinator
	if config == nil {
		return nil
	}
	p := &partners{node: n, waiting: map[string]map[chan struct{}]bool{}}
	p.caller = callback.New(config.Callbacks, p.answered, func(host string, c core.Callback, err error) {
		n.config.Log.Warn("a participant gives no answer, and will be asked again", "transaction", c.Standing.Transaction,
			"participant", c.Standing.Name, "host", host, "cause", printable.Line(err.Error()))
	})
	if p.listener, err = api.ServePartners(p, api.PartnersConfig{Listen: config.Listen, URL: config.URL, Token: config.Token, Log: n.config.Log}); err == nil {
		n.partners = p
	}
	return err
}

func (p *partners) close() {
	if p != nil {
		p.listener.Close()
		p.caller.Close()
	}
}

// act takes the output of a batch that is durable.
func (p *partners) act(out core.Output) {
	if p == nil || len(out.Transactions) == 0 {
		return
	}
	for _, call := range out.Callbacks {
		call.Standing.Context = p.listener.Link(call.Standing.Context)
		p.caller.Ask(call)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, id := range out.Transactions {
		for changed := range p.waiting[id] {
			select {
			case changed <- struct{}{}:
			default:
			}
		}
	}
}

func (p *partners) answered(ctx context.Context, call core.Callback, answer coordinator.Report) error {
	return p.Write(ctx, func(c *core.Core) error {
		_, err := c.Report(path.Base(call.Standing.Context), call.Standing.Name, call.Key, answer)
		return err
	})
}

func (p *partners) Watch(id string) (<-chan struct{}, func()) {
	changed := make(chan struct{}, 1)
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.waiting[id] == nil {
		p.waiting[id] = map[chan struct{}]bool{}
	}
	p.waiting[id][changed] = true
	return changed, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if delete(p.waiting[id], changed); len(p.waiting[id]) == 0 {
			delete(p.waiting, id)
		}
	}
}

func (p *partners) CheckCallback(url string) error { return p.caller.Check(url) }

func (p *partners) Inspect(ctx context.Context, read func(*core.Core) error) error {
	return p.node.read(ctx, read)
}

func (p *partners) Write(ctx context.Context, write func(*core.Core) error) error {
	return p.node.tell(ctx, write)
}

// recordBytes is about the most that a context or a registration stores.
const recordBytes = 2 << 10

func (p *partners) Admit(ctx context.Context, write func(*core.Core) error) error {
	return p.Write(ctx, func(c *core.Core) error {
		if err := p.node.driver.reserve(recordBytes); err != nil {
			return err
		}
		return write(c)
	})
}

package node

import (
	"context"
	"fmt"
	"net"
	"path"
	"slices"
	"sync"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/text/printable"
	"github.com/sojourn-engine/sojourn/node/internal/api"
	"github.com/sojourn-engine/sojourn/node/internal/callback"
	"github.com/sojourn-engine/sojourn/node/internal/httpd"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// A Coordinator describes the listener on which a peer coordinates the
// transactions of outside services.
type Coordinator struct {
	Listen string // a host and a port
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

func (c *Coordinator) check(complain complaint) {
	badListen := checkListen(c.Listen)
	complain("listen", badListen)
	complain("url", checkURL(c.Listen, c.URL))
	host, _, _ := net.SplitHostPort(c.Listen)
	if badListen == nil && len(c.Token) < minToken && (c.Token != "" || c.URL != "" || !httpd.IsLoopback(host)) {
		complain("token", fmt.Errorf("it needs a token of at least %d characters, or on loopback and without a url none", minToken))
	}
	if len(c.Callbacks) > 0 {
		complain("callbacks", checkHosts("callbacks", c.Callbacks))
	}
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
	c.Callbacks = r.Strings(n.Get("callbacks"))
	c.check(r.complainAt(n, sound))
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
	p.caller = callback.New(config.Callbacks, p.answered, func(host string, c rules.Callback, err error) {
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
func (p *partners) act(out engine.Output) {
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

func (p *partners) answered(ctx context.Context, call rules.Callback, answer coordinator.Report) error {
	return p.Write(ctx, func(c *engine.Engine) error {
		_, err := c.Coordinator().Report(path.Base(call.Standing.Context), call.Standing.Name, call.Key, answer)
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

func (p *partners) Inspect(ctx context.Context, read func(*engine.Engine) error) error {
	return p.node.read(ctx, read)
}

func (p *partners) Write(ctx context.Context, write func(*engine.Engine) error) error {
	return p.node.tell(ctx, write)
}

// recordBytes is about the most that a context or a registration stores.
const recordBytes = 2 << 10

func (p *partners) Admit(ctx context.Context, write func(*engine.Engine) error) error {
	return p.Write(ctx, func(c *engine.Engine) error {
		if err := p.node.driver.reserve(recordBytes); err != nil {
			return err
		}
		return write(c)
	})
}

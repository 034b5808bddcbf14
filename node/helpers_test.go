package node_test

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

const patience = 30 * time.Second

type values = map[string]any

// A peer is a real node on loopback, whose failures fail the test.
type peer struct {
	*node.Node
	t      *testing.T
	ctx    context.Context
	config node.Config
	logMu  sync.Mutex
	log    bytes.Buffer
}

func open(t *testing.T, config node.Config) *peer {
	t.Helper()
	if config.Home == "" {
		config.Home = t.TempDir()
	}
	if config.Listen == nil {
		config.Listen = []string{"/ip4/127.0.0.1/tcp/0"}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*patience) // for all that the test does
	p := &peer{t: t, ctx: ctx, config: config}
	config.Log = hclog.New(&hclog.LoggerOptions{Output: &p.log, Mutex: &p.logMu})
	var err error
	p.Node, err = node.Open(config)
	t.Cleanup(cancel)
	require.NoError(t, err)
	t.Cleanup(func() { _ = p.Close() })
	return p
}

func (p *peer) restart() *peer {
	require.NoError(p.t, p.Close())
	return open(p.t, p.config)
}

func (p *peer) logText() string {
	p.logMu.Lock()
	defer p.logMu.Unlock()
	return p.log.String()
}

func (p *peer) logged(text string) bool { return strings.Contains(p.logText(), text) }

// reaches reports whether p has a link to other, and the card with its present address.
func (p *peer) reaches(other *peer) bool {
	peers, _ := p.Peers(p.ctx)
	return slices.ContainsFunc(peers, func(m node.Peer) bool {
		return m.Connected && len(m.Addrs) > 0 && slices.Contains(other.Addrs(), m.Addrs[0]+"/p2p/"+m.ID)
	})
}

func link(a, b *peer) {
	require.NoError(a.t, a.AddPeer(b.ID()))
	require.NoError(a.t, b.AddPeer(a.Addrs()[0]))
	eventually(a.t, func() bool { return a.reaches(b) && b.reaches(a) })
}

// definition wraps steps, in YAML's flow style, in a process with the variable x.
func definition(steps ...string) []byte {
	return []byte("{dpdl: 1, name: test, data: {x: null}, steps: [" + strings.Join(steps, ", ") + "]}")
}

func (p *peer) submit(steps ...string) string {
	p.t.Helper()
	id, err := p.Submit(p.ctx, definition(steps...), nil, "")
	require.NoError(p.t, err)
	return id
}

func (p *peer) expect(id string, state node.State) node.Status {
	p.t.Helper()
	status, err := p.Wait(p.ctx, id)
	require.NoError(p.t, err)
	require.Equal(p.t, state, status.State, "%+v", status)
	return status
}

// waitsFor returns the branch of a process that comes to wait for that reason.
func (p *peer) waitsFor(id, reason string) (found node.Waiting) {
	p.t.Helper()
	eventually(p.t, func() bool {
		status, _ := p.Status(p.ctx, id)
		at := slices.IndexFunc(status.Waiting, func(w node.Waiting) bool { return strings.Contains(w.Reason, reason) })
		if at >= 0 {
			found = status.Waiting[at]
		}
		return at >= 0
	})
	return found
}

func eventually(t *testing.T, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, patience, 5*time.Millisecond)
}

// A diary records the calls of services.
type diary struct {
	mu    sync.Mutex
	lines []string
	calls []node.Call
}

// note returns how many calls there have been.
func (d *diary) note(ctx context.Context, verb string) int {
	d.mu.Lock()
	defer d.mu.Unlock()
	call := node.CallOf(ctx)
	d.lines, d.calls = append(d.lines, verb+" "+call.Step), append(d.calls, call)
	return len(d.lines)
}

func (d *diary) read() ([]string, []node.Call) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Clone(d.lines), slices.Clone(d.calls)
}

func (d *diary) shows(t *testing.T, lines ...string) []node.Call {
	t.Helper()
	noted, calls := d.read()
	require.Equal(t, lines, noted)
	return calls
}

// echo returns a handler whose output is its input.
func (d *diary) echo(verb string) node.Handler {
	return node.Func(func(ctx context.Context, input values) (values, error) {
		d.note(ctx, verb)
		return input, nil
	})
}

func (d *diary) service() map[string]node.Service {
	return map[string]node.Service{"work": {Do: d.echo("do"), Undo: d.echo("undo")}}
}

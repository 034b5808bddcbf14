package daemontest

import (
	"io"
	"net"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

// A Proxy carries the TCP connections to one peer, and can silence that peer.
type Proxy struct {
	listener net.Listener
	muted    atomic.Bool
	lost     atomic.Int64
}

func newProxy(t *testing.T, port int) *Proxy {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	p := &Proxy{listener: listener}
	var carriers sync.WaitGroup
	carriers.Go(func() {
		for {
			outside, err := listener.Accept()
			if err != nil {
				return
			}
			carriers.Go(func() { p.carry(outside, "127.0.0.1:"+strconv.Itoa(port)) })
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		carriers.Wait()
	})
	return p
}

func (p *Proxy) port() int { return p.listener.Addr().(*net.TCPAddr).Port }

// Mute swallows all that the peer sends from now on. It still hears the others.
// The stream cannot go on with a hole in it, so the peer is to be killed before
// [Proxy.Unmute].
func (p *Proxy) Mute() { p.muted.Store(true) }

// Unmute ends Mute, and returns how many bytes were swallowed.
func (p *Proxy) Unmute() int64 {
	p.muted.Store(false)
	return p.lost.Swap(0)
}

func (p *Proxy) carry(outside net.Conn, address string) {
	defer outside.Close()
	inside, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	var inward sync.WaitGroup
	inward.Go(func() {
		_, _ = io.Copy(inside, outside)
		_ = inside.Close()
	})
	_, _ = io.Copy(&outward{proxy: p, to: outside}, inside)
	_ = outside.Close()
	inward.Wait()
}

type outward struct {
	proxy *Proxy
	to    io.Writer
	muted bool // for good, so that nothing still in a buffer gets out after Unmute
}

func (o *outward) Write(data []byte) (int, error) {
	if o.muted = o.muted || o.proxy.muted.Load(); o.muted {
		o.proxy.lost.Add(int64(len(data)))
		return len(data), nil
	}
	return o.to.Write(data)
}

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
	"github.com/sojourn-engine/sojourn/node"
)

const (
	hopSteps = 10
	// hopProcesses follow the first, which carries the definition.
	hopProcesses = 21
)

// hop sends a process to and fro between two peers, through a proxy that counts
// the TCP payload in both directions. A hop is all that passes between two
// calls, so it includes encryption, framing and acknowledgements.
func hop(s *site) error {
	var wire meter
	var mu sync.Mutex
	var readings []int64
	service := node.Service{
		Do: node.Func(func(context.Context, map[string]any) (string, error) {
			mu.Lock()
			defer mu.Unlock()
			readings = append(readings, wire.Load())
			return fmt.Sprintf("receipt-%08d", len(readings)), nil
		}),
		Undo: node.FollowUp(func(context.Context, map[string]any, *string) error { return errors.New("nothing should be undone") }),
	}
	open := func(name string, listen ...string) (*node.Node, error) {
		peer, err := node.Open(node.Config{
			Home: filepath.Join(s.dir, name), Name: name, Listen: append([]string{}, listen...), API: node.NoAPI,
			Services: map[string]node.Service{name: service},
		})
		if err == nil {
			s.cleanups = append(s.cleanups, func() { _ = peer.Close() })
		}
		return peer, err
	}
	home, noHome := open("here")
	away, noAway := open("there", loopback)
	proxy, noProxy := net.Listen("tcp", "127.0.0.1:0")
	if err := errors.Join(noHome, noAway, noProxy); err != nil {
		return err
	}
	defer proxy.Close()
	go wire.carry(proxy, "127.0.0.1:"+strings.Split(away.Addrs()[0], "/")[4])
	through := fmt.Sprintf("/ip4/127.0.0.1/tcp/%d/p2p/%s", proxy.Addr().(*net.TCPAddr).Port, away.ID())
	if err := errors.Join(away.AddPeer(home.ID()), home.AddPeer(through)); err != nil {
		return err
	}

	var hops [hopSteps][]float64
	for i := range 1 + hopProcesses {
		last := wire.Load()
		if err := workload.Succeeding.Run(s.ctx, home, hopDefinition(), nil); err != nil {
			return err
		}
		mu.Lock()
		calls := slices.Clone(readings[i*hopSteps:])
		mu.Unlock()
		if len(calls) != hopSteps {
			return fmt.Errorf("a process of %d steps made %d calls", hopSteps, len(calls))
		}
		for step, reading := range calls {
			if reading == last {
				return errors.New("a hop went round the proxy")
			}
			if i > 0 {
				hops[step] = append(hops[step], float64(reading-last))
			}
			last = reading
		}
	}
	var largest, sum float64
	for _, samples := range hops {
		largest, sum = max(largest, workload.Median(samples)), sum+workload.Median(samples)
	}
	s.record("hop.largest", "bytes", largest)
	s.record("hop.mean", "bytes", sum/hopSteps)
	return nil
}

func hopDefinition() []byte {
	steps := make([]string, hopSteps)
	for i := range steps {
		steps[i] = fmt.Sprintf(`{id: step%d, call: %s, with: {guest: "${guest}"}, into: receipt}`, i, []string{"there", "here"}[i%2])
	}
	return fmt.Appendf(nil, "{dpdl: 1, name: hops, data: {guest: Ada Lovelace, city: Lisbon, nights: 2}, steps: [%s]}", strings.Join(steps, ", "))
}

// A meter counts the bytes that are written to it.
type meter struct{ atomic.Int64 }

func (m *meter) Write(data []byte) (int, error) {
	m.Add(int64(len(data)))
	return len(data), nil
}

// carry passes connections on to an address. Bytes count before they arrive.
func (m *meter) carry(listener net.Listener, address string) {
	pipe := func(to, from net.Conn) {
		_, _ = io.Copy(to, io.TeeReader(from, m))
		_ = to.Close()
	}
	for {
		outside, err := listener.Accept()
		if err != nil {
			return
		}
		inside, err := net.Dial("tcp", address)
		if err != nil {
			_ = outside.Close()
			continue
		}
		go pipe(inside, outside)
		go pipe(outside, inside)
	}
}

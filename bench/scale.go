package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
	"github.com/sojourn-engine/sojourn/node"
)

// A Shape is a process of Size calls: in a row, side by side, or one on each of
// as many peers.
type Shape struct {
	Of   string // steps, branches or peers
	Size int
}

// A Cost is what a shape takes.
type Cost struct {
	Time time.Duration
	Heap float64       // MiB
	Join time.Duration // for the peers to start and link up
}

var ends = [2]string{"small", "large"}

func (s *site) recordCost(of string, end int, cost Cost) {
	s.record(of+".time."+ends[end], "ms", millis(cost.Time))
	s.record(of+".heap."+ends[end], "MiB", cost.Heap)
}

// smallShapes are each compared with one of ten times the size.
func (l *lab) smallShapes() []Shape {
	return []Shape{{"steps", l.sized(300)}, {"branches", l.sized(300)}, {"peers", max(2, l.sized(30)/10)}}
}

func scale(s *site) error {
	for _, small := range s.smallShapes() {
		for end, shape := range []Shape{small, {small.Of, 10 * small.Size}} {
			w, err := s.startWorker(Spec{Services: []string{serviceOf(0)}})
			if err != nil {
				return err
			}
			cost, err := ask[Cost](w, "Scale", shape)
			if w.kill(); err != nil {
				return fmt.Errorf("%d %s: %w", shape.Size, shape.Of, err)
			}
			s.recordCost(shape.Of, end, cost)
			if shape.Of == "peers" {
				s.record("peers.join."+ends[end], "ms", millis(cost.Join))
			}
		}
	}
	return nil
}

// Scale runs a shape to warm up, then for its time, and then for its heap.
func (w *Worker) Scale(shape Shape, cost *Cost) error {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	defer cancel()
	peers, want := 1, workload.Calls{"s0": shape.Size}
	if shape.Of == "peers" {
		// The home peer takes no step, so that ten times the peers are ten times the hops.
		peers, want = 1+shape.Size, workload.Calls{}
		for i := range shape.Size {
			want[serviceOf(1+i)] = 1
		}
	}
	start := time.Now()
	if err := w.joinPeers(ctx, peers); err != nil {
		return fmt.Errorf("link the peers: %w", err)
	}
	cost.Join = time.Since(start)

	// Each run has a name of its own, and so compiles its definition.
	run := func(name string) error {
		err := workload.Succeeding.Run(ctx, w.peer, shape.definition(name, peers), nil)
		if calls := w.tally.Take(); !maps.Equal(calls, want) {
			err = errors.Join(err, fmt.Errorf("the %s run made the calls %v, not %v", name, calls, want))
		}
		return err
	}
	if err := run("warming"); err != nil {
		return err
	}
	// The median passes over the first runs in a group, whose DHT is still forming.
	var times []time.Duration
	for i, start := 0, time.Now(); time.Since(start) < timing; i++ {
		began := time.Now()
		if err := run("timed" + strconv.Itoa(i)); err != nil {
			return err
		}
		times = append(times, time.Since(began))
	}
	slices.Sort(times)
	cost.Time = times[len(times)/2]

	// The heap of a process is what it adds. That of a group is what each device
	// needs. A peak is brief, so a short run is weighed until the samples have met it.
	for i, start := 0, time.Now(); time.Since(start) < weighing; i++ {
		before := w.bare
		if peers == 1 {
			before = liveHeap()
		}
		peak, err := peakHeap(func() error { return run("weighed" + strconv.Itoa(i)) })
		if cost.Heap = max(cost.Heap, (peak-before)/float64(peers)); err != nil || peers > 1 {
			return err
		}
	}
	return nil
}

// How long a shape is run again and again.
const (
	timing   = 2 * time.Second
	weighing = time.Second
)

func serviceOf(peer int) string { return "s" + strconv.Itoa(peer) }

func (s Shape) definition(name string, peers int) []byte {
	steps := make([]string, s.Size)
	for i := range steps {
		steps[i] = fmt.Sprintf("{id: step%d, call: %s}", i, serviceOf((1+i)%peers))
	}
	list := strings.Join(steps, ",\n")
	if s.Of == "branches" {
		list = "{id: fork, parallel: [" + list + "]}"
	}
	return fmt.Appendf(nil, "{dpdl: 1, name: %s, steps: [%s]}", name, list)
}

// joinPeers grows the worker's peer into a group in which each has one service.
// It vouches for the others, which then find each other. They last as long as
// the worker.
func (w *Worker) joinPeers(ctx context.Context, count int) error {
	group := []*node.Node{w.peer}
	for i := 1; i < count; i++ {
		peer, err := node.Open(node.Config{
			Home: filepath.Join(w.spec.Dir, strconv.Itoa(i)), Listen: []string{loopback}, API: node.NoAPI,
			Peers: w.peer.Addrs(), Services: w.tally.Services(serviceOf(i)),
		})
		if err == nil {
			err = w.peer.AddPeer(peer.Addrs()[0])
		}
		if err != nil {
			return err
		}
		group = append(group, peer)
	}
	for _, peer := range group {
		if err := awaitMembers(ctx, peer, count-1); err != nil {
			return err
		}
	}
	return nil
}

// awaitMembers returns once a peer reaches that many members, and knows their services.
func awaitMembers(ctx context.Context, peer *node.Node, count int) error {
	for ; ; time.Sleep(5 * time.Millisecond) {
		members, err := peer.Peers(ctx)
		unready := slices.ContainsFunc(members, func(m node.Peer) bool { return !m.Connected || len(m.Services) == 0 })
		if err != nil || len(members) == count && !unready {
			return err
		}
	}
}

// peakHeap collects garbage again and again while f runs, and returns the most
// that was live.
func peakHeap(f func() error) (peak float64, err error) {
	done := make(chan error)
	go func() { done <- f() }()
	for {
		select {
		case err := <-done:
			return max(peak, liveHeap()), err
		case <-time.After(time.Millisecond):
			peak = max(peak, liveHeap())
		}
	}
}

package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

// daemonConfig is the default, but on loopback.
const daemonConfig = "listen: [/ip4/127.0.0.1/tcp/0, /ip4/127.0.0.1/udp/0/quic-v1]\nmdns: false\n"

// binary returns the sojourn command, built once and as a release is.
func (s *site) binary() (string, error) {
	if s.sojourn != "" {
		return s.sojourn, nil
	}
	path := filepath.Join(s.root, "sojourn")
	build := exec.CommandContext(s.ctx, "go", "build", "-C", "..", "-trimpath", "-ldflags=-s -w", "-o", path, "./cmd/sojourn")
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOWORK=off")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build sojourn: %w\n%s", err, output)
	}
	s.sojourn = path
	return path, nil
}

// startDaemon runs "sojourn peer" on a home, and records how long it takes to
// answer a request that reads its store.
func (s *site) startDaemon(figure, home string) (*child, error) {
	binary, err := s.binary()
	if err != nil {
		return nil, err
	}
	_ = os.Remove(filepath.Join(home, localapi.AddressFile)) // a killed peer leaves it
	if err := os.WriteFile(filepath.Join(home, "peer.yaml"), []byte(daemonConfig), 0o600); err != nil {
		return nil, err
	}
	start := time.Now()
	daemon, err := s.spawn(home, nil, nil, binary, "peer", "--home", home)
	if err != nil {
		return nil, err
	}
	err = s.await(daemon, time.Millisecond, func() error {
		c, url, err := s.clientOf(home)
		if err != nil {
			return err
		}
		defer c.transport.CloseIdleConnections()
		return c.do(s.ctx, http.MethodGet, url+"/processes?limit=1", nil, &none{})
	})
	s.record(figure, "ms", millis(time.Since(start)))
	return daemon, err
}

// idle starts the daemon on a new home in each round, and watches the last one.
func idle(s *site) error {
	var daemon *child
	for range s.rounds {
		if daemon != nil {
			daemon.kill()
		}
		home, err := s.newDir()
		if err == nil {
			daemon, err = s.startDaemon("idle.ready", home)
		}
		if err != nil {
			return err
		}
	}
	if err := s.sleep(s.time); err != nil {
		return err
	}
	window := 10 * s.time
	before, err := daemon.cpu()
	if err = errors.Join(err, s.sleep(window)); err != nil {
		return err
	}
	after, noCPU := daemon.cpu()
	rss, noRSS := daemon.memory("VmRSS")
	file, noFile := os.Stat(s.sojourn)
	if err := errors.Join(noCPU, noRSS, noFile); err != nil {
		return err
	}
	s.record("idle.cpu", "%", 100*(after-before).Seconds()/window.Seconds())
	s.record("idle.rss", "MiB", rss)
	s.record("idle.binary", "MB", float64(file.Size())/1e6)
	return nil
}

// A parked process has both a topic and a timer.
const parkedProcess = `{dpdl: 1, name: parked, data: {guest: Ada, nights: 2}, steps: [{id: hold, await: go, timeout: 30d}]}`

// Park submits processes that wait, and gives how long that took.
func (w *Worker) Park(count int, elapsed *time.Duration) error {
	definition := []byte(parkedProcess)
	sample, err := workload.Load{Clients: workload.Crowd, Count: count}.Run(context.Background(), func(ctx context.Context) error {
		_, err := w.peer.Submit(ctx, definition, nil, "")
		return err
	})
	*elapsed = sample.Elapsed
	return err
}

// States counts the stored processes by state.
func (w *Worker) States(_ none, counts *map[node.State]int) error {
	*counts = map[node.State]int{}
	for after := ""; ; {
		page, err := w.peer.List(context.Background(), after, 1000)
		if err != nil || len(page) == 0 {
			return err
		}
		for _, status := range page {
			(*counts)[status.State]++
			after = status.ID
		}
	}
}

// parked fills a store, starts the daemon on it, and then compares sagas on it
// with sagas on an empty one.
func parked(s *site) error {
	count := s.sized(parkedProcesses)
	w, err := s.startWorker(Spec{})
	if err != nil {
		return err
	}
	empty, err := w.heap()
	if err != nil {
		return err
	}
	var spent time.Duration
	var heap float64
	for i, more := range []int{count / 10, count - count/10} {
		elapsed, err := ask[time.Duration](w, "Park", more)
		if err == nil {
			heap, err = w.heap()
		}
		if err != nil {
			return err
		}
		spent += elapsed
		s.recordCost("stored", i, Cost{Time: spent, Heap: heap})
	}
	w.kill()

	for range s.rounds {
		daemon, err := s.startDaemon("parked.ready", w.dir)
		if err != nil {
			return err
		}
		daemon.kill()
	}

	if w, err = s.startWorker(Spec{Dir: w.dir, Services: allServices}); err != nil {
		return err
	}
	states, noStates := ask[map[node.State]int](w, "States", none{})
	restarted, noHeap := w.heap()
	if err := errors.Join(noStates, noHeap); err != nil {
		return err
	}
	if len(states) != 1 || states[node.Running] != count {
		return fmt.Errorf("%d processes were parked, and the store holds %v", count, states)
	}
	s.record("parked.heap", "MiB", max(heap, restarted)-empty)

	other, err := s.startWorker(Spec{Services: allServices})
	load := workload.Load{Clients: workload.Crowd, Time: s.time}
	for i := 0; err == nil && i < s.rounds; i++ {
		err = errors.Join(
			s.timeLoad("parked.full", embed(w), load, workload.Succeeding),
			s.timeLoad("parked.empty", embed(other), load, workload.Succeeding),
		)
	}
	return err
}

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

const (
	// flood is more connections than the API takes submissions from at once.
	flood = 3000
	// overloadAgents stands for the limit "agents", whose default takes minutes to reach.
	overloadAgents = 20_000
	// stall is a service that answers only after Release.
	stall = "stall"

	soakRetention = time.Second
)

func (w *Worker) stalling() node.Handler {
	var held context.Context
	held, w.release = context.WithCancel(context.Background())
	return node.Func(func(context.Context, map[string]any) (any, error) {
		<-held.Done()
		return nil, w.tally.Call(stall)
	})
}

// Release ends the stall.
func (w *Worker) Release(none, *none) error { //nolint:unparam // net/rpc wants an error
	w.release()
	return nil
}

// overload floods a peer whose first service hangs, with clients that neither
// wait for outcomes nor back off. Then it lets the accepted work finish.
func overload(s *site) error {
	saga, limit := workload.Saga{stall, "b", "c"}, s.sized(overloadAgents)
	w, err := s.startWorker(Spec{Services: saga[:], API: true, Agents: limit})
	if err != nil {
		return err
	}
	c, url, err := s.clientOf(w.dir)
	if err != nil {
		return err
	}
	var accepted, busy atomic.Int64
	body := submission(saga.Definition())
	submit := func(ctx context.Context) error {
		err := c.do(ctx, http.MethodPost, url+"/processes", body, &none{})
		switch {
		case err == nil:
			accepted.Add(1)
		case isBusy(err):
			busy.Add(1)
		default:
			return err
		}
		return nil
	}
	load := workload.Load{Clients: s.sized(flood), Time: s.time / 2}
	var resident []float64
	for len(resident) < 9 {
		_, err := load.Run(s.ctx, submit)
		// Anonymous memory, because the store's mapped pages are the system's to drop.
		mib, noMemory := w.memory("RssAnon")
		if err = errors.Join(err, noMemory); err != nil {
			return err
		}
		if accepted.Load() >= int64(limit) {
			resident = append(resident, mib)
		}
	}
	if busy.Load() == 0 {
		return errors.New("no submission was refused")
	}
	s.record("overload.busy", "", float64(busy.Load()))
	s.recordTrend("overload.memory", resident)

	if _, err := ask[none](w, "Release", none{}); err != nil {
		return err
	}
	count := int(accepted.Load())
	err = s.await(w.child, s.time/4, func() error {
		states, err := ask[map[node.State]int](w, "States", none{})
		if err == nil && (len(states) != 1 || states[node.Completed] != count) {
			err = fmt.Errorf("%d processes were accepted, and the store holds %v", count, states)
		}
		return err
	})
	calls, noCalls := w.calls()
	return errors.Join(err, noCalls, saga.CheckCalls(calls, count))
}

func isBusy(err error) bool {
	var r *refusal
	var failure localapi.Failure
	return errors.As(err, &r) && r.status == http.StatusServiceUnavailable && r.retryAfter != "" &&
		json.Unmarshal(r.body, &failure) == nil && failure.Error != nil && failure.Error.Code == localapi.Busy
}

// soak runs sagas for many times the retention.
func soak(s *site) error {
	w, err := s.startWorker(Spec{Services: allServices, Retention: soakRetention})
	if err != nil {
		return err
	}
	var heaps, stores []float64
	var count int
	for range 15 {
		sample, err := embed(w).run(workload.Load{Clients: workload.Crowd, Time: s.time}, workload.Succeeding)
		heap, noHeap := w.heap()
		// The blocks in use, because the length of the file grows in large steps.
		var file syscall.Stat_t
		if err := errors.Join(err, noHeap, syscall.Stat(filepath.Join(w.dir, "sojourn.db"), &file)); err != nil {
			return err
		}
		heaps, stores, count = append(heaps, heap), append(stores, float64(file.Blocks)*512/mebibyte), count+sample.Count
	}
	s.record("soak.sagas", "", float64(count))
	s.recordTrend("soak.heap", heaps)
	s.recordTrend("soak.store", stores)
	return nil
}

// recordTrend records the peaks of the middle and the last third of a series.
// Growth in step with time would put the second at 1.5 times the first.
func (s *site) recordTrend(name string, mib []float64) {
	third := len(mib) / 3
	s.record(name+".middle", "MiB", slices.Max(mib[third:2*third]))
	s.record(name+".last", "MiB", slices.Max(mib[2*third:]))
}

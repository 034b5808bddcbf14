package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
)

// A rig is an engine that is ready for sagas.
type rig struct {
	apply   func(workload.Load, workload.Saga) (workload.Sample, error)
	workers []*remote // those that count service calls; none for the floor
}

// run applies a load, and checks that each service had exactly its calls.
func (r *rig) run(load workload.Load, saga workload.Saga) (workload.Sample, error) {
	sample, err := r.apply(load, saga)
	if err != nil || len(r.workers) == 0 {
		return sample, err
	}
	all := workload.Calls{}
	for _, w := range r.workers {
		calls, err := w.calls()
		if err != nil {
			return sample, err
		}
		for service, count := range calls {
			all[service] += count
		}
	}
	return sample, saga.CheckCalls(all, sample.Count)
}

var allServices = []string{"a", "b", "c", workload.Refuse}

// embed makes a rig of a worker whose clients are its own goroutines. They run
// only the succeeding saga.
func embed(w *remote) *rig {
	return &rig{
		apply: func(load workload.Load, _ workload.Saga) (workload.Sample, error) {
			return ask[workload.Sample](w, "Apply", load)
		},
		workers: []*remote{w},
	}
}

func embeddedRig(spec Spec) func(*site) (*rig, error) {
	return func(s *site) (*rig, error) {
		w, err := s.startWorker(spec)
		r := embed(w)
		if spec.Kind == bareFloor {
			r.workers = nil
		}
		return r, err
	}
}

func keyedRig(k keys) func(*site) (*rig, error) {
	return embeddedRig(Spec{Services: allServices, Keys: k})
}

// daemonRig starts a peer for each list of services, links them all, and submits
// to the first over HTTP.
func (s *site) daemonRig(endpoint string, services ...[]string) (*rig, error) {
	r := &rig{}
	for _, offered := range services {
		w, err := s.startWorker(Spec{Services: offered, Endpoint: endpoint, API: true})
		if err != nil {
			return nil, err
		}
		for _, other := range r.workers {
			_, one := ask[none](other, "AddPeer", w.address)
			_, another := ask[none](w, "AddPeer", other.address)
			if err := errors.Join(one, another); err != nil {
				return nil, err
			}
		}
		r.workers = append(r.workers, w)
	}
	c, url, err := s.clientOf(r.workers[0].dir)
	r.apply = func(load workload.Load, saga workload.Saga) (workload.Sample, error) {
		url, body := url+"/processes?wait=1m", submission(saga.Definition())
		return load.Run(s.ctx, func(ctx context.Context) error { return c.runSaga(ctx, url, body, saga) })
	}
	if err == nil && endpoint == "" {
		_, err = r.run(workload.Load{Clients: 1, Count: 1}, workload.Succeeding) // waits for the links
	}
	return r, err
}

func oneDaemonRig(s *site) (*rig, error) { return s.daemonRig("", allServices) }

func threeDaemonsRig(s *site) (*rig, error) {
	return s.daemonRig("", []string{"a"}, []string{"b"}, []string{"c"})
}

func httpStepsRig(s *site) (*rig, error) {
	endpoint, err := s.startWorker(Spec{Kind: httpServices})
	if err != nil {
		return nil, err
	}
	r, err := s.daemonRig(endpoint.address, allServices)
	if err == nil {
		r.workers = append(r.workers, endpoint)
	}
	return r, err
}

// A work is one way to load an engine. Its figure is a throughput, or for one
// client a median latency.
type work struct {
	name    string
	clients int
	saga    workload.Saga
}

var (
	crowd   = work{"64", workload.Crowd, workload.Succeeding}
	failing = work{"failing", workload.Crowd, workload.Failing}
	alone   = work{"alone", 1, workload.Succeeding}
)

// An engine is something that runs sagas, set up in one way.
type engine struct {
	name, title string
	start       func(*site) (*rig, error)
	works       []work
}

var engines = []engine{
	{"floor", "Bare bbolt, single writes", embeddedRig(Spec{Kind: bareFloor}), []work{crowd, alone}},
	{"embedded", "Sojourn, embedded", keyedRig(noKeys), []work{crowd, alone}},
	{"go-workflows", "go-workflows, embedded", embeddedRig(Spec{Kind: goWorkflows}), []work{crowd, alone}},
	{"daemon", "Sojourn, over HTTP", oneDaemonRig, []work{crowd, failing, alone}},
	{"restate", "Restate, over HTTP", restateRig, []work{crowd, failing, alone}},
	{"three", "Sojourn, three daemons", threeDaemonsRig, []work{crowd, alone}},
	{"http-steps", "Sojourn, over HTTP, with HTTP services", httpStepsRig, []work{crowd, alone}},
	{"no-conflicts", "No `conflicts`", keyedRig(ignoredKeys), []work{crowd, alone}},
	{"distinct-keys", "`conflicts`, a key for each saga", keyedRig(distinctKeys), []work{crowd, alone}},
	{"hot-key", "`conflicts`, one key for all", keyedRig(oneKey), []work{crowd, alone}},
}

// measure records the engine's speed or, on a traced site, its syncs.
func (e engine) measure(s *site) error {
	r, err := e.start(s)
	if err != nil {
		return err
	}
	for _, w := range e.works {
		name, load := e.name+"."+w.name, workload.Load{Clients: w.clients, Time: s.time}
		if s.traced {
			err = s.countSyncs(name, r, load.WarmUp(), w.saga)
		} else {
			err = s.timeLoad(name, r, load, w.saga)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (s *site) timeLoad(name string, r *rig, load workload.Load, saga workload.Saga) error {
	if _, err := r.run(load.WarmUp(), saga); err != nil {
		return err
	}
	if s.profiles != "" && len(r.workers) > 0 {
		if _, err := ask[none](r.workers[0], "Profile", filepath.Join(s.profiles, name+".pprof")); err != nil {
			return err
		}
		defer ask[none](r.workers[0], "Profile", "") //nolint:errcheck // it fails only if the run has
	}
	sample, err := r.run(load, saga)
	if err != nil {
		return err
	}
	if load.Clients == 1 {
		s.record(name, "ms", millis(sample.P50))
	} else {
		s.record(name, "/s", sample.PerSecond())
	}
	return nil
}

func (s *site) countSyncs(name string, r *rig, load workload.Load, saga workload.Saga) error {
	before, err := s.syncs()
	if err != nil {
		return err
	}
	sample, err := r.run(load, saga)
	if err != nil {
		return err
	}
	after, err := s.syncs()
	if err == nil && after == before {
		err = errors.New("it made no sync, so it is not durable")
	}
	s.record(name+".syncs", "", float64(after-before)/float64(sample.Count))
	return err
}

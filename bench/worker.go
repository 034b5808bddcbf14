package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/rpc"
	"os"
	"runtime"
	"runtime/metrics"
	"runtime/pprof"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
	"github.com/sojourn-engine/sojourn/internal/node/collector"
	"github.com/sojourn-engine/sojourn/node"
)

// workerVariable, in the environment, makes this program a worker.
const workerVariable = "SOJOURN_BENCH_WORKER"

// A Worker runs one engine in a child process. Its exported methods are called
// through net/rpc, which wants their types exported too.
type Worker struct {
	spec  Spec
	bare  float64 // the heap before the engine started
	tally workload.Tally
	peer  *node.Node
	// operation is one write or one saga, for the kinds that are embedded.
	operation func(context.Context) error
	release   context.CancelFunc // lets the calls of the service "stall" return
}

type none = struct{}

// A kind is what a worker runs.
type kind int

const (
	sojournPeer kind = iota
	bareFloor
	goWorkflows
	restateService
	httpServices
)

// A Spec describes a worker. All but Kind and Dir are for a Sojourn peer.
type Spec struct {
	Kind kind
	Dir  string

	Services  []string
	Endpoint  string // the URL of a worker that runs the services; empty for Go functions
	API       bool
	Retention time.Duration
	Agents    int
	Keys      keys
}

// keys says what the steps of a saga are given, and whether they conflict on it.
type keys int

const (
	noKeys       keys = iota
	ignoredKeys       // each saga has its own, and the services declare no conflicts
	distinctKeys      // each saga has its own
	oneKey
)

const keyedSaga = `{dpdl: 1, name: saga, data: {key: ""}, steps: [
  {id: a, call: a, with: {key: "${key}"}}, {id: b, call: b, with: {key: "${key}"}}, {id: c, call: c, with: {key: "${key}"}}]}`

const loopback = "/ip4/127.0.0.1/tcp/0"

// serveIfWorker, in a worker, serves the parent and exits when that has gone.
func serveIfWorker() {
	if os.Getenv(workerVariable) == "" {
		return
	}
	parent, err := net.FileConn(os.NewFile(3, "parent"))
	if err = errors.Join(err, rpc.Register(&Worker{})); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	rpc.ServeConn(parent)
	os.Exit(0)
}

// Start starts the engine, and gives its address if it has one.
func (w *Worker) Start(spec Spec, address *string) (err error) {
	w.spec, w.bare = spec, liveHeap()
	switch spec.Kind {
	case sojournPeer:
		*address, err = w.startPeer()
	case bareFloor:
		var floor *workload.Floor
		floor, err = workload.OpenFloor(spec.Dir)
		w.operation = floor.Write
	case goWorkflows:
		w.operation, err = startGoWorkflows(spec.Dir, &w.tally)
	case restateService:
		*address, err = serveRestateService(&w.tally)
	case httpServices:
		*address, err = serveOnLoopback(&http.Server{Handler: http.HandlerFunc(w.answer)})
	}
	return err
}

func (w *Worker) startPeer() (address string, err error) {
	spec, services := w.spec, w.tally.Services(w.spec.Services...)
	for name, service := range services {
		if spec.Endpoint != "" {
			service.Do, service.Undo = node.HTTP(spec.Endpoint+"/"+name), node.HTTP(spec.Endpoint+"/"+workload.Undo(name))
		}
		if spec.Keys >= distinctKeys {
			service.Conflicts = &node.Conflicts{Key: "${input.key}"}
		}
		if name == stall {
			service.Do = w.stalling()
		}
		services[name] = service
	}
	config := node.Config{
		Home: spec.Dir, Listen: []string{loopback}, Services: services,
		Retention: spec.Retention, Limits: node.Limits{Agents: spec.Agents},
	}
	if !spec.API {
		config.API = node.NoAPI
	}
	if w.peer, err = node.Open(config); err != nil {
		return "", err
	}
	collector.RelaxUnderLoad() // as the sojourn command does
	definition := workload.Succeeding.Definition()
	if spec.Keys != noKeys {
		definition = []byte(keyedSaga)
	}
	var serial atomic.Int64
	w.operation = func(ctx context.Context) error {
		var input map[string]any
		if spec.Keys == ignoredKeys || spec.Keys == distinctKeys {
			input = map[string]any{"key": strconv.FormatInt(serial.Add(1), 10)}
		}
		return workload.Succeeding.Run(ctx, w.peer, definition, input)
	}
	return w.peer.Addrs()[0], nil
}

func (w *Worker) answer(response http.ResponseWriter, request *http.Request) {
	if err := w.tally.Call(strings.TrimPrefix(request.URL.Path, "/")); err != nil {
		http.Error(response, err.Error(), http.StatusConflict)
	}
}

func serveOnLoopback(server *http.Server) (url string, err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	go func() { _ = server.Serve(listener) }() // until the worker is killed
	return "http://" + listener.Addr().String(), nil
}

// Apply puts a load on an embedded engine.
func (w *Worker) Apply(load workload.Load, sample *workload.Sample) (err error) {
	*sample, err = load.Run(context.Background(), w.operation)
	return err
}

// Calls gives the service calls since it was last asked.
func (w *Worker) Calls(_ none, calls *workload.Calls) error { //nolint:unparam // net/rpc wants an error
	*calls = w.tally.Take()
	return nil
}

// AddPeer makes another worker's peer a member.
func (w *Worker) AddPeer(address string, _ *none) error { return w.peer.AddPeer(address) }

// Heap gives the live heap in MiB.
func (w *Worker) Heap(_ none, heap *float64) error { //nolint:unparam // net/rpc wants an error
	*heap = liveHeap()
	return nil
}

// Profile starts a CPU profile in a file, or with no name ends it.
func (w *Worker) Profile(path string, _ *none) error {
	if path == "" {
		pprof.StopCPUProfile()
		return nil
	}
	file, err := os.Create(path) // closed when the worker ends
	if err != nil {
		return err
	}
	return pprof.StartCPUProfile(file)
}

const mebibyte = 1 << 20

// liveHeap collects garbage, and returns the MiB that are left.
func liveHeap() float64 {
	runtime.GC()
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	return float64(live[0].Value.Uint64()) / mebibyte
}

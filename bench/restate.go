package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"time"

	restate "github.com/restatedev/sdk-go"
	"github.com/restatedev/sdk-go/server"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
	"github.com/sojourn-engine/sojourn/node"
)

// restateConfig keeps the server on loopback and silent, and spares it the work
// that a single node can do without. Its log still syncs.
const restateConfig = `
node-name = "bench"
listen-mode = "tcp"
bind-ip = "127.0.0.1"
bind-address = "%[1]s"
advertised-address = "http://%[1]s/"
disable-telemetry = true
disable-prometheus = true
log-filter = "error"
default-num-partitions = 1
default-journal-retention = "0s"
rocksdb-perf-level = "disable"

[bifrost]
default-provider = "local"

[bifrost.local]
rocksdb-disable-statistics = true

[worker.storage]
rocksdb-disable-statistics = true

[admin]
bind-address = "%[2]s"
advertised-address = "http://%[2]s/"
disable-web-ui = true

[ingress]
bind-address = "%[3]s"
advertised-address = "http://%[3]s/"
`

// outcome is the part of an answer that is checked, from either engine.
type outcome struct {
	State node.State `json:"state"`
}

// serveRestateService offers the saga as a plain service, which is Restate's
// lightest kind, with a journal entry for each step.
func serveRestateService(tally *workload.Tally) (url string, err error) {
	call := func(ctx restate.Context, service string) restate.TerminalError {
		return restate.RunVoid(ctx, func(restate.RunContext) error {
			if err := tally.Call(service); err != nil {
				return restate.ToTerminalError(err)
			}
			return nil
		})
	}
	run := func(ctx restate.Context, saga workload.Saga) (outcome, error) {
		for i, service := range saga {
			if call(ctx, service) == nil {
				continue
			}
			for _, done := range slices.Backward(saga[:i]) {
				if err := call(ctx, workload.Undo(done)); err != nil {
					return outcome{}, err
				}
			}
			return outcome{node.Compensated}, nil
		}
		return outcome{node.Completed}, nil
	}
	service := restate.NewService("saga").Handler("run", restate.NewServiceHandler(run))
	handler, err := server.NewRestate().WithLogger(slog.DiscardHandler, true).Bind(service).Handler()
	if err != nil {
		return "", err
	}
	var protocols http.Protocols
	protocols.SetUnencryptedHTTP2(true)
	return serveOnLoopback(&http.Server{Handler: handler, Protocols: &protocols})
}

// restateRig starts a server, and a worker with the service.
func restateRig(s *site) (*rig, error) {
	service, err := s.startWorker(Spec{Kind: restateService})
	if err != nil {
		return nil, err
	}
	dir, err := s.newDir()
	if err != nil {
		return nil, err
	}
	ports, err := freeAddresses(3)
	if err != nil {
		return nil, err
	}
	fabric, admin, ingress := ports[0], ports[1], ports[2]
	if err := os.WriteFile(filepath.Join(dir, "restate.toml"), fmt.Appendf(nil, restateConfig, fabric, admin, ingress), 0o600); err != nil {
		return nil, err
	}
	daemon, err := s.spawn(dir, nil, nil, s.restate, "--no-logo", "--config-file", "restate.toml")
	if err != nil {
		return nil, err
	}

	c := s.newClient("")
	err = s.await(daemon, 100*time.Millisecond, func() error {
		return c.do(s.ctx, http.MethodPost, "http://"+admin+"/deployments", fmt.Appendf(nil, `{"uri": %q}`, service.address), &none{})
	})
	if err != nil {
		return nil, err
	}
	r := &rig{workers: []*remote{service}}
	r.apply = func(load workload.Load, saga workload.Saga) (workload.Sample, error) {
		body, _ := json.Marshal(saga) // strings
		return load.Run(s.ctx, func(ctx context.Context) error { return c.runSaga(ctx, "http://"+ingress+"/saga/run", body, saga) })
	}
	// The ingress learns of the service a moment later.
	return r, s.await(daemon, 100*time.Millisecond, func() error {
		_, err := r.run(workload.Load{Clients: 1, Count: 1}, workload.Succeeding)
		return err
	})
}

func freeAddresses(count int) (addresses []string, err error) {
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return nil, err
		}
		defer listener.Close() // not before all are chosen, so that they differ
		addresses = append(addresses, listener.Addr().String())
	}
	return addresses, nil
}

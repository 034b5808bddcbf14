package main

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"path/filepath"
	"sync"
	"time"

	"github.com/cschleiden/go-workflows/backend"
	"github.com/cschleiden/go-workflows/backend/history"
	"github.com/cschleiden/go-workflows/backend/monoprocess"
	"github.com/cschleiden/go-workflows/backend/sqlite"
	"github.com/cschleiden/go-workflows/client"
	"github.com/cschleiden/go-workflows/core"
	"github.com/cschleiden/go-workflows/worker"
	"github.com/cschleiden/go-workflows/workflow"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
	"github.com/sojourn-engine/sojourn/node"
)

// startGoWorkflows returns a function that runs one saga. SQLite keeps its
// default of a sync at each commit.
func startGoWorkflows(dir string, tally *workload.Tally) (func(context.Context) error, error) {
	quiet := sqlite.WithBackendOptions(backend.WithLogger(slog.New(slog.DiscardHandler)))
	store := &announcer{Backend: monoprocess.NewMonoprocessBackend(sqlite.NewSqliteBackend(filepath.Join(dir, "workflows.db"), quiet))}

	// There is one connection to the database, so more pollers only queue for it.
	options := worker.DefaultOptions
	options.WorkflowPollers, options.ActivityPollers = 1, 1
	options.WorkflowPollingInterval, options.ActivityPollingInterval = time.Millisecond, time.Millisecond
	w := worker.New(store, &options)
	step := func(_ context.Context, service string) error { return tally.Call(service) }
	saga := func(ctx workflow.Context) (node.State, error) {
		for _, service := range workload.Succeeding {
			if _, err := workflow.ExecuteActivity[any](ctx, workflow.DefaultActivityOptions, step, service).Get(ctx); err != nil {
				return "", err
			}
		}
		return node.Completed, nil
	}
	err := errors.Join(w.RegisterWorkflow(saga), w.RegisterActivity(step), w.Start(context.Background()))

	c := client.New(store)
	return func(ctx context.Context) error {
		id, finished := rand.Text(), make(chan struct{})
		store.waiting.Store(id, finished)
		instance, err := c.CreateWorkflowInstance(ctx, client.WorkflowInstanceOptions{InstanceID: id}, saga)
		if err != nil {
			return err
		}
		select {
		case <-finished:
		case <-ctx.Done():
			return ctx.Err()
		}
		state, err := client.GetWorkflowResult[node.State](ctx, c, instance, time.Minute)
		if err != nil {
			return err
		}
		return workload.Succeeding.CheckOutcome(state)
	}, err
}

// An announcer tells a client when its workflow has finished. The library's own
// client polls, which would cost it both latency and throughput.
type announcer struct {
	backend.Backend
	waiting sync.Map // instance id to chan struct{}
}

func (a *announcer) CompleteWorkflowTask(ctx context.Context, task *backend.WorkflowTask, state core.WorkflowInstanceState,
	executed, activities, timers []*history.Event, messages []*history.WorkflowEvent,
) error {
	err := a.Backend.CompleteWorkflowTask(ctx, task, state, executed, activities, timers, messages)
	if err == nil && state == core.WorkflowInstanceStateFinished {
		if finished, found := a.waiting.LoadAndDelete(task.WorkflowInstance.InstanceID); found {
			close(finished.(chan struct{}))
		}
	}
	return err
}

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
	"github.com/sojourn-engine/sojourn/internal/node/collector"
	"github.com/sojourn-engine/sojourn/node"
)

// A pace is how fast one kind of operation goes.
type pace struct {
	PerSecond   float64 `json:"perSecond"`   // with 64 in flight
	AloneMillis float64 `json:"aloneMillis"` // the median, with one in flight
}

type benchResult struct {
	Floor pace `json:"floor"`
	Sagas pace `json:"sagas"`
}

func benchCommand() *cobra.Command {
	var each time.Duration
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure how fast this device runs processes",
		Long: "Bench measures bare writes to the disk of the home folder, and then sagas of three steps that do\n" +
			"nothing, on a peer of its own with no network. It works in a temporary folder, which it removes.",
		Args: arguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if each <= 0 || each > time.Minute {
				return usagef("--time must be above zero and at most 1m")
			}
			home, err := homeOf(cmd)
			if err != nil {
				return err
			}
			ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			result, err := runBench(ctx, home, each)
			if err != nil {
				return exitError{exitFailed, fmt.Errorf("the benchmark failed: %w", err)}
			}
			return present(cmd, result, result.print)
		},
	}
	cmd.Flags().DurationVar(&each, "time", time.Second, "how long each of the four measurements lasts")
	return withJSON(cmd)
}

func runBench(ctx context.Context, home string, each time.Duration) (result benchResult, err error) {
	// Not the system's temporary folder, which may be in memory.
	if err := os.MkdirAll(home, 0o700); err != nil {
		return result, err
	}
	dir, err := os.MkdirTemp(home, "bench-")
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()

	floor, err := workload.OpenFloor(dir)
	if err != nil {
		return result, err
	}
	result.Floor, _, err = measurePace(ctx, each, floor.Write)
	if err = errors.Join(err, floor.Close()); err != nil {
		return result, err
	}

	var tally workload.Tally
	saga, definition := workload.Succeeding, workload.Succeeding.Definition()
	peer, err := node.Open(node.Config{Home: dir, Listen: []string{}, API: node.NoAPI, Services: tally.Services(saga[:]...)})
	if err != nil {
		return result, err
	}
	collector.RelaxUnderLoad()
	var count int
	result.Sagas, count, err = measurePace(ctx, each, func(ctx context.Context) error { return saga.Run(ctx, peer, definition, nil) })
	if err = errors.Join(err, peer.Close()); err != nil {
		return result, err
	}
	return result, saga.CheckCalls(tally.Take(), count)
}

// measurePace also returns how often it has run the operation.
func measurePace(ctx context.Context, each time.Duration, operation func(context.Context) error) (p pace, count int, err error) {
	alone, crowd := workload.Load{Clients: 1, Time: each}, workload.Load{Clients: workload.Crowd, Time: each}
	var samples [3]workload.Sample
	for i, load := range []workload.Load{crowd.WarmUp(), crowd, alone} {
		if samples[i], err = load.Run(ctx, operation); err != nil {
			return p, 0, err
		}
		count += samples[i].Count
	}
	return pace{samples[1].PerSecond(), 1000 * samples[2].P50.Seconds()}, count, nil
}

func (r benchResult) print(w io.Writer) {
	row := func(name string, p pace) []string {
		return []string{name, fmt.Sprintf("%.0f/s", p.PerSecond), fmt.Sprintf("%.2f ms", p.AloneMillis)}
	}
	bound := pace{r.Floor.PerSecond / workload.WritesPerSaga, r.Floor.AloneMillis * workload.WritesPerSaga}
	printTable(w, "", [][]string{
		{"", "64 IN FLIGHT", "ALONE (MEDIAN)"},
		row("bare writes", r.Floor),
		row("four of them, a saga's least", bound),
		row("sagas of three steps", r.Sagas),
	})
}

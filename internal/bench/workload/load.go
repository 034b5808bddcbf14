package workload

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Crowd is how many operations are in flight in a measurement of throughput.
const Crowd = 64

// A Load is a closed loop: each client begins an operation as its last one ends.
type Load struct {
	Clients int
	Count   int           // operations in all; if zero, as many as begin within Time
	Time    time.Duration // each client does at least one
}

// A Sample is what a load came to. Elapsed lasts until the last operation ended.
type Sample struct {
	Count        int
	Elapsed, P50 time.Duration
}

// PerSecond returns the throughput.
func (s Sample) PerSecond() float64 { return float64(s.Count) / s.Elapsed.Seconds() }

// Run applies the load to an operation, and stops at its first error.
func (l Load) Run(ctx context.Context, operation func(context.Context) error) (Sample, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var begun atomic.Int64
	var clients sync.WaitGroup
	latencies := make([][]time.Duration, l.Clients)
	start := time.Now()
	for i := range l.Clients {
		clients.Go(func() {
			for ctx.Err() == nil && (l.Count == 0 || begun.Add(1) <= int64(l.Count)) {
				before := time.Since(start)
				if err := operation(ctx); err != nil {
					stop(err)
				}
				after := time.Since(start)
				latencies[i] = append(latencies[i], after-before)
				if l.Count == 0 && after >= l.Time {
					return
				}
			}
		})
	}
	clients.Wait()
	elapsed := time.Since(start)
	if ctx.Err() != nil {
		return Sample{}, context.Cause(ctx)
	}
	all := slices.Concat(latencies...)
	return Sample{Count: len(all), Elapsed: elapsed, P50: Median(all)}, nil
}

// WarmUp returns the load to run first, so that files have grown, connections
// are open and caches are full.
func (l Load) WarmUp() Load { return Load{Clients: l.Clients, Time: l.Time / 4} }

// Median returns the middle of one or more values.
func Median[T ~int64 | ~float64](values []T) T {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

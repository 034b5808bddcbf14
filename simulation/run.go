package simulation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// Options say which seeds to play.
type Options struct {
	Seed  uint64 // the first
	Seeds int    // how many, counting up from it; default 1
	// Progress, if set, is called after each run, and never by two at a time.
	Progress func(runs, failed int)
}

// Run plays seeds on every processor. The report does not depend on how many
// there are. If ctx ends first, Run returns its error and a report of the runs
// so far.
func (s *Scenario) Run(ctx context.Context, options Options) (*Report, error) {
	unused := s.script()
	total, err := playSeeds(ctx, options, func(seed uint64) func(*tally) {
		record, verdict := s.of(seed).Play(seed, false)
		return func(t *tally) {
			unused = slices.DeleteFunc(unused, func(item scripted) bool { return item.usedIn(record) })
			t.add(seed, record, verdict)
		}
	})
	if total == nil {
		return nil, err
	}
	for _, item := range unused {
		total.Unused = append(total.Unused, item.name)
	}
	return total.report(), err
}

// playSeeds calls play on every processor, and what that returns on one at a time.
func playSeeds(ctx context.Context, options Options, play func(seed uint64) (count func(*tally))) (*tally, error) {
	if options.Seeds < 0 {
		return nil, errors.New("the number of seeds is negative")
	}
	seeds := uint64(max(1, options.Seeds))
	if seeds-1 > math.MaxUint64-options.Seed {
		return nil, errors.New("the last seed does not fit in 64 bits")
	}
	var (
		workers sync.WaitGroup
		taken   atomic.Uint64
		mu      sync.Mutex
		total   = newTally(options.Seed)
	)
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := taken.Add(1) - 1; i < seeds && ctx.Err() == nil; i = taken.Add(1) - 1 {
				count := play(options.Seed + i)
				mu.Lock()
				if count(total); options.Progress != nil {
					options.Progress(total.Runs, total.Failed)
				}
				mu.Unlock()
			}
		})
	}
	workers.Wait()
	if uint64(total.Runs) < seeds {
		return total, ctx.Err()
	}
	return total, nil
}

// A scripted is a rule or an action that a file's author has written.
type scripted struct {
	name   string
	usedIn func(*world.Record) bool
}

func (s *Scenario) script() (items []scripted) {
	if s.file == nil {
		return nil
	}
	for i := range s.file.Rules {
		items = append(items, scripted{fmt.Sprintf("rules[%d]", i), func(r *world.Record) bool { return r.Obeyed[i] }})
	}
	for i := range s.file.Actions {
		a := &s.file.Actions[i]
		items = append(items, scripted{fmt.Sprintf("actions[%d] (%s)", i, a.Kind), func(r *world.Record) bool { return r.Performed[a] }})
	}
	return items
}

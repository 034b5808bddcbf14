package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"
)

const (
	parkedProcesses = 100_000
	// trialTimeout is for an engine that is stuck.
	trialTimeout = 5 * time.Minute
)

// A lab is one run of the benchmark.
type lab struct {
	rows   []string
	rounds int
	time   time.Duration // of one measurement
	size   float64       // scales the counts of processes, steps, peers and connections

	parent                   string // of root
	restate, strace, sojourn string // programs; the first two may be missing
	profiles                 string
	progress                 io.Writer

	root    string
	figures figures
}

// A trial sets something up, records figures, and fails on a wrong result.
type trial struct {
	name    string
	measure func(*site) error
	// A trial that is long, or has rounds of its own, runs once.
	once bool
	// An engine runs once more, under strace.
	engine bool
}

func trials() (all []trial) {
	for _, e := range engines {
		all = append(all, trial{name: e.name, measure: e.measure, engine: true})
	}
	return append(all,
		trial{name: "scale", measure: scale},
		trial{name: "hop", measure: hop, once: true},
		trial{name: "idle", measure: idle, once: true},
		trial{name: "parked", measure: parked, once: true},
		trial{name: "overload", measure: overload, once: true},
		trial{name: "soak", measure: soak, once: true},
	)
}

func trialNames() (names []string) {
	for _, t := range trials() {
		names = append(names, t.name)
	}
	return names
}

// run takes the chosen trials in turn, round after round, so that a slow minute
// of the machine falls on all engines alike. A trial that fails loses its
// figures, and the others go on.
func (l *lab) run(ctx context.Context) (err error) {
	if l.root, err = os.MkdirTemp(l.parent, "sojourn-bench-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(l.root)) }()
	chosen := slices.DeleteFunc(trials(), func(t trial) bool {
		return !slices.Contains(l.rows, t.name) || t.name == "restate" && l.restate == ""
	})
	failed := map[string]bool{}
	pass := func(title string, traced bool, includes func(trial) bool) {
		for _, t := range chosen {
			if !includes(t) || failed[t.name] || ctx.Err() != nil {
				continue
			}
			fmt.Fprintf(l.progress, "%s: %s\n", title, t.name)
			if wrong := l.try(ctx, t, traced); wrong != nil {
				failed[t.name], err = true, errors.Join(err, fmt.Errorf("%s: %w", t.name, wrong))
				l.figures.dropBy(t.name)
			}
		}
	}
	for round := range l.rounds {
		pass(fmt.Sprintf("round %d", round+1), false, func(t trial) bool { return !t.once })
	}
	pass("syncs", true, func(t trial) bool { return t.engine && l.strace != "" })
	pass("once", false, func(t trial) bool { return t.once })
	return errors.Join(err, ctx.Err())
}

func (l *lab) try(ctx context.Context, t trial, traced bool) (err error) {
	ctx, cancel := context.WithTimeout(ctx, trialTimeout+50*l.time)
	defer cancel()
	s := &site{lab: l, ctx: ctx, trial: t.name, traced: traced}
	if s.dir, err = os.MkdirTemp(l.root, t.name); err != nil {
		return err
	}
	if err = t.measure(s); err != nil {
		err = fmt.Errorf("%w%s", errors.Join(err, ctx.Err()), s.lastWords())
	}
	return errors.Join(err, s.close())
}

// sized scales a count, and leaves enough to take a tenth of.
func (l *lab) sized(count int) int { return max(10, int(l.size*float64(count))) }

func (s *site) record(name, unit string, value float64) {
	s.figures.add(s.trial, name, unit, value)
	fmt.Fprintf(s.progress, "  %s = %s\n", name, quantity(value, unit))
}

func millis(d time.Duration) float64 { return 1000 * d.Seconds() }

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/simulation"
)

type simFlags struct {
	simulation.Options
	random, partners bool
	html, shrink     string
}

type simResult struct {
	*simulation.Report
	// These are about the first seed that failed.
	Replay string `json:"replay,omitempty"`
	Shrunk string `json:"shrunk,omitempty"`
}

func simCommand() *cobra.Command {
	var flags simFlags
	cmd := withProcess(withJSON(&cobra.Command{
		Use:   "sim [FILE]",
		Short: "Play a scenario, a definition or random scenarios on a simulated network with faults",
		Example: `  sojourn sim trip.sim.yaml                 the trace of one run
  sojourn sim trip.sim.yaml --seeds 1000    a summary of many
  sojourn sim order.bpmn                    a definition, on made-up peers
  sojourn sim --random --seeds 2000         test the engine itself`,
		Args: arguments,
		RunE: func(cmd *cobra.Command, args []string) error { return simulate(cmd, args, flags) },
	}))
	cmd.Flags().BoolVar(&flags.random, "random", false, "make up a process, peers and faults for each seed")
	cmd.Flags().BoolVar(&flags.partners, "partners", false, "with --random, make up a transaction of outside services instead")
	cmd.Flags().Uint64Var(&flags.Seed, "seed", 0, "the first seed (default the scenario's, else 1)")
	cmd.Flags().IntVar(&flags.Seeds, "seeds", 1, "how many seeds to play")
	cmd.Flags().StringVar(&flags.html, "html", "", "write a timeline of the first seed that fails, else of the first, to this `file`")
	cmd.Flags().StringVar(&flags.shrink, "shrink", "", "write the shrunk scenario of a failure to this `file` (default a temporary one)")
	return cmd
}

func simulate(cmd *cobra.Command, args []string, flags simFlags) error {
	if flags.random == (len(args) == 1) {
		return usagef("give either a scenario file or --random")
	}
	if flags.Seeds < 1 {
		return usagef("--seeds must be 1 or more")
	}
	if flags.partners {
		return simulatePartners(cmd, flags)
	}
	for flag, path := range map[string]string{"html": flags.html, "shrink": flags.shrink} {
		if len(args) == 1 && sameFile(path, args[0]) {
			return usagef("--%s would overwrite the scenario", flag)
		}
	}
	scenario, source, err := loadScenario(cmd, args)
	if err != nil {
		return err
	}
	if !cmd.Flag("seed").Changed {
		flags.Seed = scenario.Seed()
	}
	if flags.random && os.Getenv("GOGC") == "" {
		// A random run keeps a few megabytes, and makes much garbage.
		defer debug.SetGCPercent(debug.SetGCPercent(800))
	}
	report, interrupted := playSeeds(cmd, scenario.Run, flags.Options)
	if report == nil {
		return interrupted
	}
	result, shown := simResult{Report: report}, flags.Seed
	if report.Failed > 0 {
		shown = report.Violations[0].Seed
		result.Replay = fmt.Sprintf("sojourn sim %s --seed %d", source, shown)
	}
	out := cmd.OutOrStdout()
	if !wantsJSON(cmd) {
		if flags.Seeds > 1 {
			printTotals(out, report)
		} else if err := scenario.Trace(shown).WriteText(out); err != nil {
			return err
		}
		printVerdict(out, result)
	}

	// A file that cannot be written must not cost the result of a long search.
	var unwritten error
	if flags.html != "" {
		unwritten = writeTimeline(flags.html, scenario.Trace(shown))
	}
	if report.Failed > 0 && interrupted == nil {
		result.Shrunk, err = writeShrunk(cmd.Context(), scenario, shown, flags.shrink)
		unwritten = errors.Join(unwritten, err)
	}
	err = errors.Join(unwritten, present(cmd, result, func(w io.Writer) {
		if result.Shrunk != "" {
			printLine(w, "shrunk: sojourn sim %s", shellPath(result.Shrunk))
		}
	}))
	if report.Failed > 0 || interrupted != nil {
		return exitError{exitFailed, errors.Join(interrupted, err)}
	}
	return err
}

func simulatePartners(cmd *cobra.Command, flags simFlags) error {
	if !flags.random || flags.html != "" || flags.shrink != "" || pickedProcess(cmd) != "" {
		return usagef("--partners goes with --random, and not with --html, --shrink or --process")
	}
	if !cmd.Flag("seed").Changed {
		flags.Seed = 1
	}
	report, interrupted := playSeeds(cmd, simulation.RunPartners, flags.Options)
	if report == nil {
		return interrupted
	}
	result := simResult{Report: report}
	if report.Failed > 0 {
		result.Replay = fmt.Sprint("sojourn sim --random --partners --seed ", report.Violations[0].Seed)
	}
	err := present(cmd, result, func(w io.Writer) {
		if flags.Seeds > 1 {
			printTotals(w, report)
		} else {
			fmt.Fprintln(w, strings.Join(simulation.TracePartners(flags.Seed), "\n"))
		}
		printVerdict(w, result)
	})
	if report.Failed > 0 || interrupted != nil {
		return exitError{exitFailed, errors.Join(interrupted, err)}
	}
	return err
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// playSeeds stops at an interrupt, and then has a report as well as an error.
func playSeeds(cmd *cobra.Command, run func(context.Context, simulation.Options) (*simulation.Report, error), options simulation.Options) (*simulation.Report, error) {
	ctx := cmd.Context()
	if options.Seeds > 1 {
		var stop, erase func()
		ctx, stop = signal.NotifyContext(ctx, os.Interrupt)
		defer stop()
		context.AfterFunc(ctx, stop) // a second interrupt does not wait for the runs under way
		options.Progress, erase = progressBar(cmd.ErrOrStderr(), options.Seeds)
		defer erase()
	}
	report, err := run(ctx, options)
	if report != nil && err != nil {
		err = fmt.Errorf("interrupted after %d of %d runs", report.Runs, options.Seeds)
	}
	return report, err
}

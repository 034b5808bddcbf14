// Bench measures Sojourn beside bare bbolt, go-workflows and Restate, and holds
// the results against the project's targets. It runs on Linux:
//
//	go -C bench run .
//
// docs/performance.md gives the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

func main() {
	serveIfWorker()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	if stop(); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// run fails on a wrong result. A missed target is only reported.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	l := &lab{progress: stderr, figures: figures{}}
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	rows := flags.String("rows", strings.Join(trialNames(), ","), "what to measure")
	flags.IntVar(&l.rounds, "rounds", 3, "how many samples a median is taken of")
	flags.DurationVar(&l.time, "time", 1500*time.Millisecond, "how long one sample lasts; idle lasts 10 times as long, and soak 15")
	flags.Float64Var(&l.size, "size", 1, "scales the counts of parked processes, steps, branches, peers and connections")
	flags.StringVar(&l.parent, "dir", "/var/tmp", "a `folder` on the disk to measure")
	flags.StringVar(&l.restate, "restate", os.Getenv("RESTATE_SERVER"), "the restate-server `program` (default $RESTATE_SERVER, else from PATH)")
	flags.StringVar(&l.sojourn, "sojourn", "", "the sojourn `program` for idle and parked (default: built from this checkout)")
	flags.StringVar(&l.profiles, "profiles", "", "write a CPU profile of each load into this `folder`")
	syncs := flags.Bool("syncs", true, "count syncs with strace")
	asJSON := flags.Bool("json", false, "print JSON, with every sample")
	page := flags.String("write", "", "put the tables into this Markdown `page`, and the chart beside it")
	if err := flags.Parse(args); err != nil {
		return err
	}
	l.rows = strings.Split(*rows, ",")
	if flags.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q", flags.Arg(0))
	}
	if err := l.prepare(*syncs); err != nil {
		return err
	}
	if *page != "" {
		if _, _, err := splitPage(*page); err != nil {
			return err
		}
	}

	err := l.run(ctx)
	r := l.report()
	if *page != "" && err == nil {
		err = r.writePage(*page)
	}
	if *asJSON {
		return errors.Join(err, r.writeJSON(stdout))
	}
	fmt.Fprint(stdout, r.markdown())
	if len(r.Unmeasured) > 0 {
		fmt.Fprintf(stdout, "\n%d targets were not measured.\n", len(r.Unmeasured))
	}
	return err
}

// prepare checks the flags, and finds the programs.
func (l *lab) prepare(syncs bool) (err error) {
	for _, row := range l.rows {
		if !slices.Contains(trialNames(), row) {
			return fmt.Errorf("there is no row %q, only %s", row, strings.Join(trialNames(), ", "))
		}
	}
	if l.rounds < 1 || l.time <= 0 || !(l.size > 0 && l.size <= 3) {
		return errors.New("-rounds, -time and -size must be above zero, and -size at most 3")
	}
	find := func(program, loss string) string {
		path, err := exec.LookPath(program)
		if err != nil {
			fmt.Fprintf(l.progress, "%s is not installed, so %s\n", program, loss)
		}
		return path
	}
	if l.restate == "" && slices.Contains(l.rows, "restate") {
		l.restate = find("restate-server", "Restate is left out")
	}
	if syncs {
		l.strace = find("strace", "syncs are not counted")
	}
	// Children run in folders of their own.
	for _, path := range []*string{&l.parent, &l.restate, &l.sojourn, &l.profiles} {
		if *path == "" {
			continue
		}
		if *path, err = filepath.Abs(*path); err != nil {
			return err
		}
		if _, err := os.Stat(*path); err != nil {
			return err
		}
	}
	return nil
}

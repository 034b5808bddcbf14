package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/sojourn-engine/sojourn/simulation"
)

// printTotals prints what many runs came to.
func printTotals(w io.Writer, r *simulation.Report) {
	printCounts(w, "outcomes", r.Outcomes)
	printCounts(w, "errors", r.Errors)
	printCounts(w, "faults", r.Faults)
	printCounts(w, "constructs", r.Constructs)
	printCounts(w, "isolation", r.Isolation)
	printCounts(w, "messages", r.Letters)
	printCounts(w, "exemptions", r.Exemptions)
	number := func(n int64) string { return strconv.FormatInt(n, 10) }
	duration := func(ms int64) string { return (time.Duration(ms) * time.Millisecond).String() }
	row := func(name string, s simulation.Spread, format func(int64) string) []string {
		return []string{name, format(s.Min), format(s.Median), format(s.P99), format(s.Max)}
	}
	printTable(w, "", [][]string{
		{"", "min", "median", "p99", "max"},
		row("duration", r.Milliseconds, duration),
		row("messages", r.Messages, number),
		row("bytes sent", r.BytesSent, number),
		row("bytes written", r.BytesWritten, number),
	})
	if r.Compared > 0 {
		fmt.Fprintln(w)
		printLine(w, "compared with the interpreter: %d", r.Compared)
	}
}

// printCounts prints counts by name, in as many columns as fit a narrow terminal.
func printCounts(w io.Writer, title string, counts map[string]int) {
	const columns = 3
	if len(counts) == 0 {
		return
	}
	names := slices.Sorted(maps.Keys(counts))
	rows := make([][]string, (len(names)+columns-1)/columns)
	width := len(strconv.Itoa(slices.Max(slices.Collect(maps.Values(counts)))))
	for i, name := range names {
		rows[i%len(rows)] = append(rows[i%len(rows)], fmt.Sprintf("%*d %s", width, counts[name], name))
	}
	printLine(w, "%s", title)
	printTable(w, "  ", rows)
	fmt.Fprintln(w)
}

// printVerdict prints the first violations, and the line that sums up.
func printVerdict(w io.Writer, r simResult) {
	const most = 20
	fmt.Fprintln(w)
	shown := r.Violations
	if r.Runs > 1 {
		shown = slices.CompactFunc(slices.Clone(shown), func(a, b simulation.Violation) bool { return a.Seed == b.Seed })
	}
	for _, v := range shown[:min(len(shown), most)] {
		// A panic comes with its stack, which only a single run has room for.
		lines := strings.Split(strings.TrimSpace(v.Detail), "\n")
		printLine(w, "VIOLATION seed %d, %s: %s", v.Seed, v.Rule, lines[0])
		for i := 1; i < len(lines) && r.Runs == 1; i++ {
			printLine(w, "  %s", strings.ReplaceAll(lines[i], "\t", "  "))
		}
	}
	for _, item := range r.Unused {
		printLine(w, "warning: %s had no part in any run", item)
	}
	runs, verdict := fmt.Sprintf("%d runs from seed %d", r.Runs, r.Seed), "no violation"
	if r.Runs == 1 {
		runs = fmt.Sprint("seed ", r.Seed)
	}
	if r.Failed > 0 {
		verdict = fmt.Sprint(r.Failed, " failed")
	}
	printLine(w, "%s: %s, digest %s", runs, verdict, r.Digest)
	if r.Replay != "" {
		printLine(w, "replay: %s", r.Replay)
	}
}

// progressBar returns what draws a bar on a terminal, or nil, and what erases it.
func progressBar(w io.Writer, total int) (draw func(runs, failed int), erase func()) {
	const width, interval, clearLine = 30, 100 * time.Millisecond, "\r\x1b[K"
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil, func() {}
	}
	start := time.Now()
	drawn := start
	return func(runs, failed int) {
		if time.Since(drawn) < interval {
			return
		}
		drawn = time.Now()
		bar := strings.Repeat("#", int(width*float64(runs)/float64(total)))
		fmt.Fprintf(w, "%s[%-*s] %d/%d, %d failed, %.0f a second", clearLine, width, bar, runs, total, failed, float64(runs)/drawn.Sub(start).Seconds())
	}, func() { fmt.Fprint(w, clearLine) }
}

func writeTimeline(path string, trace *simulation.Trace) error {
	var page bytes.Buffer
	if err := trace.WriteHTML(&page); err != nil {
		return err
	}
	return os.WriteFile(path, page.Bytes(), 0o666)
}

// writeShrunk returns the path that it has written. An interrupt ends the
// shrinking early, and what there is by then is written.
func writeShrunk(ctx context.Context, scenario *simulation.Scenario, seed uint64, path string) (string, error) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	context.AfterFunc(ctx, stop)
	text, err := scenario.Shrink(ctx, seed)
	if err != nil {
		return "", err
	}
	var file *os.File
	if path == "" {
		file, err = os.CreateTemp("", fmt.Sprintf("seed-%d-*.sim.yaml", seed))
	} else {
		file, err = os.Create(path)
	}
	if err != nil {
		return "", err
	}
	_, err = file.Write(text)
	if err = errors.Join(err, file.Close()); err != nil {
		return "", err
	}
	return file.Name(), nil
}

var needsNoQuotes = regexp.MustCompile(`^[\w./@+:-]+$`)

// shellPath writes a path so that a shell passes it on as one argument, and no flag.
func shellPath(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	return shellWord(path)
}

func shellWord(word string) string {
	if needsNoQuotes.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

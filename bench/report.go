package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

// A report is the result of a run, and its JSON form.
type report struct {
	Setting    string    `json:"setting"`
	Targets    []verdict `json:"targets"`
	Unmeasured []string  `json:"unmeasured,omitempty"`
	Figures    figures   `json:"figures"`
}

func (l *lab) report() report {
	r := report{Setting: l.setting(), Figures: l.figures}
	r.Targets, r.Unmeasured = l.verdicts()
	return r
}

func (l *lab) setting() string {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo")
	if match := regexp.MustCompile(`model name\s*: (.+)`).FindSubmatch(info); match != nil {
		processor = string(match[1])
	}
	programs := runtime.Version()
	if _, ran := l.figures["restate.64"]; ran {
		version, _ := exec.Command(l.restate, "--version").Output()
		programs += " and " + strings.TrimSpace(string(version))
	}
	return fmt.Sprintf("Measured on %s, on %d cores (%s) under Linux, with %s and `-rounds %d -time %v -size %v`.",
		time.Now().Format(time.DateOnly), runtime.NumCPU(), processor, programs, l.rounds, l.time, l.size)
}

func (r report) writeJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// markdown returns the tables, padded so that they read well in a terminal too.
func (r report) markdown() string {
	targets := [][]string{{"Work", "Measured", "From", "Target", "Result"}}
	for _, v := range r.Targets {
		bound, result := "at most ", "**missed**"
		if v.AtLeast {
			bound = "at least "
		}
		if v.Met {
			result = "met"
		}
		targets = append(targets, []string{v.Work, quantity(v.Value, v.Unit), v.From, bound + quantity(v.Target, v.Unit), result})
	}
	isolation := slices.IndexFunc(engines, func(e engine) bool { return e.name == "no-conflicts" })
	return r.Setting + "\n" + table(targets) + r.speeds("Engine", engines[:isolation]) + r.speeds("Isolation, embedded", engines[isolation:])
}

func (r report) speeds(title string, engines []engine) string {
	rows := [][]string{{title, "64 in flight", "Lowest and highest", "Failing", "Alone", "Syncs each at 64", "Syncs each alone"}}
	f := r.Figures
	for _, e := range engines {
		if samples := f[e.name+".64"].Samples; len(samples) > 0 {
			rows = append(rows, []string{
				e.title, f.show(e.name + ".64"), number(slices.Min(samples)) + " to " + number(slices.Max(samples)),
				f.show(e.name + ".failing"), f.show(e.name + ".alone"), f.show(e.name + ".64.syncs"), f.show(e.name + ".alone.syncs"),
			})
		}
	}
	return table(rows)
}

// table leaves out the columns that have only a heading.
func table(rows [][]string) string {
	if len(rows) == 1 {
		return ""
	}
	lines := make([]string, len(rows))
	rule := ""
	for column := range rows[0] {
		if !slices.ContainsFunc(rows[1:], func(row []string) bool { return row[column] != "" }) {
			continue
		}
		width := 0
		for _, row := range rows {
			width = max(width, utf8.RuneCountInString(row[column]))
		}
		for i, row := range rows {
			lines[i] += fmt.Sprintf("| %-*s ", width, row[column])
		}
		rule += "|" + strings.Repeat("-", width+2)
	}
	return "\n" + strings.Join(slices.Insert(lines, 1, rule), "|\n") + "|\n"
}

// The generated part of a page lies between these.
const (
	beginMark = "<!-- figures: written by bench -->\n"
	endMark   = "<!-- end of figures -->\n"
)

// splitPage returns what stands before and after the figures of a page.
func splitPage(path string) (before, after string, err error) {
	page, err := os.ReadFile(path)
	if err != nil {
		return "", "", err
	}
	before, rest, _ := strings.Cut(string(page), beginMark)
	_, after, found := strings.Cut(rest, endMark)
	if !found {
		return "", "", fmt.Errorf("%s lacks the lines %q and %q", path, beginMark, endMark)
	}
	return before + beginMark, endMark + after, nil
}

// writePage replaces the figures in a Markdown page, and the chart beside it.
func (r report) writePage(path string) error {
	before, after, err := splitPage(path)
	if err != nil {
		return err
	}
	chart := strings.TrimSuffix(path, ".md") + ".svg"
	if err := os.WriteFile(chart, []byte(r.chart()), 0o644); err != nil {
		return err
	}
	text := fmt.Sprintf("\n![Sagas a second, by engine](%s)\n\n%s\n", filepath.Base(chart), r.markdown())
	if len(r.Unmeasured) > 0 {
		text += "Not measured: " + strings.Join(r.Unmeasured, "; ") + ".\n\n"
	}
	return os.WriteFile(path, []byte(before+text+after), 0o644)
}

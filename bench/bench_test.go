package main

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
)

func TestMain(m *testing.M) {
	serveIfWorker()
	os.Exit(m.Run())
}

// Restate and strace take part where they are installed.
func TestEveryRowRunsAtATinySize(t *testing.T) {
	dir := t.TempDir()
	// Built as the other tests build it, since a release build compiles everything anew.
	sojourn := filepath.Join(dir, "sojourn")
	output, err := exec.Command("go", "build", "-C", "..", "-o", sojourn, "./cmd/sojourn").CombinedOutput()
	require.NoError(t, err, "%s", output)
	page := filepath.Join(dir, "page.md")
	require.NoError(t, os.WriteFile(page, []byte("before\n"+beginMark+"stale\n"+endMark+"after\n"), 0o600))

	var stdout bytes.Buffer
	args := []string{"-rounds", "1", "-time", "20ms", "-size", "0.02", "-dir", dir, "-sojourn", sojourn, "-write", page, "-json"}
	require.NoError(t, run(t.Context(), args, &stdout, io.Discard))
	var r report
	require.NoError(t, json.Unmarshal(stdout.Bytes(), &r))
	for _, work := range r.Unmeasured {
		// What so small a process adds to the heap can be lost in the noise.
		require.Regexp(t, `Restate|^100 (steps|branches) to 10: heap`, work)
	}
	if _, err := exec.LookPath("strace"); err == nil {
		require.InDelta(t, 2, r.Figures.get("floor.alone.syncs"), 1, "bbolt syncs its pages and then its root")
	}

	text, err := os.ReadFile(page)
	require.NoError(t, err)
	require.Regexp(t, `(?s)^before\n.*\| Sojourn, three daemons .*\nafter\n$`, string(text))
	require.NotContains(t, string(text), "stale")
	svg, err := os.ReadFile(filepath.Join(dir, "page.svg"))
	require.NoError(t, err)
	var chart struct {
		Texts []string `xml:"text"`
	}
	require.NoError(t, xml.Unmarshal(svg, &chart))
	require.Contains(t, chart.Texts, number(r.Figures.get("embedded.64")))

	left, err := filepath.Glob(filepath.Join(dir, "sojourn-bench-*"))
	require.NoError(t, err)
	require.Empty(t, left)
}

func TestVerdictsFollowTheMedians(t *testing.T) {
	l := &lab{size: 1, figures: figures{}}
	for name, samples := range map[string][]float64{
		"daemon.64": {9000, 4900, 100}, "restate.64": {1000},
		"embedded.64": {5000}, "floor.64": {40_000},
		"embedded.alone": {2}, "floor.alone": {0.25},
		"idle.rss": {30},
	} {
		for _, sample := range samples {
			l.figures.add("", name, "", sample)
		}
	}
	judged, unmeasured := l.verdicts()
	var results []any
	for _, v := range judged {
		results = append(results, v.Value, v.Met)
	}
	require.Equal(t, []any{4.9, false, 0.5, true, 2.0, false, 30.0, true}, results)
	require.Contains(t, unmeasured, "Embedded, to go-workflows")
	require.Equal(t, 2, strings.Count(l.report().markdown(), "missed"))
}

func TestASagaThatCallsNoServiceIsCaught(t *testing.T) {
	l := &lab{root: t.TempDir()}
	err := l.try(t.Context(), trial{measure: func(s *site) error {
		r, err := oneDaemonRig(s)
		require.NoError(t, err)
		r.apply = func(workload.Load, workload.Saga) (workload.Sample, error) { return workload.Sample{Count: 1}, nil }
		_, err = r.run(workload.Load{}, workload.Succeeding)
		return err
	}}, false)
	require.ErrorContains(t, err, "1 sagas made the calls map[]")
}

func TestThePerformancePageCanBeWritten(t *testing.T) {
	_, _, err := splitPage("../docs/performance.md")
	require.NoError(t, err)
}

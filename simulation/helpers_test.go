package simulation

import (
	"os"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/simulation/internal/scenario"
)

// gcPercent suits runs that keep little and allocate much.
const gcPercent = 400

func TestMain(m *testing.M) {
	debug.SetGCPercent(gcPercent)
	m.Run()
}

func parse(t testing.TB, text string) *Scenario {
	t.Helper()
	file, _, err := scenario.Read("scenario", []byte(text), func(string) (string, []byte, error) { return "", nil, os.ErrNotExist })
	require.NoError(t, err)
	return &Scenario{file: file}
}

// pass plays seeds from the scenario's own, and demands that none fails.
func pass(t *testing.T, s *Scenario, seeds int) *Report {
	t.Helper()
	report, err := s.Run(t.Context(), Options{Seed: s.Seed(), Seeds: seeds})
	require.NoError(t, err)
	require.Equal(t, seeds, report.Runs)
	if report.Failed > 0 {
		t.Fatalf("%d of %d seeds fail, first %+v", report.Failed, seeds, report.Violations[0])
	}
	return report
}

func slow() bool { return os.Getenv("SOJOURN_SLOW") == "1" }

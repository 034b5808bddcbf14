package simulation

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// eachFile runs a subtest for every scenario file that matches.
func eachFile(t *testing.T, pattern string, test func(*testing.T, *Scenario)) {
	paths, err := filepath.Glob(pattern)
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".yaml"), func(t *testing.T) {
			s, err := Load(path)
			require.NoError(t, err)
			test(t, s)
		})
	}
}

// passAsScripted also demands that every scripted fault struck in every run: a
// scenario whose trigger never fires proves nothing.
func passAsScripted(t *testing.T, s *Scenario) {
	const seeds = 20
	require.NotEmpty(t, s.file.Expect)
	report, scripted := pass(t, s, seeds), map[string]int{}
	assert.Empty(t, report.Unused)
	for _, a := range s.file.Actions {
		switch {
		case a.Kind == world.Resolve:
			scripted["resolve "+a.Name] += seeds
		case a.Kind == world.Undo:
			scripted[strings.TrimSpace("undo "+a.Name)] += seeds
		case a.Kind == world.Cancel, !a.Kind.IsRequest():
			scripted[string(a.Kind)] += seeds
		}
	}
	for kind, count := range scripted {
		assert.Equal(t, count, report.Faults[kind], kind)
	}
}

func TestKnownKindsOfFailure(t *testing.T) {
	t.Parallel()
	eachFile(t, "testdata/failures/*.yaml", passAsScripted)
}

func TestExamples(t *testing.T) {
	t.Parallel()
	eachFile(t, "../examples/*/*.sim.yaml", passAsScripted)
}

// Each of these once showed a bug with its own seed. The seeds after it keep it
// of use when a change in the engine shifts the timing.
func TestRegressions(t *testing.T) {
	t.Parallel()
	eachFile(t, "testdata/regressions/*.yaml", func(t *testing.T, s *Scenario) { pass(t, s, 10) })
}

// Forty sites of 25 peers, each with a process that visits every one of them.
func TestAThousandPeersInSmallSites(t *testing.T) {
	t.Parallel()
	const sites, sensors = 40, 24
	var peers, links, processes, expect, items string
	for i := range sensors {
		items += fmt.Sprint(i+1, ",")
	}
	for i := range sites {
		peers += fmt.Sprintf("{name: hub%d}, {name: site%[1]d, copies: %d, services: {measure: {undo: true}}},", i, sensors)
		links += fmt.Sprintf("{a: hub%d, b: site%[1]d},", i)
		processes += fmt.Sprintf(`{peer: hub%d, definition: {dpdl: 1, name: survey, steps: [{id: all, each: {in: "[%s]", as: n, steps: [
  {id: measure, call: measure, peer: "site%[1]d-${n}"}]}}]}},`, i, items)
		expect += fmt.Sprintf("{process: %d, state: completed, stands: [%s]},", i, strings.Repeat("measure,", sensors))
	}
	s := parse(t, fmt.Sprintf("peers: [%s]\nlinks: [%s]\nprocesses: [%s]\nexpect: [%s]\nnetwork: {loss: 0.05}", peers, links, processes, expect))
	require.Len(t, s.file.Peers, 1000)
	pass(t, s, 1)
}

func TestAThousandPeersInOneSite(t *testing.T) {
	t.Parallel()
	if !slow() {
		t.Skip("a million cards change hands; set SOJOURN_SLOW=1")
	}
	eachFile(t, "testdata/thousand-peers.yaml", func(t *testing.T, s *Scenario) { pass(t, s, 1) })
}

func TestKillAtEachWriteOfARollback(t *testing.T) {
	t.Parallel()
	s, err := Load("testdata/failures/undo-order.yaml")
	require.NoError(t, err)
	for _, peer := range s.file.Peers {
		kills := 0
		for write, struck := 1, true; struck; write++ {
			struck = false
			for _, durable := range []bool{false, true} {
				s.file.Actions = []world.Action{{Kind: world.Crash, Peer: peer.Name, Trigger: &world.Trigger{Write: write, Answered: durable}}}
				record, verdict := s.file.Play(1, false)
				require.Empty(t, verdict.Violations, "%s killed at write %d, durable: %v", peer.Name, write, durable)
				kills += record.Faults["crash"]
				struck = struck || record.Faults["crash"] > 0
			}
		}
		t.Logf("%s was killed %d times", peer.Name, kills)
		assert.GreaterOrEqual(t, kills, 8, peer.Name)
	}
}

func TestAnActionThatWouldDoNothingIsReportedAsUnused(t *testing.T) {
	report, err := parse(t, `
peers: [{name: van}]
processes: [{peer: van, definition: {dpdl: 1, name: nap, steps: [{id: nap, sleep: 1m}]}}]
actions:
  - {kind: restore, peer: van, at: 1s}
  - {kind: upgrade, peer: van, at: 2s}
  - {kind: backup, peer: van, at: 3s}
  - {kind: restore, peer: van, at: 4s}
`).Run(t.Context(), Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{"actions[0] (restore)", "actions[1] (upgrade)"}, report.Unused)
}

package judge_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
	"github.com/sojourn-engine/sojourn/simulation/internal/scenario"
)

func TestEachExemptionQuotesTheManual(t *testing.T) {
	names := map[string]bool{}
	for _, e := range judge.Exemptions {
		page, err := os.ReadFile(filepath.Join("../../../docs", e.Page))
		require.NoError(t, err, e.Name)
		unwrapped := strings.Join(strings.Fields(string(page)), " ")
		assert.True(t, strings.Contains(unwrapped, e.Sentence), "%s: %s does not say %q", e.Name, e.Page, e.Sentence)
		assert.GreaterOrEqual(t, len(strings.Fields(e.Sentence)), 5, "%s quotes too little to say anything", e.Name)
		// The checker's own description cannot speak for the product.
		assert.Equal(t, e.Ground == judge.Unobservable, e.Page == "simulator.md", e.Name)
		assert.False(t, names[e.Name], "%s is in the table twice", e.Name)
		names[e.Name] = true
	}
}

func read(t *testing.T, path string) *scenario.Scenario {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	s, _, err := scenario.Read(path, text, nil)
	require.NoError(t, err)
	return s
}

// Once the engine is mended this fails, and the exemption has to go.
func TestEachKnownFaultStillShows(t *testing.T) {
	for _, e := range judge.Exemptions {
		if e.Ground != judge.KnownFault {
			continue
		}
		s := read(t, "../../testdata/expected-failures/"+strings.TrimPrefix(e.Name, "known fault: ")+".yaml")
		// The seeds after its own keep it of use when a change shifts the timing.
		shown := false
		for seed := s.Seed; seed < s.Seed+50 && !shown; seed++ {
			record, verdict := s.Play(seed, false)
			require.Empty(t, verdict.Violations, e.Name)
			shown = verdict.Excused[e.Name] > 0 && len(judge.CheckStrictly(record).Violations) > 0
		}
		assert.True(t, shown, e.Name)
	}
}

func TestAnExemptionIsCountedWhereItAvertsAViolation(t *testing.T) {
	l := play(t, fails)
	assert.Empty(t, judge.Check(l.Record).Excused)

	l.a.Reversed, l.status.Kept, l.Processes[0].Skipped = false, []agent.Kept{{Effect: l.a.Name}}, true
	l.Processes[0].Reasons.Kept = map[string][]reason.Code{l.a.Name: {reason.Skipped}}
	verdict := judge.Check(l.Record)
	assert.Empty(t, verdict.Violations)
	assert.Equal(t, map[string]int{"skipped": 1}, verdict.Excused)
}

func TestVerdictsDoNotDependOnProse(t *testing.T) {
	var paths []string
	for _, pattern := range []string{"isolation/*", "failures/guard-keeps-*", "regressions/*skipped*", "regressions/lost-call-*", "regressions/*lost-with-*"} {
		matches, err := filepath.Glob("../../testdata/" + pattern)
		require.NoError(t, err)
		require.NotEmpty(t, matches, pattern)
		paths = append(paths, matches...)
	}
	used := map[string]bool{}
	for _, path := range paths {
		s := read(t, path)
		record, want := s.Play(max(s.Seed, 1), false)
		for i := range record.Processes {
			garble(&record.Processes[i].Status)
		}
		assert.Equal(t, want, judge.Check(record), path)
		for name := range want.Excused {
			used[name] = true
		}
	}
	for _, name := range []string{"skipped", "call in doubt", "on a lost peer"} {
		assert.True(t, used[name], "no scenario needs the code behind %q", name)
	}
}

// garble replaces all prose. It leaves a word, since a fault must say something.
func garble(s *agent.Status) {
	const word = "something"
	for i := range s.Kept {
		s.Kept[i].Reason = word
	}
	for i := range s.Waiting {
		s.Waiting[i].Reason = word
	}
	for i := range s.Trail {
		s.Trail[i].Note = word
	}
	if s.Error != nil {
		s.Error.Message = word
	}
}

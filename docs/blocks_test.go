package docs

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/testing/manual"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation"
)

var checks = map[manual.Kind]func(*testing.T, *manual.Block){
	manual.Definition:   playDefinition,
	manual.Scenario:     playScenario,
	manual.Choreography: loadChoreography,
	manual.Settings:     loadSettings,
	manual.JSON:         decodeAnswer,
	manual.Go:           findInExamples,
	manual.Imports:      compareWithImports,
}

// elsewhere are the kinds that cmd/sojourn/e2e runs, and the one that nothing does.
var elsewhere = []manual.Kind{manual.Session, manual.Output, manual.Input, manual.Excused}

func TestEveryBlockIsChecked(t *testing.T) {
	count := map[manual.Kind]int{}
	for _, page := range pages(t) {
		for _, block := range page.Blocks {
			kind := block.Kind()
			count[kind]++
			if block.File != "" {
				assert.Contains(t, page.Prose, "`"+block.File+"`", "%s: the reader is not told to save it", block)
			}
			if check := checks[kind]; check != nil {
				t.Run(block.String(), func(t *testing.T) { check(t, block) })
			} else if !slices.Contains(elsewhere, kind) {
				t.Errorf("%s: nothing checks this block; see package internal/testing/manual", block)
			}
		}
	}
	for kind := range checks {
		assert.NotZero(t, count[kind], kind)
	}
	t.Log(count)
}

// placed has blank lines in front, so that a problem's line is that of the page.
func placed(block *manual.Block) []byte {
	return []byte(strings.Repeat("\n", block.Line-1) + block.Text)
}

func play(t *testing.T, scenario *simulation.Scenario) *simulation.Report {
	report, err := scenario.Run(t.Context(), simulation.Options{Seed: 1, Seeds: 3})
	require.NoError(t, err)
	assert.Empty(t, report.Violations)
	return report
}

// playDefinition runs it in its own scenario, if it has one, or else on made-up peers.
func playDefinition(t *testing.T, block *manual.Block) {
	graph, err := load.Definition(placed(block), process.Limits{})
	require.NoError(t, err)
	assert.Empty(t, graph.Warnings)
	scenarios, err := txtar.ParseFile("testdata/scenarios.txtar")
	require.NoError(t, err)
	for _, scenario := range scenarios.Files {
		if scenario.Name == block.Page+" "+graph.Definition.Name {
			playFiles(t, scenario.Data, placed(block))
			return
		}
	}
	scenario, err := simulation.ForDefinition(graph.Definition, process.Limits{})
	require.NoError(t, err)
	report := play(t, scenario)
	assert.Equal(t, report.Runs, report.Outcomes["completed"], "it may need a scenario in testdata: %v", report.Errors)
}

func playScenario(t *testing.T, block *manual.Block) { playFiles(t, placed(block), nil) }

func playFiles(t *testing.T, text, definition []byte) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "scenario"), text, 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "definition"), definition, 0o600))
	scenario, err := simulation.Load(filepath.Join(dir, "scenario"))
	require.NoError(t, err)
	assert.Empty(t, play(t, scenario).Unused)
}

func loadChoreography(t *testing.T, block *manual.Block) {
	_, err := load.Choreography(placed(block), process.Limits{})
	assert.NoError(t, err)
}

func loadSettings(t *testing.T, block *manual.Block) {
	_, err := node.ParseConfig(placed(block))
	assert.NoError(t, err)
}

// decodeAnswer wants a type of the API that has every field of the block.
func decodeAnswer(t *testing.T, block *manual.Block) {
	var reasons error
	for _, answer := range []reflect.Type{reflect.TypeFor[node.Status](), reflect.TypeFor[struct{ Error localapi.Error }]()} {
		decoder := json.NewDecoder(strings.NewReader(block.Text))
		decoder.DisallowUnknownFields()
		err := decoder.Decode(reflect.New(answer).Interface())
		if err == nil {
			return
		}
		reasons = errors.Join(reasons, err)
	}
	t.Error(reasons)
}

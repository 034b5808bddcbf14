package simulation

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// corpus returns the files that match in a folder of other people's models, which is no part of the project.
func corpus(t *testing.T, pattern string) []string {
	folder := cmp.Or(os.Getenv("SOJOURN_CORPUS"), "../../shared/corpus")
	if _, err := os.Stat(folder); err != nil {
		t.Skip("there is no corpus; SOJOURN_CORPUS names its folder")
	}
	paths, err := filepath.Glob(filepath.Join(folder, pattern))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	return paths
}

var (
	processTag = regexp.MustCompile(`<(?:\w+:)?(?:process|WorkflowProcess)\s(?:[^>]*?\s)?[iI]d="([^"]*)"`)
	// These warnings say that a part of the flow is missing, or runs in another way than drawn.
	flowChanged = regexp.MustCompile(`(Event|Deadline|Transition|[sS]ubProcess)\b[^:]*: it is left out|nothing leads to it|side by side|wait for ever|asynchronous|` +
		`it does nothing:|never undone|run on to their ends|no handler in there|one after the other|inclusive gateway|nobody chooses`)
)

// A file counts as converted only if every process in it that has an activity does.
func TestImportOfTheCorpus(t *testing.T) {
	t.Parallel()
	figures := map[string]int{}
	for _, path := range corpus(t, "*/*") {
		name := filepath.Base(path)
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		figures["files"]++
		converted, refused, changed := 0, 0, 0
		for _, match := range processTag.FindAllSubmatch(text, -1) {
			g, err := load.Process(text, string(match[1]), process.Limits{})
			var problems process.Problems
			if err == nil {
				converted++
				t.Run(name+"/"+string(match[1]), func(t *testing.T) { checkConverted(t, g) })
				if slices.ContainsFunc(g.Warnings, func(p process.Problem) bool { return flowChanged.MatchString(p.Message) }) {
					changed++
				}
			} else if require.ErrorAs(t, err, &problems); !strings.HasSuffix(problems[0].Message, "it has no activities") {
				refused++
				assert.Greater(t, problems[0].Line, 1, "a refusal has a place")
				t.Logf("refused: %s:%s", name, problems[0])
			}
		}
		if converted+refused == 0 {
			_, err := load.Definition(text, process.Limits{})
			assert.ErrorContains(t, err, "the file holds no process", name)
		}
		if converted+refused == 0 || strings.HasPrefix(name, "malformed-") {
			t.Logf("not counted: %s, of which %d processes convert and %d do not", name, converted, refused)
			continue
		}
		figures["files with a process"]++
		figures["processes"] += converted + refused
		figures["processes converted"] += converted
		figures["processes converted with their flow as drawn"] += converted - changed
		figures["files converted"] += 1 - min(1, refused)
		figures["files converted with their flow as drawn"] += 1 - min(1, refused+changed)
	}
	t.Log(figures)
	assert.GreaterOrEqual(t, 100*figures["files converted"], 85*figures["files with a process"])
}

// checkConverted demands that the YAML is the same definition, and that this ends, and can complete.
func checkConverted(t *testing.T, imported *graph.Graph) {
	text, err := dpdl.Write(imported.Definition, dpdl.YAML)
	require.NoError(t, err)
	g, err := load.Definition(text, process.Limits{})
	require.NoError(t, err)
	require.Equal(t, imported.Hash, g.Hash)
	completed := false
	for seed := uint64(1); seed <= 2 || seed <= 20 && (slow() || !completed); seed++ {
		status := playAround(t, g, seed, func(*world.Setup) {}).Processes[0].Status
		if completed = completed || status.State == "completed"; status.Error != nil {
			require.Equal(t, "service", status.Error.Kind, "only the model's own failures: %+v", status.Error)
		}
	}
	assert.True(t, completed)
}

func TestImportedSagasUndoInOrder(t *testing.T) {
	t.Parallel()
	const (
		five     = `(book-(hotel|flight) ){10}`
		parallel = `(book-hotel book-flight|book-flight book-hotel) `
	)
	confirming := func(yes bool) func(*world.Setup) {
		return func(s *world.Setup) {
			s.Rules = []world.Rule{{Step: "charge-card", Output: map[string]any{"confirmed": yes}}}
			if s.Actions = nil; len(s.Peers[1].Services) < 6 {
				s.Actions = answering("ask-customer", "confirmed", yes, yes, yes, yes, yes).actions
			}
		}
	}
	asMadeUp := func(*world.Setup) {}
	sagas := map[string]map[string]func(*world.Setup){
		"activiti-compensate-scope":                 {five + `(undo-book-(hotel|flight) ){10}completed`: asMadeUp},
		"activiti-compensate-subprocess":            {`(book-hotel ){5}(undo-book-hotel ){5}completed`: asMadeUp},
		"camunda-compensate-activity-ref":           {five + `(undo-book-hotel ){5}completed`: asMadeUp},
		"camunda-compensation-end-event-with-scope": {five + `(undo-book-(hotel|flight) ){10}completed`: asMadeUp},
		"camunda-trip-booking": {
			`reserve-car book-hotel book-flight completed`:                         asMadeUp,
			`reserve-car book-hotel book-flight cancel-hotel cancel-car completed`: refusing("book-flight", "").apply,
			`reserve-car book-hotel cancel-car completed`:                          refusing("book-hotel", "").apply,
		},
		"flowable-tx-simple-case": {
			parallel + `charge-card completed`: confirming(true),
			parallel + `charge-card undo-charge-card (undo-book-hotel undo-book-flight|undo-book-flight undo-book-hotel) completed`: confirming(false),
		},
		"flowable-tx-multi-instance-tx": {
			five + `completed`: confirming(true),
			five + `(undo-book-(hotel|flight) ){10}completed`: confirming(false),
		},
	}
	for _, path := range corpus(t, "bpmn/saga-*") {
		name := strings.TrimSuffix(strings.TrimPrefix(filepath.Base(path), "saga-"), ".bpmn")
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		g, err := load.Definition(text, process.Limits{})
		require.NoError(t, err)
		if name == "camunda-subprocess-compensation-handler" { // people do it all, so no service sees it
			assert.Equal(t, []string{"activity", "sub-process-task", "before-end"}, answered(g))
			continue
		}
		require.NotEmpty(t, sagas[name], name)
		for want, change := range sagas[name] {
			for seed := range uint64(3) {
				got := ledger(playAround(t, g, seed, change))
				assert.Regexp(t, "^"+want+"$", got, name)
				if undone := strings.Count(got, "undo-book-hotel"); undone > 0 {
					assert.Equal(t, 2*undone, strings.Count(got, "book-hotel"), "each is undone once: %s", got)
				}
			}
		}
	}
}

func answered(g *graph.Graph) (steps []string) {
	record, _ := around(g).of(1).Play(1, true)
	for _, e := range record.Trace {
		if e.What == string(world.Answer) {
			steps = append(steps, e.Step)
		}
	}
	return steps
}

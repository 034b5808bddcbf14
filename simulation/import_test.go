package simulation

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

var chain = regexp.MustCompile(`\[([\w ]+)\]`)

// model makes a BPMN file of the inside of a process. In that, [a b c] stands for the flows from a to b to c.
func model(inside string) string {
	inside = chain.ReplaceAllStringFunc(inside, func(match string) (flows string) {
		ids := strings.Fields(match[1 : len(match)-1])
		for i, to := range ids[1:] {
			flows += fmt.Sprintf(`<sequenceFlow id="%s-%s" sourceRef=%[1]q targetRef=%[2]q/>`, ids[i], to)
		}
		return flows
	})
	return `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"><process id="p">` + inside + `</process></definitions>`
}

// playAround plays a definition on made-up peers, after change has had its say, and demands that it ends.
func playAround(t *testing.T, g *graph.Graph, seed uint64, change func(*world.Setup)) *world.Record {
	t.Helper()
	s := around(g).of(seed)
	change(&s.Setup)
	record, verdict := s.Play(seed, false)
	require.Empty(t, verdict.Violations, "seed %d", seed)
	require.True(t, record.Processes[0].Ended, "seed %d", seed)
	return record
}

// ledger lists the calls in order, and then how the process ended. One that its service has undone has a tilde.
func ledger(record *world.Record) string {
	var words []string
	for _, e := range record.Effects {
		if e.Reversed {
			words = append(words, "~"+e.Step)
		} else {
			words = append(words, e.Step)
		}
	}
	return strings.Join(append(words, string(record.Processes[0].Status.State)), " ")
}

// A script is all that happens in a run: nothing is left to the made-up world.
type script struct {
	input   map[string]any
	rules   []world.Rule
	actions []world.Action
}

func (c script) apply(s *world.Setup) {
	s.Processes[0].Input, s.Rules, s.Actions, s.Attended = c.input, c.rules, c.actions, false
}

func given(name string, value any) script { return script{input: map[string]any{name: value}} }

func refusing(step, reason string) script {
	return script{rules: []world.Rule{{Step: step, Does: world.Refuse, Reason: reason}}}
}

func signalling(name string, at time.Duration) script {
	return script{actions: []world.Action{{Kind: world.Signal, Name: name, At: at}}}
}

func answering(step, field string, values ...any) (s script) {
	for _, value := range values {
		s.actions = append(s.actions, world.Action{Kind: world.Answer, Name: step, Values: map[string]any{field: value}})
	}
	return s
}

func when(from, to, condition string) string {
	return fmt.Sprintf(`<sequenceFlow id="%s-%s" sourceRef=%[1]q targetRef=%[2]q><conditionExpression>%s</conditionExpression></sequenceFlow>`, from, to, condition)
}

func tasks(ids string) (xml string) {
	for id := range strings.FieldsSeq(ids) {
		xml += fmt.Sprintf(`<serviceTask id=%q/>`, id)
	}
	return xml
}

// undoable draws tasks that each have a handler, called un and their id.
func undoable(ids string) (xml string) {
	for id := range strings.FieldsSeq(ids) {
		xml += strings.ReplaceAll(`<serviceTask id="@"/><serviceTask id="un@" isForCompensation="true"/><association sourceRef="on@" targetRef="un@"/>
			<boundaryEvent id="on@" attachedToRef="@"><compensateEventDefinition/></boundaryEvent>`, "@", id)
	}
	return xml
}

func example(t *testing.T, name string) string {
	text, err := os.ReadFile("../examples/import/" + name)
	require.NoError(t, err)
	return string(text)
}

func TestImportKeepsTheMeaning(t *testing.T) {
	t.Parallel()
	const (
		hour  = `<timerEventDefinition><timeDuration>PT1H</timeDuration></timerEventDefinition>`
		throw = `<intermediateThrowEvent id="throw"><compensateEventDefinition/></intermediateThrowEvent>`
	)
	for name, c := range map[string]struct {
		model string
		runs  map[string]script // by the ledger that they must leave
	}{
		"no way holds": {
			model(`<exclusiveGateway id="x"/>` + tasks("a b") + when("x", "a", "n = 1") + when("x", "b", "n = 2")),
			map[string]script{"a completed": given("n", 1), "b completed": given("n", 2), "compensated": given("n", 3)},
		},
		"prose, after the conditions that can be evaluated": {
			model(`<exclusiveGateway id="x" default="x-c"/>[x c]` + tasks("a b c") + when("x", "b", "the goods look fine") + when("x", "a", "${rush}")),
			map[string]script{
				"a completed": given("rush", true), "b completed": answering("decide-x", "way", "the goods look fine"), "c completed": answering("decide-x", "way", "c"),
			},
		},
		"prose at an inclusive gateway": {
			model(`<inclusiveGateway id="x" default="x-b"/><inclusiveGateway id="y"/>[x b y c][a y]` + tasks("a b c") + when("x", "a", "it rains")),
			map[string]script{"a c completed": answering("decide-x", "it_rains", true), "b c completed": answering("decide-x", "it_rains", false)},
		},
		"the first event wins": {
			model(`<eventBasedGateway id="x"/><receiveTask id="yes"/><receiveTask id="no"/><intermediateCatchEvent id="late">` + hour + `</intermediateCatchEvent>
				[first x yes a][x no b][x late c]` + tasks("first a b c")),
			map[string]script{
				"first a completed": signalling("yes", time.Minute), "first b completed": signalling("no", time.Minute), "first c completed": signalling("yes", 2*time.Hour),
			},
		},
		"a timer on the boundary": {
			model(`<receiveTask id="wait"/><boundaryEvent id="late" attachedToRef="wait">` + hour + `</boundaryEvent>[wait a][late b]` + tasks("a b")),
			map[string]script{"a completed": signalling("wait", 59*time.Minute), "b completed": signalling("wait", 61*time.Minute)},
		},
		"errors by their codes": {
			model(`<boundaryEvent id="e1" attachedToRef="try"><errorEventDefinition errorRef="E1"/></boundaryEvent>[first try a][e1 b]` + tasks("first try a b")),
			map[string]script{"first try a completed": {}, "first try b completed": refusing("try", "E1: sold out"), "~first try compensated": refusing("try", "E10")},
		},
		"an error out of a subprocess": {
			model(`<subProcess id="s"><endEvent id="bad"><errorEventDefinition errorRef="E"/></endEvent>[a bad]` + tasks("a") + `</subProcess>
				<boundaryEvent id="e" attachedToRef="s"><errorEventDefinition errorRef="E"/></boundaryEvent>[s b][e c]` + tasks("b c")),
			map[string]script{"~a c completed": {}},
		},
		"instances": {
			model(`<task id="a"><multiInstanceLoopCharacteristics collection="${rooms}" elementVariable="room"/></task>
				<task id="b"><multiInstanceLoopCharacteristics isSequential="true"><loopCardinality>2</loopCardinality></multiInstanceLoopCharacteristics></task>[a b]`),
			map[string]script{"a a a b b completed": given("rooms", []any{"x", "y", "z"}), "b b completed": {}},
		},
		"a looping task": {
			model(`<task id="a"><standardLoopCharacteristics testBefore="true"><loopCondition>${more}</loopCondition></standardLoopCharacteristics></task>[a b]` + tasks("b")),
			map[string]script{"b completed": {}, "a a b completed": {
				input: map[string]any{"more": true},
				rules: []world.Rule{{Step: "a", Times: 1, Output: map[string]any{}}, {Step: "a", Output: map[string]any{"more": false}}},
			}},
		},
		"a result that is no object changes nothing": {
			model(`<exclusiveGateway id="x" default="x-c"/>[a x c]` + tasks("a b c") + when("x", "b", "${rush}")),
			map[string]script{"a b completed": given("rush", true), "a c completed": {}},
		},
		"a side branch in every round": {
			model(`<startEvent id="s"/><parallelGateway id="f"/><exclusiveGateway id="x"/><userTask id="check"/>[s a f log][f check x]` +
				tasks("a log b") + when("x", "a", "${!fine}") + when("x", "b", "${fine}")),
			map[string]script{"a log a log b completed": answering("check", "fine", false, true)},
		},
		"links": {
			model(`<intermediateThrowEvent id="out"><linkEventDefinition name="L"/></intermediateThrowEvent>
				<intermediateCatchEvent id="in"><linkEventDefinition name="L"/></intermediateCatchEvent>[in b][a out]` + tasks("b a")),
			map[string]script{"a b completed": {}},
		},
		"compensation on one path": {
			model(throw + `<exclusiveGateway id="x" default="x-d"/>[a b x d][throw c d]` + undoable("a b") + tasks("c d") + when("x", "throw", "${regret}")),
			map[string]script{"a b unb una c d completed": given("regret", true), "a b d completed": {}, "a b una compensated": refusing("b", "")},
		},
		"compensation after an error": {
			model(throw + `<boundaryEvent id="e" attachedToRef="pay"><errorEventDefinition/></boundaryEvent>[a b pay][e throw sorry]` + undoable("a b") + tasks("pay sorry")),
			map[string]script{"a b pay completed": {}, "a b pay unb una sorry completed": refusing("pay", "")},
		},
		"compensation in every round": {
			model(throw + `<exclusiveGateway id="x" default="x-b"/><exclusiveGateway id="y" default="y-a"/><userTask id="retry"/><startEvent id="s"/>
				[s a x b][throw retry y a]` + undoable("a") + tasks("b c") + when("x", "throw", "true") + when("y", "c", "${stop}")),
			map[string]script{"a una a una c completed": answering("retry", "stop", false, true)},
		},
		"trip.bpmn": {example(t, "trip.bpmn"), map[string]script{
			"book-flight book-hotel charge-card send-tickets completed":             answering("confirm-the-trip", "confirmed", true),
			"book-flight book-hotel cancel-hotel cancel-flight apologise completed": answering("confirm-the-trip", "confirmed", false),
			"book-flight book-hotel cancel-flight compensated":                      refusing("book-hotel", ""),
		}},
		"expenses.xpdl": {example(t, "expenses.xpdl"), map[string]script{
			"record-claim pay-out completed":              given("amount", 20),
			"record-claim record-claim pay-out completed": answering("review-claim", "verdict", "redo", "pay"),
			"record-claim escalate completed":             {},
		}},
	} {
		t.Run(name, func(t *testing.T) {
			g, err := load.Definition([]byte(c.model), process.Limits{})
			require.NoError(t, err)
			for want, script := range c.runs {
				for name, v := range script.input {
					script.input[name], _ = value.Normalize(v, process.Limits{})
				}
				assert.Equal(t, want, ledger(playAround(t, g, 1, script.apply)))
			}
		})
	}
}

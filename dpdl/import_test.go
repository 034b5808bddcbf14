package dpdl_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/process"
)

// bpmn makes a file whose second line is the first of lines. In those, a>b is a flow.
func bpmn(lines ...string) []byte {
	for i, line := range lines {
		if strings.HasPrefix(line, "<") {
			continue
		}
		lines[i] = ""
		for arrow := range strings.FieldsSeq(line) {
			from, to, _ := strings.Cut(arrow, ">")
			lines[i] += `<sequenceFlow id="` + from + to + `" sourceRef="` + from + `" targetRef="` + to + `"/>`
		}
	}
	return []byte(`<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"><process id="p">` + "\n" + strings.Join(lines, "\n") + `</process></definitions>`)
}

const abc = `<task id="a"/><task id="b"/><task id="c"/>`

var warned = map[string][]byte{
	`2:1: task "m": nothing here sets "rooms", so it is an input`:              bpmn(`<task id="m"><multiInstanceLoopCharacteristics collection="${rooms}"/></task>`),
	`2:1: task "m": nothing here sets "n", so it is an input`:                  bpmn(`<task id="m"><multiInstanceLoopCharacteristics><loopCardinality>${n}</loopCardinality></multiInstanceLoopCharacteristics></task>`),
	`2:14: task: the attribute retries is not read, here and in 1 more places`: bpmn(`<task id="a" retries="3"/><task id="b" retries="4"/>`),
	`3:1: task: the element listener is not read`:                              bpmn(`<task id="a">`, `<listener/></task>`),
	`2:1: scriptTask "s": its script is not run`:                               bpmn(`<scriptTask id="s"><script>x = 1</script></scriptTask>`),
	`2:1: task "m": branches that may run side by side merge here`:             bpmn(`<task id="m"/>`, abc, "a>b a>c b>m c>m"),
	`2:1: parallelGateway "j": it waits for all its inputs, but some exclude`:  bpmn(`<parallelGateway id="j"/><exclusiveGateway id="x"/>`, abc, "x>a x>b a>j b>j j>c"),
	`2:1: exclusiveGateway "x": no condition tells its ways apart`:             bpmn(`<exclusiveGateway id="x"/>`, abc, "x>a x>b"),
	`2:1: endEvent "e": it ends its own path`:                                  bpmn(`<endEvent id="e"><terminateEventDefinition/></endEvent>`, abc, "a>b a>e"),
	`2:1: callActivity "k": the file does not hold the steps of the process`:   bpmn(`<callActivity id="k" calledElement="q"/>`),
	`3:1: task "d": it is left out, since nothing leads to it`: bpmn(
		`<boundaryEvent id="e" attachedToRef="a"><messageEventDefinition/></boundaryEvent>`, `<task id="d"/>`, abc, "e>d"),
	`2:1: boundaryEvent "e": it is left out: an event that does not interrupt`: bpmn(
		`<boundaryEvent id="e" attachedToRef="a" cancelActivity="false"><timerEventDefinition/></boundaryEvent>`, abc),
	`2:1: sequenceFlow "f": the condition "it looks good" cannot be evaluated`: bpmn(
		`<sequenceFlow id="f" sourceRef="a" targetRef="b"><conditionExpression>it looks good</conditionExpression></sequenceFlow>`, abc),
}

var refused = map[string][]byte{
	`3:1: sequenceFlow "az": it refers to "z"`:                     bpmn(abc, "a>z"),
	`3:1: task "a": the id is repeated (see line 2)`:               bpmn(abc, `<task id="a"/>`),
	`2:15: task "b": it lies on a cycle that has no way out`:       bpmn(abc, "a>b b>c c>b"),
	`2:1: parallelGateway "j": it waits for arrows from both`:      bpmn(`<parallelGateway id="j"/>`, abc, "a>j j>b b>j b>c"),
	`2:1: intermediateThrowEvent "l": nothing catches the link`:    bpmn(`<intermediateThrowEvent id="l"><linkEventDefinition name="L"/></intermediateThrowEvent>`),
	`3:1: sequenceFlow "xa": it leads from an event-based gateway`: bpmn(`<eventBasedGateway id="x"/>`+abc, "x>a x>b"),
	`2:1: callActivity "k": it calls "p" from within itself`:       bpmn(`<callActivity id="k" calledElement="p"/>`),
	`process "p": it has no activities`:                            bpmn(),
}

func TestImportNamesTheElementAndItsLine(t *testing.T) {
	for want, model := range warned {
		graph, err := load.Definition(model, process.Limits{})
		require.NoError(t, err, want)
		assert.ErrorContains(t, graph.Warnings, want)
	}
	for want, model := range refused {
		_, err := load.Definition(model, process.Limits{})
		assert.ErrorContains(t, err, want)
	}
	graph, err := load.Definition(bpmn(abc, "a>b b>c"), process.Limits{})
	require.NoError(t, err)
	assert.Empty(t, graph.Warnings)

	graph, err = load.Definition(bpmn(`<subProcess id="s"><multiInstanceLoopCharacteristics collection="${floors}" elementVariable="rooms"/>`,
		`<task id="m"><multiInstanceLoopCharacteristics collection="${rooms}"/></task></subProcess>`), process.Limits{})
	require.NoError(t, err)
	assert.ErrorContains(t, graph.Warnings, `nothing here sets "floors"`)
	assert.Len(t, graph.Warnings, 1, "the outer activity sets its item")
}

func TestImportPicksAProcess(t *testing.T) {
	model := bpmn(abc, `</process><process id="main"><callActivity id="k" calledElement="p"/>`, `</process><process id="empty">`)
	for id, want := range map[string]string{"": "main", "p": "p"} {
		graph, err := load.Process(model, id, process.Limits{})
		require.NoError(t, err)
		assert.Equal(t, want, graph.Definition.Name)
		assert.Empty(t, graph.Warnings)
	}
	_, err := load.Process(model, "q", process.Limits{})
	assert.ErrorContains(t, err, `there is no process "q"; the file has p, main, empty`)
	def, _, err := dpdl.Parse(model, dpdl.Options{Process: "p"})
	require.NoError(t, err)
	assert.Equal(t, "p", def.Name)
}

func FuzzImport(f *testing.F) {
	for _, name := range []string{"trip.bpmn", "expenses.xpdl"} {
		model, err := os.ReadFile("../examples/import/" + name)
		require.NoError(f, err)
		f.Add(model)
	}
	for _, models := range []map[string][]byte{warned, refused} {
		for _, model := range models {
			f.Add(model)
		}
	}
	for _, c := range details {
		f.Add(c.model)
	}
	f.Fuzz(func(t *testing.T, model []byte) { _ = importsSoundly(t, model) })
}

// importsSoundly demands the same definition every time and when read back from YAML, or else a refusal.
func importsSoundly(t *testing.T, model []byte) (refusal process.Problems) {
	graph, err := load.Definition(model, process.Limits{})
	if err != nil {
		require.ErrorAs(t, err, &refusal)
		return refusal
	}
	text, err := dpdl.Write(graph.Definition, dpdl.YAML)
	require.NoError(t, err)
	for _, again := range [][]byte{model, text} {
		same, err := load.Definition(again, process.Limits{})
		require.NoError(t, err, "%s\n%s", model, again)
		require.Equal(t, graph.Hash, same.Hash, "%s", again)
	}
	return nil
}

// Changing bytes seldom changes a graph, so these are any nodes with any arrows.
func TestImportOfTangles(t *testing.T) {
	nodes := []string{
		`<task id="@"/>`, `<userTask id="@"/>`, `<receiveTask id="@"/>`, `<startEvent id="@"/>`, `<endEvent id="@"/>`,
		`<exclusiveGateway id="@"/>`, `<parallelGateway id="@"/>`, `<inclusiveGateway id="@"/>`, `<eventBasedGateway id="@"/>`,
		`<intermediateThrowEvent id="@"><compensateEventDefinition/></intermediateThrowEvent>`,
		`<endEvent id="@"><errorEventDefinition/></endEvent>`, `<task id="@"><multiInstanceLoopCharacteristics/></task>`,
		`<task id="@"><standardLoopCharacteristics/></task>`, `<subProcess id="@"><startEvent id="s"/></subProcess>`,
		`<boundaryEvent id="@" attachedToRef="n0"><errorEventDefinition/></boundaryEvent>`,
		`<boundaryEvent id="@" attachedToRef="n1"><compensateEventDefinition/></boundaryEvent><association sourceRef="@" targetRef="n2"/>`,
	}
	imported := 0
	for seed := range uint64(1000) {
		random := rand.New(rand.NewPCG(seed, 0))
		size, lines := 3+random.IntN(6), []string(nil)
		for i := range size {
			lines = append(lines, strings.ReplaceAll(nodes[random.IntN(len(nodes))], "@", fmt.Sprint("n", i)), fmt.Sprintf(
				`<sequenceFlow sourceRef="n%d" targetRef="n%d"><conditionExpression>%s</conditionExpression></sequenceFlow>`,
				random.IntN(size), random.IntN(size), []string{"", "x", "not x", "some prose"}[random.IntN(4)]))
			if i > 0 && random.IntN(3) > 0 {
				lines = append(lines, fmt.Sprintf("n%d>n%d", i-1, i))
			}
		}
		model := bpmn(lines...)
		refusal := importsSoundly(t, model)
		for _, problem := range refusal {
			// Any other complaint of the compiler is about a step that the import got wrong.
			require.Regexp(t, `^\w+( "[^"]*")?: |^step .* "x", which .* parallel branch`, problem.Message, "%s", model)
		}
		if refusal == nil {
			imported++
		}
	}
	assert.Greater(t, imported, 300)
}

package dpdl_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/process"
)

// xpdl makes a file of one process. After its activities may come the rest of it, and then more processes.
func xpdl(activities, rest string) []byte {
	return []byte(`<Package xmlns="http://www.wfmc.org/2008/XPDL2.1"><WorkflowProcesses><WorkflowProcess Id="p"><Activities>` +
		activities + `</Activities>` + rest + `</WorkflowProcess></WorkflowProcesses></Package>`)
}

func extended(tag, attributes, extensions string) string {
	return `<` + tag + ` id="a" ` + attributes + `><extensionElements>` + extensions + `</extensionElements></` + tag + `>`
}

func field(id, kind, initial string) string {
	return `<DataField Id="` + id + `"><DataType><BasicType Type="` + kind + `"/></DataType><InitialValue>` + initial + `</InitialValue></DataField>`
}

// details are models, each with parts of the YAML or of the warnings that it must give.
var details = map[string]struct {
	model []byte
	want  []string
}{
	"Zeebe's mappings": {
		bpmn(extended("serviceTask", "", `<taskDefinition type="charge"/><ioMapping><input source="=größe" target="n"/><input source='say "hi"' target="s"/>
			<output source="=receipt" target="paid"/><output source="=a.b" target="deep"/></ioMapping>`)),
		[]string{"call: charge", "${größe}", `s: say "hi"`, "paid:", ".?receipt", `its source "a.b" is no plain name`},
	},
	"Camunda's parameters": {
		bpmn(extended("serviceTask", `topic="mail"`, `<inputOutput><inputParameter name="to">${who}</inputParameter><inputParameter name="re">Hello</inputParameter>
			<inputParameter name="odd">${bean.find(x)}</inputParameter></inputOutput>`)),
		[]string{"call: mail", `to: "${who}"`, "re: Hello", "bean.find(x)"},
	},
	"a form": {
		bpmn(extended("userTask", `assignee="${owner}"`, `<formData><formField id="ok" type="boolean"/><formField id="size"><value id="S"/><value id="L"/></formField></formData>`)),
		[]string{`user: "${owner}"`, "ok: bool", "options: [S, L]"},
	},
	"a performer in code": {bpmn(`<userTask id="a" assignee="${bean.find(x)}"/>`), []string{"its performer", "user: "}},
	"data objects": {
		bpmn(`<dataObject id="o" name="order"/><dataObject id="r" name="receipt"/><dataStoreReference id="s" name="books"/><task id="a"><property id="x"/>
			<dataInputAssociation><sourceRef>o</sourceRef></dataInputAssociation><dataInputAssociation><sourceRef>s</sourceRef></dataInputAssociation>
			<dataOutputAssociation><targetRef>r</targetRef></dataOutputAssociation></task>`),
		[]string{`order: "${order}"`, "receipt:", "only data objects that have a name"},
	},
	"lanes within lanes": {
		bpmn(`<laneSet><lane name="Sales"><flowNodeRef>a</flowNodeRef><childLaneSet><lane name="Clerk"><flowNodeRef>a</flowNodeRef></lane></childLaneSet></lane></laneSet><userTask id="a"/>`),
		[]string{"user: clerk"},
	},
	"pools": {
		bpmn(`<task id="a"/></process><collaboration><participant name="Shop floor" processRef="p"/><messageFlow id="m" sourceRef="a" targetRef="z"/></collaboration><process id="q">`),
		[]string{"name: shop-floor", `messageFlow "m"`},
	},
	"a global task": {bpmn(`<callActivity id="a" calledElement="g"/></process><globalUserTask id="g"/><process id="q">`), []string{"ask:"}},
	"an event by reference": {
		bpmn(`<intermediateCatchEvent id="a"><eventDefinitionRef>t</eventDefinitionRef></intermediateCatchEvent></process>
			<timerEventDefinition id="t"><timeDuration>PT90M</timeDuration></timerEventDefinition><process id="q">`),
		[]string{"sleep: 90m"},
	},
	"a time in a variable": {
		bpmn(`<intermediateCatchEvent id="a"><timerEventDefinition><timeDate>${due}</timeDate></timerEventDefinition></intermediateCatchEvent>`),
		[]string{`sleep: "${due}"`},
	},
	"a time in prose": {
		bpmn(`<intermediateCatchEvent id="a"><timerEventDefinition><timeDate>after lunch</timeDate></timerEventDefinition></intermediateCatchEvent>`),
		[]string{"ask:", `"after lunch" is no duration or time`},
	},
	"a condition as an event": {bpmn(`<intermediateCatchEvent id="a"><conditionalEventDefinition/></intermediateCatchEvent>`), []string{"await: a", "in place of an event"}},
	"an ad hoc subprocess":    {bpmn(`<adHocSubProcess id="s"><task id="a"/></adHocSubProcess>`), []string{"call: a", "nobody chooses"}},

	"typed fields": {
		xpdl(`<Activity Id="a"/>`, `<DataFields>`+field("f", "FLOAT", "1.5")+field("b", "BOOLEAN", "true")+field("n", "INTEGER", "many")+`<DataField Id="l" IsArray="TRUE"/></DataFields>`),
		[]string{"f: 1.5", "b: true", "l: []", "its initial value cannot be read"},
	},
	"assignments": {
		xpdl(`<Activity Id="a"><Assignments><Assignment><Target>n</Target><Expression>n + 1</Expression></Assignment>
			<Assignment AssignTime="End"><Target>n</Target><Expression>roll the dice!</Expression></Assignment></Assignments></Activity>`, `<DataFields>`+field("n", "INTEGER", "1")+`</DataFields>`),
		[]string{"${n + 1}", `the assignment to "n" is left out`},
	},
	"a block in a loop": {
		xpdl(`<Activity Id="b"><BlockActivity ActivitySetId="s"/><Loop><LoopStandard LoopCondition="n &lt; 3" TestTime="Before"/></Loop></Activity>`,
			`<ActivitySets><ActivitySet Id="s"><Activities><Activity Id="a"/></Activities></ActivitySet></ActivitySets><DataFields>`+field("n", "INTEGER", "1")+`</DataFields>`),
		[]string{"loop:", "when: n < 3", "call: a"},
	},
	"instances": {xpdl(`<Activity Id="a"><Loop><LoopMultiInstance MI_Condition="3"/></Loop></Activity>`, ""), []string{"each:", "lists.range(3)"}},
	"a subflow": {
		xpdl(`<Activity Id="a"><Implementation><SubFlow Id="q" Execution="ASYNCHR"><ActualParameters><ActualParameter>n</ActualParameter><ActualParameter>2</ActualParameter>
			</ActualParameters></SubFlow></Implementation></Activity>`, `<DataFields>`+field("n", "INTEGER", "1")+`</DataFields></WorkflowProcess><WorkflowProcess Id="q">
			<FormalParameters><FormalParameter Id="count" Mode="INOUT"/></FormalParameters><Activities><Activity Id="b"/></Activities>`),
		[]string{"run: q", `count: "${n}"`, "although it is asynchronous", "1 of its parameters are left out"},
	},
	"tasks by hand and by message": {
		xpdl(`<Activity Id="a" StartMode="Manual"/><Activity Id="b"><Implementation><Task><TaskReceive><Message Name="Paid"/></TaskReceive></Task></Implementation></Activity>
			<Activity Id="c" FinishMode="Manual"><Implementation><Tool Id="print"/></Implementation></Activity>`, ""),
		[]string{"ask:", "await: paid", "call: print", "with no person to start or finish it"},
	},
	"events": {
		xpdl(`<Activity Id="a"><Event><IntermediateEvent Trigger="Timer"><TriggerTimer TimeCycle="PT5M"/></IntermediateEvent></Event></Activity>
			<Activity Id="b"><Event><EndEvent Result="Error"><ResultError ErrorCode="late"/></EndEvent></Event></Activity>`, `<Transitions><Transition From="a" To="b"/></Transitions>`),
		[]string{"sleep: 5m", "fail: late"},
	},
	"an exception": {
		xpdl(`<Activity Id="a"><Deadline><DeadlineDuration>1h</DeadlineDuration></Deadline></Activity><Activity Id="b"/>`,
			`<Transitions><Transition From="a" To="b"><Condition Type="EXCEPTION">sold out</Condition></Transition></Transitions>`),
		[]string{"timeout: 1h", "sold out", "call: b"},
	},
}

func TestImportReadsTheDetails(t *testing.T) {
	for name, c := range details {
		t.Run(name, func(t *testing.T) {
			require.Empty(t, importsSoundly(t, c.model))
			graph, err := load.Definition(c.model, process.Limits{})
			require.NoError(t, err)
			got := write(t, graph.Definition, dpdl.YAML) + graph.Warnings.Error()
			for _, want := range c.want {
				assert.Contains(t, got, want)
			}
		})
	}
}

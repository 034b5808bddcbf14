package bpmn

import (
	"cmp"
	"strings"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	"github.com/sojourn-engine/sojourn/internal/dpdl/foreignexpr"
	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
)

var kinds = map[string]flow.Kind{
	"task": flow.Service, "serviceTask": flow.Service, "sendTask": flow.Service, "scriptTask": flow.Service, "businessRuleTask": flow.Service,
	"userTask": flow.Human, "manualTask": flow.Human, "receiveTask": flow.Catch, "callActivity": flow.Call,
	"subProcess": flow.Subprocess, "transaction": flow.Subprocess, "adHocSubProcess": flow.Subprocess,
	"startEvent": flow.Start, "intermediateCatchEvent": flow.Catch, "boundaryEvent": flow.Boundary,
	"intermediateThrowEvent": flow.Throw, "endEvent": flow.Throw,
	"exclusiveGateway": flow.Gateway, "inclusiveGateway": flow.Gateway, "parallelGateway": flow.Gateway,
	"eventBasedGateway": flow.Gateway, "complexGateway": flow.Gateway,
}

var triggers = []string{
	"messageEventDefinition", "signalEventDefinition", "timerEventDefinition", "errorEventDefinition", "cancelEventDefinition",
	"compensateEventDefinition", "terminateEventDefinition", "linkEventDefinition", "escalationEventDefinition",
	"conditionalEventDefinition", "eventDefinitionRef",
}

func (r reader) node(e *x.Element, lane string) *flow.Node {
	n := &flow.Node{Element: element(e), Kind: kinds[e.Name], Description: e.Child("documentation").Text()}
	n.Standby, n.OnEvent = e.Get("isForCompensation") == "true", e.Get("triggeredByEvent") == "true"
	n.Beside = e.Get("cancelActivity") == "false" || e.Get("isInterrupting") == "false"
	extensions := e.Child("extensionElements")
	n.User = cmp.Or(r.performer(e, extensions), lane)
	n.Repeat = r.repeat(e)
	r.event(n, e.Child(triggers...))
	r.data(n, e, extensions)
	switch e.Name {
	case "exclusiveGateway":
		n.Split, n.MustChoose = flow.Exclusive, true
	case "complexGateway":
		r.Warn(n.Element, "it is read as an inclusive gateway")
		fallthrough
	case "inclusiveGateway":
		n.Join, n.Split, n.MustChoose = flow.Inclusive, flow.Inclusive, true
	case "parallelGateway":
		n.Join, n.Split = flow.Parallel, flow.Parallel
	case "eventBasedGateway":
		n.Split = flow.Race
	case "receiveTask":
		n.Trigger, n.Target = flow.Message, r.nameOf(e.Get("messageRef"))
	case "callActivity":
		n.Target = cmp.Or(local(e.Get("calledElement")), extensions.Child("calledElement").Get("processId"))
		if called := r.byID[n.Target]; called != nil && (called.Name == "globalUserTask" || called.Name == "globalManualTask") {
			n.Kind = flow.Human
		}
	case "scriptTask":
		r.Warn(n.Element, "its script is not run; a service of its name is called")
		e.Child("script").Skip()
	case "adHocSubProcess":
		r.Warn(n.Element, "each of its activities runs once, and nobody chooses among them")
	}
	switch {
	case n.Kind == flow.Subprocess:
		n.Body = r.scope(e, lane)
	case n.Kind == flow.Service || n.Kind == flow.Throw && n.Trigger == flow.Message:
		n.Target = cmp.Or(e.Get("topic"), extensions.Child("taskDefinition").Get("type"), n.Target)
	}
	return n
}

// event reads the first definition of an event. Any others stay unread.
func (r reader) event(n *flow.Node, e *x.Element) {
	if e != nil && e.Name == "eventDefinitionRef" {
		if e = r.byID[local(e.Text())]; e == nil {
			r.Refuse(n.Element, "its event definition is not in the file")
		}
	}
	if e == nil {
		return
	}
	switch n.Trigger = flow.Trigger(strings.TrimSuffix(e.Name, "EventDefinition")); n.Trigger {
	case flow.Message, flow.Signal:
		n.Target = r.nameOf(e.Get(string(n.Trigger) + "Ref"))
	case flow.Timer:
		n.Target = expression(e.Child("timeDuration", "timeDate", "timeCycle"))
	case flow.Error:
		ref := local(e.Get("errorRef"))
		n.Target = cmp.Or(r.byID[ref].Get("errorCode"), r.nameOf(ref), ref)
	case flow.Compensate:
		n.Target = local(e.Get("activityRef"))
	case flow.Link:
		n.Target = cmp.Or(e.Get("name"), n.Name)
		e.Skip()
	}
}

func (r reader) performer(e, extensions *x.Element) string {
	role := e.Child("humanPerformer", "potentialOwner", "performer")
	assignment := extensions.Child("assignmentDefinition")
	return cmp.Or(
		e.Get("assignee"), assignment.Get("assignee"), e.Get("candidateUsers"), e.Get("candidateGroups"), assignment.Get("candidateGroups"),
		expression(role.Child("resourceAssignmentExpression").Child("formalExpression")), r.nameOf(role.Child("resourceRef").Text()),
	)
}

func (r reader) repeat(activity *x.Element) *flow.Repeat {
	if e := activity.Child("standardLoopCharacteristics"); e != nil {
		return &flow.Repeat{Element: element(e), Loop: true, TestFirst: e.Get("testBefore") == "true", While: expression(e.Child("loopCondition"))}
	}
	e := activity.Child("multiInstanceLoopCharacteristics")
	if e == nil {
		return nil
	}
	zeebe := e.Child("extensionElements").Child("loopCharacteristics")
	input := e.Child("loopDataInputRef").Text()
	return &flow.Repeat{
		Element: element(e), Sequential: e.Get("isSequential") == "true", Count: expression(e.Child("loopCardinality")),
		Collection: cmp.Or(e.Get("collection"), zeebe.Get("inputCollection"), r.nameOf(input), input),
		Item:       cmp.Or(e.Get("elementVariable"), zeebe.Get("inputElement"), e.Child("inputDataItem").Get("name")),
	}
}

// data reads what an activity takes and gives.
func (r reader) data(n *flow.Node, e, extensions *x.Element) {
	for _, input := range extensions.Child("ioMapping").All("input") {
		value := input.Get("source")
		if !strings.HasPrefix(value, "=") {
			value = quote(value)
		}
		n.Inputs = append(n.Inputs, flow.Binding{Name: input.Get("target"), Value: value})
	}
	for _, input := range extensions.Child("inputOutput").All("inputParameter") {
		value := input.Text()
		if !strings.Contains(value, "${") {
			value = quote(value)
		}
		n.Inputs = append(n.Inputs, flow.Binding{Name: input.Get("name"), Value: value})
	}
	for _, output := range extensions.Child("ioMapping").All("output") {
		field := strings.TrimSpace(strings.TrimPrefix(output.Get("source"), "="))
		if foreignexpr.Identifier(field) != field {
			r.Warn(element(output), "it is left out: its source %.80q is no plain name", field)
			continue
		}
		n.Outputs = append(n.Outputs, flow.Output{Field: field, Variable: output.Get("target")})
	}
	for _, field := range append(extensions.Child("formData").All("formField"), extensions.All("formProperty")...) {
		output := flow.Output{Field: field.Get("id"), Variable: field.Get("id")}
		for _, value := range field.All("value") {
			output.Options = append(output.Options, value.Get("id"))
		}
		zero := map[string]any{"boolean": false, "long": int64(0), "double": 0.0}[field.Get("type")]
		n.Outputs, r.Variables = append(n.Outputs, output), append(r.Variables, flow.Variable{Name: output.Variable, Default: zero})
	}
	for _, association := range e.All("dataInputAssociation") {
		if name := r.dataObject(association, "sourceRef"); name != "" {
			n.Inputs = append(n.Inputs, flow.Binding{Name: name, Value: "getDataObject(" + quote(name) + ")"})
		}
		association.Child("targetRef").Text()
	}
	for _, association := range e.All("dataOutputAssociation") {
		if name := r.dataObject(association, "targetRef"); name != "" {
			n.Outputs = append(n.Outputs, flow.Output{Field: name, Variable: name})
		}
		association.Child("sourceRef").Text()
	}
	for _, property := range e.All("property") {
		property.Skip()
	}
}

// dataObject returns the name of the data at one end of an association.
func (r reader) dataObject(association *x.Element, end string) string {
	data := r.byID[association.Child(end).Text()]
	name := flow.OneLine(cmp.Or(r.nameOf(data.Get("dataObjectRef")), data.Get("name")))
	if name == "" || data.Name == "dataStoreReference" {
		r.Warn(element(association), "it is left out: only data objects that have a name become variables")
		return ""
	}
	return name
}

func (r reader) nameOf(ref string) string {
	return r.byID[local(ref)].Get("name")
}

// local takes the prefix off a qualified name.
func local(ref string) string {
	return ref[strings.LastIndexByte(ref, ':')+1:]
}

func quote(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}

func expression(e *x.Element) string {
	e.Skip()
	return e.Text()
}

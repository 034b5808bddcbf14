package xpdl

import (
	"cmp"
	"strings"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
)

// The AND of XPDL 1 takes the transitions that hold, and waits for those that were taken.
var gates = map[string]flow.Gate{
	"XOR": flow.Exclusive, "Exclusive": flow.Exclusive, "XOREVENT": flow.Race, "Parallel": flow.Parallel,
	"AND": flow.Inclusive, "OR": flow.Inclusive, "Inclusive": flow.Inclusive, "Complex": flow.Inclusive, "COMPLEX": flow.Inclusive,
}

func restriction(activity *x.Element, name string) (found *x.Element) {
	for _, e := range activity.Child("TransitionRestrictions").All("TransitionRestriction") {
		found = cmp.Or(found, e.Child(name))
	}
	return found
}

func (r reader) node(e *x.Element) *flow.Node {
	n := &flow.Node{Element: element(e), Description: e.Child("Description").Text()}
	n.Standby = e.Get("IsForCompensation") == "true"
	r.gates(n, e)
	r.implementation(n, e)
	r.event(n, e.Child("Event").Child("StartEvent", "IntermediateEvent", "EndEvent"))
	if block := e.Child("BlockActivity"); block != nil {
		id := cmp.Or(block.Get("ActivitySetId"), block.Get("BlockId"))
		set := r.sets[id]
		if delete(r.sets, id); set == nil {
			r.Refuse(n.Element, "the ActivitySet %.80q is missing, or is used a second time", id)
		}
		n.Kind, n.Body, n.OnEvent = flow.Subprocess, r.scope(set), set.Get("TriggeredByEvent") == "true"
	}
	for _, assignment := range e.Child("Assignments").All("Assignment") {
		list := &n.Before
		if assignment.Get("AssignTime") == "End" {
			list = &n.After
		}
		*list = append(*list, flow.Binding{Name: assignment.Child("Target").Text(), Value: assignment.Child("Expression").Text()})
	}
	if loop := e.Child("Loop").Child("LoopStandard"); loop != nil {
		while := cmp.Or(loop.Get("LoopCondition"), loop.Child("LoopCondition").Text())
		n.Repeat = &flow.Repeat{Element: element(loop), Loop: true, TestFirst: loop.Get("TestTime") == "Before", While: while}
	} else if each := e.Child("Loop").Child("LoopMultiInstance"); each != nil {
		count := cmp.Or(each.Get("MI_Condition"), each.Child("MI_Condition").Text())
		n.Repeat = &flow.Repeat{Element: element(each), Sequential: each.Get("MI_Ordering") == "Sequential", Count: count}
	}
	e.Child("Loop").Attr("LoopType")
	return n
}

func (r reader) gates(n *flow.Node, e *x.Element) {
	route := e.Child("Route")
	gate := func(e *x.Element) flow.Gate {
		kind := cmp.Or(e.Get("Type"), route.Get("GatewayType"))
		if strings.EqualFold(kind, "Complex") {
			r.Warn(n.Element, "it is read as an inclusive gateway")
		}
		if cmp.Or(e.Get("ExclusiveType"), route.Get("ExclusiveType"), route.Get("XORType")) == "Event" {
			return flow.Race
		}
		// From XPDL 2 on, a route is exclusive unless it says otherwise.
		if kind == "" && route != nil && !strings.HasSuffix(route.Space, "XPDL1.0") {
			return flow.Exclusive
		}
		return gates[kind]
	}
	n.Join, n.Split = gate(restriction(e, "Join")), gate(restriction(e, "Split"))
	if n.Split == flow.Parallel {
		n.Split = flow.Plain // here its conditions count
	}
}

func (r reader) implementation(n *flow.Node, e *x.Element) {
	how := e.Child("Implementation")
	task := how.Child("Task").Child("TaskUser", "TaskManual", "TaskApplication", "TaskService", "TaskSend", "TaskReceive", "TaskScript")
	performer := cmp.Or(e.Child("Performer").Text(), e.Child("Performers").Child("Performer").Text(), task.Child("Performers").Child("Performer").Text())
	participant := r.lookup("Participant", performer)
	n.User = cmp.Or(participant.Get("Name"), performer)
	role := participant.Child("ParticipantType").Get("Type")
	byPerson := role == "HUMAN" || role == "ROLE" || role == "ORGANIZATIONAL_UNIT"
	manual := false
	for _, mode := range []string{"StartMode", "FinishMode"} {
		if e.Child(mode).Skip(); e.Get(mode) == "Manual" || e.Child(mode).Child("Manual") != nil {
			manual = true
		}
	}
	if e.Child("Route") != nil || e.Child("Event") != nil {
		return
	}
	n.Kind = flow.Service
	switch tool := how.Child("Tool"); {
	case how.Child("SubFlow") != nil:
		call := how.Child("SubFlow")
		n.Kind, n.Target = flow.Call, call.Get("Id")
		r.parameters(n, call, r.lookup("WorkflowProcess", n.Target))
		if call.Get("Execution") == "ASYNCHR" {
			r.Warn(n.Element, "the flow waits for the subprocess, although it is asynchronous")
		}
	case tool != nil || task != nil && task.Name == "TaskApplication":
		call := cmp.Or(tool, task)
		call.Attr("Type")
		application := r.lookup("Application", call.Get("Id"))
		n.Target = cmp.Or(application.Get("Name"), call.Get("Id"))
		if r.parameters(n, call, application); manual {
			r.Warn(n.Element, "its application is called with no person to start or finish it")
		}
	case task == nil && (manual || byPerson), task != nil && (task.Name == "TaskUser" || task.Name == "TaskManual"):
		n.Kind = flow.Human
	case task != nil && task.Name == "TaskReceive":
		n.Kind, n.Trigger, n.Target = flow.Catch, flow.Message, task.Child("Message").Get("Name")
	}
	how.Child("No")
}

// parameters matches a call's actual parameters with the formal ones, by position.
func (r reader) parameters(n *flow.Node, call, callee *x.Element) {
	actuals, formals := call.Child("ActualParameters").All("ActualParameter"), callee.Child("FormalParameters").All("FormalParameter")
	if len(actuals) > len(formals) {
		r.Warn(n.Element, "%d of its parameters are left out: the file does not declare them", len(actuals)-len(formals))
	}
	for i, actual := range actuals {
		text := actual.Text()
		if i >= len(formals) || text == "" {
			continue
		}
		name, mode := formals[i].Get("Id"), formals[i].Get("Mode")
		if mode != "OUT" {
			n.Inputs = append(n.Inputs, flow.Binding{Name: name, Value: text})
		}
		if strings.HasSuffix(mode, "OUT") {
			n.Outputs = append(n.Outputs, flow.Output{Field: name, Variable: text})
		}
	}
}

func (r reader) event(n *flow.Node, e *x.Element) {
	if e == nil {
		return
	}
	n.Beside = e.Get("Interrupting") == "false"
	n.Trigger = flow.Trigger(strings.ToLower(cmp.Or(e.Get("Trigger"), e.Get("Result"))))
	detail := e.Child("TriggerResultMessage", "TriggerResultSignal", "TriggerTimer", "ResultError", "TriggerResultLink", "TriggerResultCompensation", "ResultCompensation")
	switch n.Trigger {
	case "none":
		n.Trigger = ""
	case "compensation":
		n.Trigger, n.Target = flow.Compensate, detail.Get("ActivityId")
	case flow.Timer:
		n.Target = cmp.Or(detail.Get("TimeDate"), detail.Get("TimeCycle"), detail.Child("TimeDate", "TimeCycle").Text())
	default:
		n.Target = cmp.Or(detail.Child("Message").Get("Name"), detail.Get("ErrorCode"), detail.Get("Name"), detail.Get("LinkId"))
	}
	switch {
	case e.Name == "StartEvent":
		n.Kind = flow.Start
	case e.Name == "EndEvent", n.Trigger == "", detail.Get("CatchThrow") == "THROW", n.Trigger == flow.Compensate, n.Trigger == flow.Error:
		n.Kind = flow.Throw
	default:
		n.Kind = flow.Catch
	}
}

// attach makes a boundary event of an intermediate one that has a target.
func (r reader) attach(n *flow.Node, e *x.Element, nodes map[string]*flow.Node) {
	target := e.Child("Event").Child("IntermediateEvent").Get("Target")
	if target == "" {
		return
	}
	n.Kind, n.Host = flow.Boundary, r.Find(nodes, n.Element, target)
	if handler := nodes[r.lookup("Association", n.ID).Get("Target")]; n.Trigger == flow.Compensate && n.Host != nil && handler != nil {
		n.Host.Handler, handler.Standby = handler, true
	}
}

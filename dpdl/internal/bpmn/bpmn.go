package bpmn

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
)

// harmless names what is there for the eye or for the modelling tool, or repeats
// what is said elsewhere.
var harmless = []string{
	"id", "name", "incoming", "outgoing", "documentation", "textAnnotation", "group", "gatewayDirection", "textFormat",
	"processType", "isClosed", "isImmediate", "associationDirection", "language", "evaluatesToTypeRef", "itemSubjectRef",
	"isCollection", "ioSpecification", "dataInput", "dataOutput", "inputSet", "outputSet", "dataState", "label",
	"partitionElementRef", "scriptFormat",
}

// defaults are attributes that say nothing new with these values.
var defaults = map[string][]string{
	"startQuantity": {"1"}, "completionQuantity": {"1"}, "instantiate": {"false"}, "parallelMultiple": {"false"},
	"eventGatewayType": {"Exclusive"}, "waitForCompletion": {"true"}, "behavior": {"All"},
	"implementation": {"##WebService", "##unspecified"},
}

type reader struct {
	*flow.Process
	byID  map[string]*x.Element // of the whole file
	lanes map[string]string     // by the id of a node
}

// Read returns the processes in a definitions element.
func Read(root *x.Element) (all []*flow.Process) {
	byID, pools := map[string]*x.Element{}, map[string]string{}
	index(root, byID)
	flow.SkipDefaults(root, defaults)
	for _, collaboration := range root.All("collaboration") {
		for _, pool := range collaboration.All("participant") {
			pools[pool.Get("processRef")] = pool.Get("name")
		}
	}
	for _, e := range root.All("process") {
		r := reader{&flow.Process{Element: element(e), Description: e.Child("documentation").Text()}, byID, map[string]string{}}
		r.Name, r.Executable = cmp.Or(r.Name, pools[r.ID]), e.Get("isExecutable") == "true"
		r.Scope = *r.scope(e, "")
		r.WarnOfUnread(e, harmless)
		all = append(all, r.Process)
	}
	owners := flow.PoolsOf(all)
	for _, collaboration := range root.All("collaboration") {
		for _, e := range collaboration.All("messageFlow") {
			owners.WarnOfMessage(element(e), local(e.Get("sourceRef")), local(e.Get("targetRef")))
		}
	}
	return all
}

func index(e *x.Element, byID map[string]*x.Element) {
	if id := e.Get("id"); id != "" && byID[id] == nil {
		byID[id] = e
	}
	for _, child := range e.Children {
		index(child, byID)
	}
}

func element(e *x.Element) flow.Element {
	return flow.Element{Tag: e.Name, ID: e.Get("id"), Name: e.Get("name"), Pos: e.Pos}
}

// scope reads the inside of a process or a subprocess, which lies in a lane.
func (r reader) scope(e *x.Element, lane string) *flow.Scope {
	for _, set := range e.All("laneSet") {
		r.readLanes(set)
	}
	for _, data := range flow.InFileOrder(e, "dataObject", "dataObjectReference", "property") {
		data.Skip() // it is a variable once something reads or writes it
	}
	s, defaultArrows := &flow.Scope{}, map[string]bool{}
	elements := r.Afford(flow.InFileOrder(e, slices.Collect(maps.Keys(kinds))...))
	for _, child := range elements {
		s.Nodes = append(s.Nodes, r.node(child, cmp.Or(r.lanes[child.Get("id")], lane)))
		defaultArrows[child.Get("default")] = true
	}
	nodes := r.Index(s)
	for i, n := range s.Nodes {
		if n.Kind == flow.Boundary {
			n.Host = r.Find(nodes, n.Element, local(elements[i].Get("attachedToRef")))
		}
	}
	for _, child := range r.Afford(e.All("sequenceFlow")) {
		a := &flow.Arrow{Element: element(child), Condition: expression(child.Child("conditionExpression"))}
		a.From, a.To = r.Find(nodes, a.Element, child.Get("sourceRef")), r.Find(nodes, a.Element, child.Get("targetRef"))
		a.Default = a.ID != "" && defaultArrows[a.ID]
		s.Arrows = append(s.Arrows, a)
	}
	for _, child := range e.All("association") {
		from, to := nodes[local(child.Get("sourceRef"))], nodes[local(child.Get("targetRef"))]
		if from != nil && to != nil && from.Host != nil && from.Trigger == flow.Compensate {
			from.Host.Handler, to.Standby = to, true
		}
	}
	return s
}

func (r reader) readLanes(set *x.Element) {
	for _, lane := range set.All("lane") {
		for _, member := range lane.All("flowNodeRef") {
			r.lanes[member.Text()] = cmp.Or(lane.Get("name"), r.lanes[member.Text()])
		}
		r.readLanes(lane.Child("childLaneSet"))
	}
}

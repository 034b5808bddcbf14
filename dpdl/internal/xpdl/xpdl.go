package xpdl

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
)

// harmless names what is there for the eye, for the modelling tool or for
// estimates, or repeats what is said elsewhere.
var harmless = []string{
	"Id", "Name", "DisplayName", "Description", "Documentation", "Icon", "RedefinableHeader", "Created", "AccessLevel", "ProcessType",
	"NodeGraphicsInfos", "ConnectorGraphicsInfos", "MarkerVisible", "View", "TimeEstimation", "SimulationInformation", "Status",
	"DurationUnit", "ScriptType", "ScriptGrammar", "ScriptVersion", "Length", "Index", "CatchThrow", "IsAttached", "Object",
}

// defaults are attributes that say nothing new with these values.
var defaults = map[string][]string{
	"StartQuantity": {"1"}, "CompletionQuantity": {"1"}, "Quantity": {"1"}, "Instantiate": {"false"}, "AdHoc": {"false"},
	"ReadOnly": {"false"}, "Implementation": {"WebService", "Unspecified", "Other"}, "MI_FlowCondition": {"All"},
}

// declarations are looked up by id, and have no effect but through what uses them.
var declarations = map[string]string{"Applications": "Application", "Participants": "Participant", "TypeDeclarations": "TypeDeclaration"}

type reader struct {
	*flow.Process
	declared []map[string]*x.Element // by "Element id": the process's, then the package's
	sets     map[string]*x.Element   // the activity sets that are not yet used
}

// Read returns the processes in a Package element.
func Read(root *x.Element) (all []*flow.Process) {
	flow.SkipDefaults(root, defaults)
	global, processes := declare(root), root.Child("WorkflowProcesses").All("WorkflowProcess")
	for _, e := range processes {
		global["WorkflowProcess "+e.Get("Id")] = e
	}
	for _, e := range root.Child("Associations").All("Association") {
		global["Association "+e.Get("Source")] = e
	}
	shared := variables(root)
	for _, e := range processes {
		r := reader{&flow.Process{Element: element(e)}, []map[string]*x.Element{declare(e), global}, map[string]*x.Element{}}
		r.Description, r.Variables = e.Child("ProcessHeader").Child("Description").Text(), variables(e)
		for _, set := range e.Child("ActivitySets").All("ActivitySet") {
			r.sets[set.Get("Id")] = set
		}
		r.Scope, r.Shared = *r.scope(e), shared
		r.WarnOfUnread(e, harmless)
		all = append(all, r.Process)
	}
	pools := flow.PoolsOf(all)
	for _, e := range root.Child("MessageFlows").All("MessageFlow") {
		pools.WarnOfMessage(element(e), e.Get("Source"), e.Get("Target"))
	}
	return all
}

func declare(e *x.Element) map[string]*x.Element {
	declared := map[string]*x.Element{}
	for list, name := range declarations {
		e.Child(list).Skip()
		for _, item := range e.Child(list).All(name) {
			declared[name+" "+item.Get("Id")] = item
		}
	}
	return declared
}

func (r reader) lookup(name, id string) *x.Element {
	return cmp.Or(r.declared[0][name+" "+id], r.declared[1][name+" "+id])
}

func element(e *x.Element) flow.Element {
	return flow.Element{Tag: e.Name, ID: e.Get("Id"), Name: e.Get("Name"), Pos: e.Pos}
}

func variables(e *x.Element) (all []flow.Variable) {
	for _, field := range append(e.Child("FormalParameters").All("FormalParameter"), e.Child("DataFields").All("DataField")...) {
		field.Skip()
		text := strings.Trim(field.Child("InitialValue").Text(), `"'`)
		v := flow.Variable{Name: field.Get("Id"), Given: text != "" || strings.HasPrefix(field.Get("Mode"), "IN")}
		var err error
		switch kind := field.Child("DataType").Child("BasicType").Get("Type"); {
		case strings.EqualFold(field.Get("IsArray"), "true"):
			v.Default, v.Misread = []any{}, text != ""
		case kind == "BOOLEAN":
			v.Default, err = strconv.ParseBool(cmp.Or(text, "false"))
		case kind == "INTEGER":
			v.Default, err = strconv.ParseInt(cmp.Or(text, "0"), 10, 64)
		case kind == "FLOAT":
			v.Default, err = strconv.ParseFloat(cmp.Or(text, "0"), 64)
		case kind != "" || text != "":
			v.Default = text
		}
		v.Pos, v.Misread = field.Pos, v.Misread || err != nil
		all = append(all, v)
	}
	return all
}

// scope reads the inside of a process or an activity set.
func (r reader) scope(e *x.Element) *flow.Scope {
	s, activities := &flow.Scope{}, r.Afford(e.Child("Activities").All("Activity"))
	deadlines := map[*flow.Node]map[string]bool{}
	for _, activity := range activities {
		n := r.node(activity)
		s.Nodes, deadlines[n] = append(s.Nodes, n), deadlineNames(activity)
	}
	nodes, exceptions := r.Index(s), map[*flow.Node][]*flow.Arrow{}
	for _, transition := range r.Afford(e.Child("Transitions").All("Transition")) {
		a, condition := &flow.Arrow{Element: element(transition)}, transition.Child("Condition")
		a.From, a.To = r.Find(nodes, a.Element, transition.Get("From")), r.Find(nodes, a.Element, transition.Get("To"))
		inner := condition.Child("Expression", "Xpression")
		a.Condition, a.Prose = cmp.Or(inner.Text(), condition.Text()), inner.Get("ScriptGrammar") == "Text"
		a.Default = condition.Get("Type") == "OTHERWISE"
		if strings.HasSuffix(condition.Get("Type"), "EXCEPTION") || deadlines[a.From][a.Condition] {
			exceptions[a.From] = append(exceptions[a.From], a)
		} else {
			s.Arrows = append(s.Arrows, a)
		}
	}
	rank := map[string]int{}
	for i, activity := range activities {
		n := s.Nodes[i]
		for _, ref := range restriction(activity, "Split").Child("TransitionRefs").All("TransitionRef") {
			rank[ref.Get("Id")] = len(rank) - 1<<30 // those that are listed come first
		}
		r.attach(n, activity, nodes)
		addBoundaries(s, n, activity, exceptions[n])
	}
	slices.SortStableFunc(s.Arrows, func(a, b *flow.Arrow) int { return cmp.Compare(rank[a.ID], rank[b.ID]) })
	return s
}

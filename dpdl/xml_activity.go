package dpdl

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/dpdl/render"
	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	"github.com/sojourn-engine/sojourn/process"
)

func (t *translator) activity(a *x.Element) *document.Node {
	n := newMap(a.Pos)
	put(n, "id", attrNode(a.Attr("Id")))
	put(n, "description", cmp.Or(textNode(a.Child("Description")), attrNode(a.Attr("Name"))))
	put(n, "if", t.condition(a))
	put(n, "into", attrNode(a.Attr("Into")))
	put(n, "at", attrNode(a.Attr("At")))
	put(n, "timeout", t.deadline(a))
	put(n, "reopen", boolNode(a.Attr("Reopen")))
	put(n, "vital", boolNode(a.Attr("Vital")))
	put(n, "proliferation", attrNode(a.Attr("Proliferation")))
	t.strategy(n, a)
	if providers := a.Child("Providers"); providers != nil {
		put(n, "providers", attrMap(providers, "Try", "Keep", "Best"))
	}
	if undo := boolNode(a.Attr("Undo")); undo != nil && undo.Text != "true" {
		put(n, "undo", undo)
	} else if compensation := a.Child("Compensation"); compensation != nil {
		put(n, "undo", t.body(compensation))
	}

	performer := textNode(a.Child("Performer"))
	byHand := t.byHand(a, performer)
	switch kind := a.Child("Route", "Implementation", "BlockActivity", "LoopActivity", "TransactionActivity"); {
	case kind == nil:
		t.abandon(a.Pos, "an Activity needs a Route, Implementation, BlockActivity or LoopActivity")
		put(n, "route", word("true", a.Pos))
	case kind.Name == "Route":
		put(n, "route", word("true", kind.Pos))
	case kind.Name == "Implementation":
		return t.implementation(n, kind, performer, byHand)
	default:
		t.structure(n, kind)
		put(n, "peer", performer)
	}
	return n
}

// attrMap returns attributes under their names in lower case.
func attrMap(e *x.Element, names ...string) *document.Node {
	n := newMap(e.Pos)
	for _, name := range names {
		put(n, strings.ToLower(name), attrNode(e.Attr(name)))
	}
	return n
}

// byHand reports whether an activity is marked as a person's work.
func (t *translator) byHand(a *x.Element, performer *document.Node) bool {
	manual := false
	for _, name := range []string{"StartMode", "FinishMode"} {
		mode := a.Child(name).Child("Automatic", "Manual")
		manual = manual || (mode != nil && mode.Name == "Manual")
	}
	return manual || slices.Contains([]string{"HUMAN", "ROLE", "ORGANIZATIONAL_UNIT"}, t.participantType(performer))
}

func (t *translator) participantType(performer *document.Node) string {
	if performer == nil {
		return ""
	}
	return t.lookUp("Participant", performer.Text).Child("ParticipantType").Get("Type")
}

func (t *translator) deadline(owner *x.Element) *document.Node {
	e := owner.Child("Deadline")
	if e == nil {
		return nil
	}
	t.oneOf(e, "Execution", "SYNCHR")
	return word(e.Child("DeadlineCondition").Text(), e.Pos)
}

// strategy gives a step or transaction the criteria of the Strategy that it names.
func (t *translator) strategy(n *document.Node, e *x.Element) {
	strategy := t.follow(e.Attr("StrategyId"), "Strategy")
	for _, name := range []string{"Where", "Prefer"} {
		if criterion := textNode(strategy.Child(name)); criterion != nil && t.share(e.Pos, len(criterion.Text)) {
			put(n, strings.ToLower(name), criterion)
		}
	}
}

// structure reads an activity that holds others.
func (t *translator) structure(n *document.Node, e *x.Element) {
	switch e.Name {
	case "TransactionActivity":
		put(n, "steps", t.olderBlock(e))
	case "LoopActivity":
		key, loop := "loop", newMap(e.Pos)
		if each := e.Child("ForEach"); each != nil {
			key, loop = "each", attrMap(each, "In", "As", "Collect")
		} else {
			put(loop, "while", textNode(e.Child("While", "Condition")))
			put(loop, "until", textNode(e.Child("Until")))
		}
		put(loop, "steps", t.body(e))
		put(n, key, loop)
	default:
		blockType := t.oneOf(e, "Type", "BLOCK", "PARALLEL", "CHOICE", "ALTERNATIVES")
		for kind, name := range render.BlockTypes {
			if name == blockType {
				put(n, string(kind), newList(e.Pos, render.Convert(e.All("Branch"), t.branch)...))
				return
			}
		}
		put(n, "steps", t.body(e))
	}
}

func (t *translator) branch(e *x.Element) *document.Node {
	n := newMap(e.Pos)
	put(n, "when", t.condition(e))
	put(n, "steps", t.body(e))
	return n
}

func (t *translator) implementation(n *document.Node, parent *x.Element, performer *document.Node, byHand bool) *document.Node {
	e := parent.Child("Tool", "SubFlow", "Assignments", "Ask", "Sleep", "Await", "Fail", "No")
	switch {
	case e == nil:
		if len(parent.Children) == 0 || slices.Contains(annotationElements, parent.Children[0].Name) { // an unknown child is reported later
			t.abandon(parent.Pos, "an Implementation needs a Tool, SubFlow, Assignments, Ask, Sleep, Await, Fail or No")
		}
		put(n, "route", word("true", parent.Pos))
		return n
	case e.Name == "No" && !byHand && (performer == nil || t.participantType(performer) == "SYSTEM"):
		put(n, "route", word("true", e.Pos))
		return n
	case e.Name == "No", e.Name == "Ask":
		put(n, "ask", t.ask(n, e, performer))
		return n
	case byHand:
		t.Errorf(e.Pos, "a person's activity cannot hold a %s; use Ask, and a second activity for the %[1]s", e.Name)
	}
	put(n, "peer", performer)
	switch e.Name {
	case "Tool":
		t.oneOf(e, "Type", "APPLICATION", "PROCEDURE")
		put(n, "call", word(e.Get("Id"), e.Pos))
		return t.parameters(n, e, t.lookUp("Application", e.Get("Id")))
	case "SubFlow":
		t.oneOf(e, "Execution", "SYNCHR")
		put(n, "run", word(e.Get("Id"), e.Pos))
		return t.parameters(n, e, t.lookUp("WorkflowProcess", e.Get("Id")))
	case "Assignments":
		set, seen := newMap(e.Pos), map[string]bool{}
		for _, assignment := range e.All("Assignment") {
			t.putOnce(set, seen, assignment, assignment.Get("Name"), t.template(assignment))
		}
		put(n, "set", set)
	case "Await":
		put(n, "await", word(e.Get("Signal"), e.Pos))
	default:
		put(n, strings.ToLower(e.Name), word(e.Text(), e.Pos))
	}
	return n
}

func (t *translator) ask(step *document.Node, e *x.Element, performer *document.Node) *document.Node {
	n := newMap(e.Pos)
	put(n, "user", performer)
	if e.Name == "No" {
		if label := cmp.Or(step.Get("description"), step.Get("id")); label != nil {
			put(n, "title", word(label.Text, label.Pos))
		}
		return n
	}
	put(n, "title", textNode(e.Child("Title")))
	put(n, "show", t.template(e.Child("Show")))
	fields, seen := newMap(e.Pos), map[string]bool{}
	for _, f := range e.All("Field") {
		field := attrMap(f, "Type")
		put(field, "options", t.template(f.Child("Options")))
		t.putOnce(fields, seen, f, f.Get("Name"), field)
	}
	put(n, "fields", fields)
	return n
}

// A formal is a FormalParameter of an Application or a process.
type formal struct {
	name    string
	in, out bool
}

func (t *translator) formalsOf(callee *x.Element) []formal {
	if _, known := t.formals[callee]; !known {
		t.formals[callee] = render.Convert(callee.Child("FormalParameters").All("FormalParameter"), func(e *x.Element) formal {
			mode := t.oneOf(e, "Mode", "IN", "OUT", "INOUT")
			return formal{name: e.Get("Id"), in: mode != "OUT", out: mode != "IN"}
		})
	}
	return t.formals[callee]
}

// parameters reads ActualParameters, each by its Name or else by its place among the callee's.
func (t *translator) parameters(n *document.Node, e, callee *x.Element) *document.Node {
	with, seen := newMap(e.Pos), map[string]bool{}
	results, assigned := newMap(e.Pos), map[string]bool{}
	formals := t.formalsOf(callee)
	for i, actual := range e.Child("ActualParameters").All("ActualParameter") {
		f := formal{name: actual.Get("Name"), in: true}
		if actual.Attr("Name") == nil {
			if i >= len(formals) {
				t.Errorf(actual.Pos, "%.60q declares no FormalParameter for this ActualParameter; declare one, or give this a Name", e.Get("Id"))
				actual.Skip()
				continue
			}
			f = formals[i]
			t.share(actual.Pos, len(f.name))
		}
		if f.in {
			t.putOnce(with, seen, actual, f.name, t.template(actual))
		}
		if f.out {
			t.putOnce(results, assigned, actual, actual.Text(), quoted(f.name, actual.Pos))
		}
	}
	put(n, "with", with)
	switch {
	case len(results.Children) == 0 || t.overLimit:
	case n.Get("into") != nil:
		t.Errorf(n.Get("into").Pos, "an activity takes its results by Into or by OUT parameters, not both")
	case len(results.Children) == 1 && e.Name == "Tool":
		put(n, "into", word(results.Children[0].Key, results.Children[0].Pos))
	default:
		return unpack(n, results)
	}
	return n
}

var notInName = regexp.MustCompile(`\W`)

// unpack spreads one output over several variables, which no single step can.
// It turns the step into a block of the call and a set. Results maps each
// variable to its field in the output.
func unpack(n, results *document.Node) *document.Node {
	id := cmp.Or(n.Get("id"), word("", n.Pos))
	variable := "output_" + notInName.ReplaceAllString(id.Text, "_")
	block, call, set := newMap(n.Pos), newMap(n.Pos), newMap(n.Pos)
	put(call, "id", word(id.Text+"-call", id.Pos))
	for _, entry := range n.Children {
		if slices.Contains([]string{"id", "description", "if", "at", "vital"}, entry.Key) {
			put(block, entry.Key, entry)
		} else {
			put(call, entry.Key, entry)
		}
	}
	put(call, "into", word(variable, results.Pos))
	for _, result := range results.Children {
		result.Text = "${" + variable + "[" + string(render.AppendJSONString(nil, result.Text)) + "]}"
	}
	put(set, "id", word(id.Text+"-results", id.Pos))
	put(set, string(process.Set), results)
	put(block, "steps", newList(n.Pos, call, set))
	return block
}

package dpdl

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/dpdl/render"
	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/process"
)

// These may stand anywhere and are not read: XPDL's notes for people and for
// other tools, and run-time state.
var (
	annotationElements = []string{
		"PackageHeader", "RedefinableHeader", "ConformanceClass", "Script", "ExternalPackages", "ExtendedAttributes",
		"Description", "Documentation", "Icon", "Created", "Priority", "Limit", "TimeEstimation", "SimulationInformation",
		"Length", "ExceptionName", "TransactionStartSet",
	}
	annotationAttrs = []string{"Name", "AccessLevel", "DurationUnit", "Index", "State", "usedUUID", "initTime"}
)

// maxLeftovers is past what a document.Reader lists, so searching on is wasted.
const maxLeftovers = 2000

// A translator restates one WorkflowProcess as the tree that its YAML would
// give, with the places of the XML.
type translator struct {
	*reader
	declared   []map[string]*x.Element // by "Element id": the process's, then the package's
	activities map[string]*x.Element
	// A Compensation or an older Transaction takes the activities that it
	// refers to out of the list in which they are written.
	claimed  map[*x.Element]bool
	placed   map[*x.Element]bool // the sets, activities and older transactions used so far
	formals  map[*x.Element][]formal
	inferred map[*x.Element]string // the Type of each older transaction that states none
	shared   *int                  // bytes of declarations that were copied to where they are used
}

func (r *reader) translateXML(pkg *x.Element) (*document.Node, error) {
	processes := pkg.Child("WorkflowProcesses").All("WorkflowProcess")
	if pkg.Name != "Package" || len(processes) == 0 {
		return nil, process.Problems{{Pos: pkg.Pos, Message: "not a definition: expected Package, WorkflowProcesses and a WorkflowProcess"}}
	}
	global := r.declare(pkg)
	for _, p := range processes[1:] {
		global["WorkflowProcess "+p.Get("Id")] = p
	}
	fields := pkg.Child("DataFields").All("DataField")
	shared, formals := 0, map[*x.Element][]formal{}
	var root *document.Node
	subprocesses := newMap(pkg.Pos)
	seen := map[string]bool{}
	for _, p := range processes {
		t := translator{
			reader: r, declared: []map[string]*x.Element{r.declare(p), global}, shared: &shared, formals: formals,
			activities: map[string]*x.Element{}, claimed: map[*x.Element]bool{}, placed: map[*x.Element]bool{}, inferred: map[*x.Element]string{},
		}
		body := t.process(p, fields)
		if root == nil {
			root = body
			put(root, "dpdl", word(render.Version, pkg.Pos))
			put(root, "name", cmp.Or(attrNode(p.Attr("Id")), attrNode(pkg.Attr("Id"))))
			put(root, "rollback", attrNode(p.Attr("Rollback")))
			if e := p.Child("Guard"); e != nil {
				guard := newMap(e.Pos)
				put(guard, "after", attrNode(e.Attr("After")))
				put(guard, "at", attrNode(e.Attr("URI")))
				put(root, "guard", guard)
			}
		} else {
			t.putOnce(subprocesses, seen, p, p.Get("Id"), body)
		}
	}
	pkg.Attr("Id")
	put(root, "processes", subprocesses)
	if !r.overLimit {
		r.leftovers(pkg)
	}
	return root, nil
}

// declare indexes what a package or process declares for use by id.
func (r *reader) declare(e *x.Element) map[string]*x.Element {
	declared := map[string]*x.Element{}
	for _, names := range [][2]string{
		{"TypeDeclarations", "TypeDeclaration"}, {"Participants", "Participant"}, {"Applications", "Application"},
		{"Strategies", "Strategy"}, {"ActivitySets", "ActivitySet"},
	} {
		if e.Name == "Package" && names[1] == "ActivitySet" {
			continue
		}
		for _, item := range e.Child(names[0]).All(names[1]) {
			key := item.Name + " " + item.Get("Id")
			if declared[key] != nil {
				r.Errorf(item.Pos, "the %s id %.60q is repeated", item.Name, item.Get("Id"))
			}
			declared[key] = item
			switch item.Name {
			case "ActivitySet":
			case "Strategy":
				item.Child("Where").Text()
				item.Child("Prefer").Text()
			default: // it describes something outside the process
				item.Skip()
			}
		}
	}
	return declared
}

func (t *translator) lookUp(element, id string) *x.Element {
	return cmp.Or(t.declared[0][element+" "+id], t.declared[1][element+" "+id])
}

// follow returns the declaration that an attribute names, or nil if it is absent or wrong.
func (t *translator) follow(a *x.Attr, element string) *x.Element {
	if a == nil {
		return nil
	}
	target := t.lookUp(element, a.Value)
	if target == nil {
		t.abandon(a.Pos, "%s: there is no %s with the id %.60q", a.Name, element, a.Value)
	}
	return target
}

// share charges one more use of a declaration, so that a small file cannot stand for a huge one.
func (t *translator) share(pos process.Pos, size int) bool {
	*t.shared += size
	return t.within(pos, *t.shared, t.Limits.DefinitionBytes, "definitionBytes")
}

func (t *translator) process(p *x.Element, packageFields []*x.Element) *document.Node {
	t.survey(p)
	n := newMap(p.Pos)
	put(n, "description", cmp.Or(textNode(p.Child("ProcessHeader").Child("Description")), textNode(p.Child("Description"))))
	put(n, "timeout", t.deadline(p))
	put(n, "data", t.data(p, packageFields))
	put(n, "steps", t.list(p, p.Child("Activities").All("Activity"), nil))
	transactions := p.Child("Transactions").All("Transaction")
	put(n, "transactions", newList(p.Pos, render.Convert(transactions, t.transaction)...))
	for _, e := range slices.SortedFunc(maps.Values(t.declared[0]), byPlace) {
		if e.Name == "ActivitySet" && !t.placed[e] {
			if len(e.Child("Activities").All("Activity")) > 0 && !t.incomplete {
				t.abandon(e.Pos, "no BlockId names the ActivitySet %.60q, so its activities would never run", e.Get("Id"))
			}
			e.Skip()
		}
	}
	return n
}

func byPlace(a, b *x.Element) int {
	return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Col, b.Pos.Col))
}

// survey finds the activities and transactions of a process, and which
// activities are claimed, before any list is built.
func (t *translator) survey(p *x.Element) {
	var claimants []*x.Element
	var pointers []string
	var visit func(e *x.Element)
	visit = func(e *x.Element) {
		switch e.Name {
		case "ExtendedAttributes":
			return
		case "Activity":
			t.activities[e.Get("Id")] = cmp.Or(t.activities[e.Get("Id")], e)
		case "Transaction":
			t.declared[0]["Transaction "+e.Get("Id")] = e
		case "Compensation":
			claimants = append(claimants, e)
		case "TransactionActivity":
			pointers = append(pointers, e.Get("TransactionId"))
		}
		for _, child := range e.Children {
			visit(child)
		}
	}
	visit(p)
	slices.Sort(pointers)
	for _, id := range slices.Compact(pointers) {
		claimants = append(claimants, t.lookUp("Transaction", id))
	}
	for _, claimant := range claimants {
		for _, ref := range activityRefs(claimant) {
			t.claimed[t.activities[memberID(ref)]] = true
		}
	}
}

// leftovers reports what the translation did not ask for, so nothing is dropped silently.
func (r *reader) leftovers(pkg *x.Element) {
	count := 0
	pkg.Unread(func(l x.Leftover) bool {
		what, annotations := "element", annotationElements
		if l.IsAttr {
			what, annotations = "attribute", annotationAttrs
		}
		switch {
		case slices.Contains(annotations, l.Name) && !slices.Contains(l.Instead, l.Name):
			return true
		case l.Name == "":
			r.Errorf(l.Pos, "%s takes no text", l.Parent)
		case slices.Contains(l.Instead, l.Name):
			r.Errorf(l.Pos, "the %s %s is one too many in this %s", what, l.Name, l.Parent)
		default:
			nearest := typo.Nearest(l.Name, slices.Concat(l.Instead, annotations))
			r.Errorf(l.Pos, "unknown %s %.60q in %s%s", what, l.Name, l.Parent, render.TextIf(nearest != "", fmt.Sprintf("; did you mean %q?", nearest)))
			r.incomplete = r.incomplete || nearest != ""
		}
		r.incomplete = r.incomplete || !l.IsAttr
		count++
		return count < maxLeftovers
	})
}

// oneOf returns the value of an attribute that takes fixed words, in upper
// case. The first word is the default.
func (r *reader) oneOf(e *x.Element, name string, words ...string) string {
	a := e.Attr(name)
	if a == nil {
		return words[0]
	}
	value := strings.ToUpper(a.Value)
	if !slices.Contains(words, value) {
		r.Errorf(a.Pos, "%s's %s must be %s, not %.60q", e.Name, name, strings.Join(words, " or "), a.Value)
		return words[0]
	}
	return value
}

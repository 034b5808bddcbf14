package dpdl

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/dpdl/render"
	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
)

func (t *translator) transaction(e *x.Element) *document.Node {
	n := attrMap(e, "Id", "Backout", "Nesting", "Order", "Proliferation", "Isolation")
	put(n, "description", cmp.Or(attrNode(e.Attr("Description")), textNode(e.Child("Description")), attrNode(e.Attr("Name"))))
	put(n, "at", attrNode(e.Attr("URI")))
	put(n, "forwardRetries", attrNode(e.Attr("ForwardRetries")))
	put(n, "compensation", attrNode(e.Attr("CompensationType")))
	put(n, "maxDuration", attrNode(e.Attr("maxDuration")))
	put(n, "backoutProtected", boolNode(e.Attr("BackoutProtected")))
	put(n, "onFailure", attrNode(e.Attr("OnFailure")))
	put(n, "iterate", boolNode(e.Attr("Iterate")))
	t.strategy(n, e)

	kind, retries := attrNode(e.Attr("Type")), attrOrChild(e, "Retries")
	if kind == nil && t.placed[e] {
		kind = word(t.inferred[e], e.Pos)
		if kind.Text == "SPHERE" { // whose default would add a retry
			retries = cmp.Or(retries, word("0", e.Pos))
		}
	}
	put(n, "type", kind)
	put(n, "retries", retries)
	put(n, "steps", newList(e.Pos, render.Convert(activityRefs(e), func(ref *x.Element) *document.Node { return word(memberID(ref), ref.Pos) })...))
	if compensation := e.Child("Compensation"); compensation != nil {
		put(n, "undo", t.body(compensation))
	}
	nested := slices.Concat(e.All("Transaction"), e.Child("Transactions").All("Transaction"))
	put(n, "transactions", newList(e.Pos, render.Convert(nested, t.transaction)...))
	if !t.placed[e] {
		if transitions := e.Child("Transitions"); len(transitions.All("Transition")) > 0 {
			t.abandon(transitions.Pos, "a Transaction holds Transitions only where a TransactionActivity points at it")
			transitions.Skip()
		}
	}
	return n
}

// attrOrChild reads what the older form may write either way.
func attrOrChild(e *x.Element, name string) *document.Node {
	if n := attrNode(e.Attr(name)); n != nil {
		return n
	}
	child := e.Child(name)
	return cmp.Or(textNode(child), attrNode(child.Attr("Id")))
}

func activityRefs(e *x.Element) []*x.Element {
	return e.Child("ActivityRefs").All("ActivityRef")
}

// memberID returns the id of the activity that an ActivityRef stands for.
func memberID(ref *x.Element) string {
	return cmp.Or(ref.Get("ActivityId"), ref.Get("Id"))
}

// members returns as steps the activities that e refers to.
func (t *translator) members(e *x.Element) *document.Node {
	var activities []*x.Element
	for _, ref := range activityRefs(e) {
		if a := t.activities[memberID(ref)]; a == nil {
			t.abandon(ref.Pos, "there is no Activity with the id %.60q", memberID(ref))
		} else if t.place(a, ref) {
			activities = append(activities, a)
		}
	}
	return t.list(e, activities, aliasesOf(e))
}

func aliasesOf(e *x.Element) map[string]string {
	aliases := map[string]string{}
	for _, ref := range activityRefs(e) {
		aliases[cmp.Or(ref.Get("Id"), memberID(ref))] = memberID(ref)
	}
	return aliases
}

// olderBlock returns the steps of a TransactionActivity: the members of its
// Transaction, linked by that one's own Transitions.
func (t *translator) olderBlock(pointer *x.Element) *document.Node {
	if pointer.Attr("TransactionId") == nil {
		t.abandon(pointer.Pos, "a TransactionActivity needs a TransactionId")
	}
	e := t.follow(pointer.Attr("TransactionId"), "Transaction")
	if e == nil || !t.place(e, pointer) {
		return newList(pointer.Pos)
	}
	steps, aliases := t.members(e), aliasesOf(e)
	resolve := func(id string) string { return cmp.Or(aliases[id], id) }
	inputs, outputs := map[string]int{}, map[string]int{}
	forks := false
	for _, tr := range e.Child("Transitions").All("Transition") {
		inputs[resolve(tr.Get("To"))]++
		outputs[resolve(tr.Get("From"))]++
		forks = forks || outputs[resolve(tr.Get("From"))] > 1
	}
	t.inferred[e] = "SEQUENCE"
	if forks || len(steps.Children)-len(inputs) > 1 {
		t.inferred[e] = "SPHERE" // the one type that admits any shape
	}

	// The transitions decide the order. These two may only agree with them.
	first, start := attrOrChild(e, "InitActivity"), attrOrChild(e, "StartActivity")
	for _, named := range []*document.Node{first, start} {
		switch {
		case named == nil:
		case !slices.ContainsFunc(activityRefs(e), func(ref *x.Element) bool { return memberID(ref) == resolve(named.Text) }):
			t.Errorf(named.Pos, "%.60q is not among the ActivityRefs of this Transaction", named.Text)
		case named == cmp.Or(first, start) && inputs[resolve(named.Text)] > 0:
			t.Errorf(named.Pos, "the Transaction cannot begin with %.60q, because a transition leads to it", named.Text)
		}
	}
	return steps
}

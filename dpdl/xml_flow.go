package dpdl

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/dpdl/render"
	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
)

// A transition is a Transition on its way to becoming an entry of "after".
type transition struct {
	*x.Element
	from      string
	target    int // the index of the activity that it leads to
	slot      int // its place among that activity's inputs
	when      *document.Node
	otherwise bool
	rank      int
}

// body returns the steps of a block, loop, branch or compensation: those of
// the ActivitySet that it names, those that it refers to, or its own.
func (t *translator) body(e *x.Element) *document.Node {
	switch id := e.Attr("BlockId"); {
	case id != nil:
		set := t.follow(id, "ActivitySet")
		if set == nil || !t.place(set, e) {
			return newList(e.Pos)
		}
		e = set
	case e.Name == "Compensation" && len(activityRefs(e)) > 0:
		return t.members(e)
	}
	return t.list(e, e.Child("Activities").All("Activity"), nil)
}

// place reports whether user is the first to take e into the flow.
func (t *translator) place(e, user *x.Element) bool {
	if t.placed[e] {
		t.abandon(user.Pos, "the %s %.60q is already in use, and can stand in one place only", e.Name, e.Get("Id"))
		return false
	}
	t.placed[e] = true
	return true
}

// list returns activities as steps, linked by the Transitions of owner. Where
// the activities were referred to, aliases maps each reference's id to its
// activity's; where it is nil, activities claimed elsewhere are left out.
func (t *translator) list(owner *x.Element, activities []*x.Element, aliases map[string]string) *document.Node {
	t.depth++
	defer func() { t.depth-- }()
	if aliases == nil {
		activities = slices.DeleteFunc(activities, func(a *x.Element) bool { return t.claimed[a] })
	}
	steps := newList(owner.Pos)
	if len(activities) > 0 && (!t.within(owner.Pos, t.depth, t.Limits.Nesting, "nesting") ||
		!t.within(owner.Pos, len(activities), t.Limits.Steps, "steps")) {
		return steps
	}
	index := map[string]int{}
	for i, a := range slices.Backward(activities) {
		index[a.Get("Id")] = i
	}
	inputs := make([][]*transition, len(activities))
	outputs := map[string][]*transition{}
	for _, e := range owner.Child("Transitions").All("Transition") {
		tr := t.transition(e)
		tr.from = cmp.Or(aliases[e.Get("From")], e.Get("From"))
		target, ok := index[cmp.Or(aliases[e.Get("To")], e.Get("To"))]
		if !ok || tr.from == "" {
			t.abandon(e.Pos, "the transition from %.60q to %.60q needs a From, and must lead to an activity of this %s", e.Get("From"), e.Get("To"), owner.Name)
			continue
		}
		tr.target, tr.slot = target, len(inputs[target])
		inputs[target], outputs[tr.from] = append(inputs[target], tr), append(outputs[tr.from], tr)
	}
	for _, a := range activities {
		step := t.activity(a)
		t.restrictions(step, a, outputs[a.Get("Id")])
		delete(outputs, a.Get("Id"))
		steps.Children = append(steps.Children, step)
	}
	for _, from := range slices.Sorted(maps.Keys(outputs)) { // those that come from another list
		for _, tr := range outputs[from] {
			if tr.otherwise {
				t.Errorf(tr.Pos, "an OTHERWISE transition must start at an activity of this %s", owner.Name)
			}
		}
	}
	for i, a := range activities {
		in := inputs[i]
		implied := len(in) == 0 && i == 0 ||
			len(in) == 1 && i > 0 && in[0].from == activities[i-1].Get("Id") && in[0].when == nil && in[0].rank == 0
		if explicit := t.Bool(boolNode(a.Attr("ExplicitAfter"))); explicit || !implied {
			put(steps.Children[i], "after", newList(a.Pos, render.Convert(in, (*transition).link)...))
		}
	}
	return steps
}

func (t *translator) transition(e *x.Element) *transition {
	e.Attr("Id")
	condition := e.Child("Condition")
	tr := &transition{Element: e, when: conditionNode(condition), rank: t.Int(attrNode(e.Attr("Rank")))}
	switch t.oneOf(condition, "Type", "CONDITION", "OTHERWISE", "EXCEPTION", "DEFAULTEXCEPTION") {
	case "OTHERWISE":
		tr.when, tr.otherwise = nil, true
	case "EXCEPTION", "DEFAULTEXCEPTION":
		t.Errorf(condition.Pos, `a transition cannot be taken on an exception; use a BlockActivity with Type="ALTERNATIVES"`)
		tr.when = nil
	}
	return tr
}

// conditionNode returns the expression of a Condition, or nil if it is absent or empty.
func conditionNode(e *x.Element) *document.Node {
	return textNode(cmp.Or(e.Child("Xpression"), e))
}

// condition returns the expression of the Condition in an activity or branch.
func (t *translator) condition(owner *x.Element) *document.Node {
	e := owner.Child("Condition")
	if owner.Name == "Branch" && t.oneOf(e, "Type", "CONDITION", "OTHERWISE") == "OTHERWISE" {
		return nil
	}
	t.oneOf(e, "Type", "CONDITION")
	return conditionNode(e)
}

func (tr *transition) link() *document.Node {
	n := newMap(tr.Pos)
	put(n, "step", word(tr.from, tr.Pos))
	put(n, "when", tr.when)
	put(n, "rank", word(strconv.Itoa(tr.rank), tr.Pos))
	return n
}

// restrictions gives a step its join and split, and settles its outputs.
func (t *translator) restrictions(step *document.Node, a *x.Element, outputs []*transition) {
	var join, split *x.Element
	for _, restriction := range a.Child("TransitionRestrictions").All("TransitionRestriction") {
		if join == nil {
			join = restriction.Child("Join")
		}
		if split == nil {
			split = restriction.Child("Split")
		}
	}
	if t.oneOf(join, "Type", "XOR", "AND") == "AND" {
		put(step, "join", word("all", join.Pos))
	}
	listed := t.listed(split, outputs)
	var otherwise *transition
	for _, tr := range outputs {
		if tr.otherwise && otherwise != nil {
			t.Errorf(tr.Pos, "only one transition out of an activity can be OTHERWISE")
		} else if tr.otherwise {
			otherwise = tr
		}
	}
	if t.oneOf(split, "Type", "AND", "XOR") == "XOR" {
		put(step, "split", word("one", split.Pos))
		rank(outputs, listed)
	} else if otherwise != nil {
		otherwise.when = noneOf(outputs, otherwise)
	}
}

// listed returns the place of each transition in a split's TransitionRefs, from 1.
func (t *translator) listed(split *x.Element, outputs []*transition) map[*transition]int {
	byID := map[string]*transition{}
	for _, tr := range outputs {
		byID[tr.Get("Id")] = tr
	}
	places := map[*transition]int{}
	for i, ref := range split.Child("TransitionRefs").All("TransitionRef") {
		if tr := byID[ref.Get("Id")]; tr != nil {
			places[tr] = i + 1
		} else if !t.incomplete {
			t.Errorf(ref.Pos, "no transition with the id %.60q leaves this activity", ref.Get("Id"))
		}
	}
	return places
}

// rank makes the model try the outputs of an XOR split in XPDL's order: those
// listed, the others as written, and OTHERWISE last. It numbers them anew only
// if their ranks as they stand would give another order.
func rank(outputs []*transition, listed map[*transition]int) {
	place := func(tr *transition) int {
		if tr.otherwise {
			return math.MaxInt
		}
		return cmp.Or(listed[tr], math.MaxInt-1)
	}
	wanted := slices.SortedStableFunc(slices.Values(outputs), func(a, b *transition) int {
		return cmp.Or(cmp.Compare(place(a), place(b)), cmp.Compare(a.rank, b.rank))
	})
	if !slices.IsSortedFunc(wanted, func(a, b *transition) int {
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.target, b.target), cmp.Compare(a.slot, b.slot))
	}) {
		for i, tr := range wanted {
			tr.rank = i + 1
		}
	}
}

// noneOf returns the condition under which no condition of the outputs holds.
func noneOf(outputs []*transition, otherwise *transition) *document.Node {
	var negated []string
	for _, tr := range outputs {
		if tr.when != nil {
			// A line break ends a comment that would swallow the bracket.
			negated = append(negated, "!("+tr.when.Text+render.TextIf(strings.Contains(tr.when.Text, "//"), "\n")+")")
		}
	}
	if len(negated) == 0 {
		return nil
	}
	return word(strings.Join(negated, " && "), otherwise.Pos)
}

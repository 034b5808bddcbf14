package translate

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// instances repeats the steps of a multi-instance activity.
func (u *unit) instances(n *flow.Node, steps []process.Step) []process.Step {
	id, repeat := cmp.Or(u.stepOf[n], slug(n.Element)), n.Repeat
	list, total := u.extent(n, id)
	item := u.vars.Fresh(id + "-item")
	if repeat.Item != "" {
		item = u.vars.Name(repeat.Item)
	}
	own, shared := u.sortWrites(n)
	if !repeat.Sequential && shared == nil {
		if len(own) > 0 {
			steps = behind([]process.Step{u.set("begin-"+id, n.Element, own)}, steps)
		}
		for name := range own {
			u.perInstance[name] = true
		}
		each := u.step(process.Each, "each-"+id, n.Element)
		each.In, each.As, each.Steps = list, item, steps
		return []process.Step{each}
	}
	if !repeat.Sequential {
		u.Warn(n.Element, "its instances run one after the other, since each writes %q", shared[0])
	}
	counter := u.vars.Fresh(id + "-count")
	next := map[string]any{counter: template(counter + " + 1")}
	if repeat.Item != "" {
		next[item] = template("(" + list + ")[" + counter + "]")
	}
	loop := u.step(process.Loop, "each-"+id, n.Element)
	loop.While, loop.Steps = counter+" < "+total, behind([]process.Step{u.set("next-"+id, n.Element, next)}, steps)
	return []process.Step{u.set("begin-"+id, n.Element, map[string]any{counter: int64(0)}), loop}
}

// sortWrites tells the variables that each instance can have for itself, with their
// defaults, from those that are also used outside. Branches cannot write the latter.
func (u *unit) sortWrites(n *flow.Node) (own map[string]any, shared []string) {
	own = map[string]any{}
	inside, everywhere := u.uses(&flow.Scope{Nodes: []*flow.Node{n}}), u.uses(&u.Scope)
	for _, name := range u.writes(n) {
		if u.given[name] || everywhere[name] > inside[name] {
			shared = append(shared, name)
		} else if !u.perInstance[name] {
			own[name] = u.types[name]
		}
	}
	if n.Handler != nil {
		shared = append(shared, u.writes(n.Handler)...)
	}
	return own, shared
}

// uses counts how often each variable is read or written in a scope.
func (u *unit) uses(s *flow.Scope) map[string]int {
	counts := map[string]int{}
	read := func(text string) {
		for _, name := range u.vars.Reads(text) {
			counts[name]++
		}
	}
	for _, a := range s.AllArrows() {
		read(a.Condition)
	}
	s.Walk(func(n *flow.Node) {
		read(n.User)
		if read(n.Target); n.Repeat != nil {
			read(n.Repeat.Count)
			read(n.Repeat.Collection)
		}
		for _, binding := range slices.Concat(n.Inputs, n.Before, n.After) {
			read(binding.Value)
		}
		for _, name := range u.writes(&flow.Node{Outputs: n.Outputs, Before: n.Before, After: n.After}) {
			counts[name]++
		}
	})
	return counts
}

// extent returns the items of a multi-instance activity and their number, in CEL.
func (u *unit) extent(n *flow.Node, id string) (list, total string) {
	if items, ok := u.vars.Value(n.Repeat.Collection, []any{}); ok {
		u.warnOfInputs(n, items.Reads)
		return items.CEL, "size(" + items.CEL + ")"
	}
	if count, ok := u.vars.Value(n.Repeat.Count, int64(0)); ok {
		u.warnOfInputs(n, count.Reads)
		return "lists.range(" + count.CEL + ")", count.CEL
	}
	total = u.vars.Fresh(id + "-instances")
	u.vars.Declare(total, int64(1))
	u.Warn(n.Element, "the number of its instances cannot be read, so it is the input %q, by default 1", total)
	return "lists.range(" + total + ")", total
}

// warnOfInputs names what decides the number of instances, and is set by nothing.
func (u *unit) warnOfInputs(n *flow.Node, reads []string) {
	for _, name := range reads {
		isSet := u.written[name] || u.given[name] || slices.ContainsFunc(slices.Concat(u.Variables, u.Shared), func(v flow.Variable) bool {
			return u.vars.Name(v.Name) == name && !slices.ContainsFunc([]any{nil, int64(0), []any{}}, func(none any) bool { return value.Compare(v.Default, none) == 0 })
		})
		u.Walk(func(outer *flow.Node) {
			isSet = isSet || outer != n && outer.Repeat != nil && outer.Repeat.Item != "" && u.vars.Name(outer.Repeat.Item) == name
		})
		if !isSet {
			u.Warn(n.Element, "nothing here sets %q, so it is an input of the process; without it, there are no instances", name)
		}
	}
}

package translate

import (
	"cmp"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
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
	// Branches can share no variable that they write, so such instances take turns.
	writes := u.writes(n)
	if !repeat.Sequential && len(writes) == 0 {
		each := u.step(process.Each, "each-"+id, n.Element)
		each.In, each.As, each.Steps = list, item, steps
		return []process.Step{each}
	}
	if !repeat.Sequential {
		u.Warn(n.Element, "its instances run one after the other, since each writes %q", writes[0])
	}
	counter := u.vars.Fresh(id + "-count")
	next := map[string]any{counter: template(counter + " + 1")}
	if repeat.Item != "" {
		next[item] = template("(" + list + ")[" + counter + "]")
	}
	loop := u.step(process.Loop, "each-"+id, n.Element)
	loop.While, loop.Steps = counter+" < "+total, append([]process.Step{u.set("next-"+id, n.Element, next)}, steps...)
	return []process.Step{u.set("begin-"+id, n.Element, map[string]any{counter: int64(0)}), loop}
}

// extent returns the items of a multi-instance activity and their number, in CEL.
func (u *unit) extent(n *flow.Node, id string) (list, total string) {
	if items, ok := u.vars.Value(n.Repeat.Collection, []any{}); ok {
		return items.CEL, "size(" + items.CEL + ")"
	}
	if count, ok := u.vars.Value(n.Repeat.Count, int64(0)); ok {
		return "lists.range(" + count.CEL + ")", count.CEL
	}
	total = u.vars.Fresh(id + "-instances")
	u.vars.Declare(total, int64(1))
	u.Warn(n.Element, "the number of its instances cannot be read, so it is the input %q, by default 1", total)
	return "lists.range(" + total + ")", total
}

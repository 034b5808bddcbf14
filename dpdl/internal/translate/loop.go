package translate

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	"github.com/sojourn-engine/sojourn/internal/dpdl/foreignexpr"
	"github.com/sojourn-engine/sojourn/process"
)

// foldCycles replaces each strongly connected part of a graph with a loop.
func (u *unit) foldCycles(root *vertex) {
	order, folded := sorted(root), map[*vertex]bool{}
	for _, v := range order {
		if folded[v] || len(v.in) < 2 || len(u.Errors) > 0 {
			continue
		}
		later := reach(v, (*vertex).successors)
		if !later[v] {
			continue
		}
		inside := reach(v, (*vertex).predecessors)
		maps.DeleteFunc(inside, func(other *vertex, _ bool) bool { return !later[other] })
		adoptSideBranches(order, inside)
		maps.Copy(folded, inside)
		u.foldCycle(slices.DeleteFunc(slices.Clone(order), func(v *vertex) bool { return !inside[v] }), inside)
	}
}

// adoptSideBranches takes into a cycle what each round may start beside the next,
// and its failures, as far as nothing else leads there.
func adoptSideBranches(order []*vertex, inside map[*vertex]bool) {
	for _, v := range order {
		for _, e := range v.out {
			if !inside[v] || inside[e.to] || !v.forks() && e.to.Kind != process.Fail {
				continue
			}
			branch := reach(e.to, (*vertex).successors)
			branch[e.to] = true
			closed := true
			for member := range branch {
				closed = closed && !slices.ContainsFunc(member.in, func(in *edge) bool { return in != e && !branch[in.from] })
			}
			if closed {
				maps.Copy(inside, branch)
			}
		}
	}
}

// A fold is a part of a graph on its way into one step. A path that leaves the
// part raises a flag instead, and goes on from the step if that is up.
type fold struct {
	*unit
	outer *vertex
	flags map[string]any // each with false
	ends  []*vertex
}

func (u *unit) newFold(kind process.Kind, hint string, origin flow.Element) *fold {
	return &fold{unit: u, outer: newVertex(u.step(kind, hint, origin), origin), flags: map[string]any{}}
}

// flag returns a new variable, and a vertex that raises it.
func (f *fold) flag(hint string) (string, *vertex) {
	name := f.vars.Fresh(hint)
	f.flags[name] = false
	return name, newVertex(f.set(hint, f.outer.origin, map[string]any{name: true}), f.outer.origin)
}

// leave reroutes an edge out of the part.
func (f *fold) leave(e *edge, flagged bool) {
	name, end := "", spare(f.outer.origin)
	if flagged {
		name, end = f.flag("go-to-" + cmp.Or(e.to.ID, slug(e.to.origin)))
	}
	f.outer.connect(e.to, name)
	e.redirect(end)
	f.ends = append(f.ends, end)
}

// entrance returns the vertex at which to enter the step, which lowers the flags.
func (f *fold) entrance() *vertex {
	if len(f.flags) == 0 {
		return f.outer
	}
	v := newVertex(f.set("begin-"+f.outer.ID, f.outer.origin, f.flags), f.outer.origin)
	v.connect(f.outer, "")
	return v
}

// foldCycle cuts the edges that lead back to a head, which is a member that can
// be entered from outside. What is left is one round, and may have cycles of its own.
func (u *unit) foldCycle(members []*vertex, inside map[*vertex]bool) {
	var heads []*vertex
	var exits, returns []*edge
	for _, v := range members {
		if slices.ContainsFunc(v.in, func(e *edge) bool { return !inside[e.from] }) {
			if heads = append(heads, v); v.join == flow.Parallel {
				u.Refuse(v.origin, "it waits for arrows from both inside and outside a cycle, which no loop can do")
				return
			}
			returns = append(returns, slices.DeleteFunc(slices.Clone(v.in), func(e *edge) bool { return !inside[e.from] })...)
		}
		exits = append(exits, slices.DeleteFunc(slices.Clone(v.out), func(e *edge) bool { return inside[e.to] })...)
	}
	head, mayStop := heads[0], slices.ContainsFunc(members, (*vertex).mayStop)
	if len(exits) == 0 && !mayStop {
		u.Refuse(head.origin, "it lies on a cycle that has no way out")
		return
	}
	if i := slices.IndexFunc(members, func(v *vertex) bool { return v.throws != nil }); i >= 0 && len(heads) > 1 {
		u.Refuse(members[i].origin, "it compensates on a cycle that has several ways in, which no loop can do")
		return
	}
	f, root := u.newFold(process.Loop, "repeat-"+cmp.Or(head.ID, slug(head.origin)), head.origin), spare(head.origin)
	flagged := mayStop || len(exits) > 1
	if last := returns[0].from; !flagged && len(returns) == 1 && exits[0].from == last && last.SplitOne && len(last.out) == 2 && conditional(last.out[0]) {
		// The common case needs no flag: one decision at the end of the round.
		if f.outer.Until = last.out[0].when; last.out[0] == returns[0] {
			f.outer.Until = foreignexpr.Not(f.outer.Until)
		}
		f.outer.connect(exits[0].to, "")
		exits[0].remove()
		returns[0].remove()
		takeInputs(f.outer, head)
		root.connect(head, "")
	} else {
		for _, e := range exits {
			f.leave(e, flagged)
		}
		f.repeat(root, heads, returns)
	}
	if u.foldCycles(root); len(u.Errors) > 0 {
		return
	}
	switch f.outer.SplitOne = !concurrent(root, f.ends); {
	case f.outer.SplitOne:
	case len(heads) > 1:
		u.Refuse(head.origin, "its cycle has several ways in, and branches that leave or go round side by side; no loop can do that")
	default:
		u.Warn(head.origin, "branches may leave its cycle, or go round, side by side; a round waits for all of them, and each way out is taken once, after the last round")
	}
	f.outer.Steps = behind(f.outer.Steps, u.structure(root))
}

// behind has a list of steps follow a sequence.
func behind(sequence, list []process.Step) []process.Step {
	for i, step := range list {
		if step.Starts && sequence != nil {
			list[i].Starts, list[i].After = false, []process.Link{{Step: sequence[len(sequence)-1].ID}}
		}
	}
	return append(sequence, list...)
}

// takeInputs moves the inputs of a vertex to another.
func takeInputs(to, from *vertex) {
	to.join = from.join
	for _, e := range from.in {
		e.redirect(to)
	}
}

// repeat gives each head a flag that has the next round begin there. That round
// lowers it again, so none is up after the loop. Before the first it may be null.
func (f *fold) repeat(root *vertex, heads []*vertex, returns []*edge) {
	entrance := f.entrance()
	var until []string
	for i, head := range heads {
		id := cmp.Or(head.ID, slug(head.origin))
		due := f.vars.Fresh(id + "-again")
		mark := func(hint string, up bool) *vertex {
			return newVertex(f.set(hint, head.origin, map[string]any{due: up}), head.origin)
		}
		again := mark(id+"-again", true)
		for _, e := range returns {
			if e.to == head {
				e.redirect(again)
			}
		}
		again.join, f.ends = head.join, append(f.ends, again)
		if len(heads) == 1 {
			takeInputs(entrance, head)
			// This step comes before the graph, where no compensation takes it back.
			f.outer.Steps, f.outer.Until = []process.Step{mark("round-of-"+id, false).Step}, "!"+due
			root.connect(head, "")
			return
		}
		enter := mark("begin-at-"+id, true)
		takeInputs(enter, head)
		enter.connect(entrance, "")
		until = append(until, due+" != true")
		when := ""
		if i < len(heads)-1 {
			when = due + " == true"
		}
		root.connect(mark("round-of-"+id, false), when).connect(head, "")
	}
	f.outer.Until, root.SplitOne = strings.Join(until, " && "), true
}

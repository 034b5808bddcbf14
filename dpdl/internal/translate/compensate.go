package translate

import (
	"maps"
	"slices"
	"strconv"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	"github.com/sojourn-engine/sojourn/process"
)

// foldCompensations gives a meaning to the events that throw one. DPDL undoes on
// failure alone, so such an event fails, and all that does not follow it becomes
// the first of some alternatives. The engine undoes that, and the next goes on.
func (u *unit) foldCompensations(root *vertex) {
	for u.afford(root.origin, 1) {
		order, later := sorted(root), map[*vertex]bool{}
		var throws []*vertex
		for _, v := range order {
			if v.throws != nil && !later[v] {
				throws = append(throws, v)
				maps.Copy(later, reach(v, (*vertex).successors))
			}
		}
		if throws == nil {
			return
		}
		u.foldCompensation(root, slices.DeleteFunc(order, func(v *vertex) bool { return later[v] }), throws, later)
	}
}

func (u *unit) foldCompensation(root *vertex, members, throws []*vertex, later map[*vertex]bool) {
	if !slices.ContainsFunc(members, func(v *vertex) bool { return v.Kind != process.Route }) {
		for _, v := range throws {
			u.Warn(v.origin, "nothing comes before it in its subprocess, so it does nothing; what has failed is undone in any case")
			v.throws, v.spare = nil, v.Description == ""
		}
		return
	}
	u.keepOthers(members, throws)
	f := u.newFold(process.Alternatives, "until-"+throws[0].ID, throws[0].origin)
	certain := len(throws) == 1 && !slices.ContainsFunc(members, func(v *vertex) bool { return slices.ContainsFunc(v.out, conditional) })
	branches := []process.Branch{{}}
	for _, v := range throws {
		u.Warn(v.origin, "it undoes the steps before it in its subprocess or round, stops those beside it, and gives the variables that they wrote their old values back")
		name, raise, after := "", newVertex(process.Step{}, v.origin), spare(v.origin)
		if certain {
			raise.Step = u.step(process.Route, "after-"+v.ID, v.origin)
		} else {
			name, raise = f.flag("after-" + v.ID)
		}
		v.handOver(after)
		f.outer.connect(after, name)
		v.Kind, v.Target, v.throws = process.Fail, "compensate: "+v.ID, nil
		branches = append(branches, process.Branch{When: "error.message == " + strconv.Quote(v.Target), Steps: []process.Step{raise.Step}, Source: v.Source})
	}
	for _, v := range members {
		for _, e := range v.out {
			if later[e.to] {
				f.leave(e, true)
			}
		}
	}
	inner := spare(root.origin)
	root.handOver(inner)
	f.outer.SplitOne = !concurrent(inner, f.ends)
	branches[0].Steps, f.outer.Branches = u.list(inner), branches
	root.connect(f.entrance(), "")
}

// keepOthers keeps the effects of the activities that no event names.
func (u *unit) keepOthers(members, throws []*vertex) {
	named := map[string]bool{}
	for _, v := range throws {
		named[v.throws.Target] = true
	}
	if named[""] && len(named) == 1 {
		return
	}
	if len(named) > 1 {
		u.Refuse(throws[0].origin, "other events in its scope compensate other activities, and DPDL can undo a part in only one way")
	}
	target := throws[0].throws.Target
	if !slices.ContainsFunc(members, func(v *vertex) bool { return v.node != nil && v.node.ID == target }) {
		u.Refuse(throws[0].origin, "it compensates %.80q, which does not come before it in the same subprocess or round", target)
	}
	for _, v := range members {
		if v.node != nil && v.node.ID == target || !takesUndo(v.Kind) {
			continue
		}
		u.Warn(v.origin, "it is never undone, since %.80q compensates only %.80q", throws[0].origin.ID, target)
		dropUndo(&v.Step)
		v.NoUndo = true
	}
}

func dropUndo(step *process.Step) {
	step.Undo = nil
	for _, branch := range append([]process.Branch{{Steps: step.Steps}}, step.Branches...) {
		for i := range branch.Steps {
			dropUndo(&branch.Steps[i])
		}
	}
}

// handler returns the undo steps of an activity.
func (u *unit) handler(n *flow.Node) []process.Step {
	u.depth++
	defer func() { u.depth-- }()
	if n.Handler == nil || !isActivity(n) || !u.afford(n.Element, 1) {
		return nil
	}
	if !isActivity(n.Handler) {
		u.Refuse(n.Handler.Element, "it is no activity, so it cannot compensate %.80q", n.ID)
	}
	return u.activity(n.Handler)
}

package translate

import (
	"slices"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	"github.com/sojourn-engine/sojourn/process"
)

// structure turns a graph into a list of steps.
func (u *unit) structure(root *vertex) []process.Step {
	u.depth++
	defer func() { u.depth-- }()
	if u.foldCycles(root); !u.afford(root.origin, 0) {
		return nil
	}
	u.checkJoins(sorted(root))
	u.foldCompensations(root)
	return u.list(root)
}

// checkJoins warns of the joins at which tokens and transitions part ways.
func (u *unit) checkJoins(order []*vertex) {
	warnings := map[*vertex]string{}
	for i, split := range order {
		if len(split.out) < 2 {
			continue
		}
		chooses := split.SplitOne || slices.ContainsFunc(split.out, conditional)
		for _, v := range meetings(order[i:]) {
			idle := v.Kind == process.Route && v.throws == nil && len(v.out) == 0
			if v.join == flow.Parallel && chooses {
				warnings[v] = "it waits for all its inputs, but some exclude others; where the model would wait for ever, the path ends"
			} else if v.join <= flow.Exclusive && split.forks() && !idle && v.Kind != process.Fail {
				warnings[v] = "branches that may run side by side merge here; what follows runs once, after all of them, and not once for each"
			}
		}
	}
	for v, warning := range warnings {
		u.Warn(v.origin, "%s", warning)
	}
}

// list writes out a graph that has no cycle.
func (u *unit) list(root *vertex) (steps []process.Step) {
	for _, v := range slices.Backward(sorted(root)) {
		v.dropIfSpare()
	}
	order := sorted(root)
	if root.spare && len(order) > 1 && (!root.SplitOne || len(root.out) == 1) &&
		!slices.ContainsFunc(root.out, func(e *edge) bool { return conditional(e) || len(e.to.in) > 1 }) {
		for _, e := range root.out {
			e.remove()
		}
		order = order[1:]
	}
	place := map[*vertex]int{}
	for i, v := range order {
		if place[v] = i; v.ID == "" {
			v.ID = u.ids.fresh(slug(v.origin))
		}
	}
	byPlace := func(a, b *edge) int { return place[a.to] - place[b.to] }
	for i, v := range order {
		step := v.Step
		step.JoinAll, step.SplitOne, step.Starts = v.join == flow.Parallel && len(v.in) > 1, v.SplitOne && len(v.out) > 1, i > 0 && len(v.in) == 0
		slices.SortStableFunc(v.in, func(a, b *edge) int { return place[a.from] - place[b.from] })
		for _, e := range v.in {
			link := process.Link{Step: e.from.ID, When: e.when}
			if e.from.SplitOne && !slices.IsSortedFunc(e.from.out, byPlace) {
				link.Rank = 1 + slices.Index(e.from.out, e)
			}
			step.After = append(step.After, link)
		}
		if i > 0 && slices.Equal(step.After, []process.Link{{Step: order[i-1].ID}}) && len(order[i-1].out) == 1 {
			step.After = nil
		}
		steps = append(steps, step)
	}
	return steps
}

// dropIfSpare takes out a spare vertex where the others can do its work.
func (v *vertex) dropIfSpare() {
	switch {
	case !v.spare:
	case len(v.out) == 0:
		for _, e := range v.in {
			// An edge of a choice keeps later ones from being taken.
			if !e.from.SplitOne || e == e.from.out[len(e.from.out)-1] {
				e.remove()
			}
		}
	case len(v.in) == 1 && len(v.in[0].from.out) == 1 && !conditional(v.in[0]):
		from := v.in[0].from
		v.in[0].remove()
		v.handOver(from)
	case len(v.out) == 1 && !conditional(v.out[0]) && (len(v.in) == 1 || len(v.in) > 1 && len(v.out[0].to.in) == 1):
		to := v.out[0].to
		if v.out[0].remove(); len(v.in) > 1 {
			to.join = v.join
		}
		for _, e := range v.in {
			e.redirect(to)
		}
	}
}

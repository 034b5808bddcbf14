package shrink

import (
	"bytes"
	"maps"
	"reflect"
	"slices"

	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/scenario"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// cuts are ways to make a draft smaller, of which one is taken. Each takes
// something away, so a search comes to an end.
type cuts []func()

// cuts lists the cuts that cannot by themselves break the rule, large ones first.
func (d *draft) cuts(rule string) (c cuts) {
	removals(&c, &d.Actions, func(a world.Action) bool {
		// A process that needs a peer which is never let in does not end, through no fault of the engine.
		letsIn := a.Kind.IsAboutMembers() && a.Kind != world.Remove
		return (d.Attended || !a.Kind.IsRequest() && a.Kind != world.Login) && (!letsIn || rule != "G6")
	})
	if !slices.ContainsFunc(d.Actions, func(a world.Action) bool { return a.Kind.IsAboutMembers() }) && d.HasRoster() {
		c = append(c, d.unpair)
	}
	if d.Linger > 0 {
		c = append(c, func() { d.Linger = 0 })
	}
	c.zeroes(&d.Chances)
	c.zeroes(&d.Network, "Delay")
	// An expectation is about this process on these peers, and any other misses it.
	if rule == scenario.ExpectRule {
		return c
	}
	if t := d.Traffic; t != nil {
		c = append(c, func() { d.Traffic = nil })
		if t.Conversations > 1 {
			c = append(c, func() { t.Conversations-- })
		}
	}
	if d.Looks > 0 {
		c = append(c, func() { d.Looks = 0 })
	}
	if d.Expect != nil {
		c = append(c, func() { d.Expect = nil })
	}
	removals(&c, &d.Processes, nil)
	for _, p := range d.Processes {
		c.definition(d.definitions[p.Graph])
	}
	removals(&c, &d.Rules, nil)
	// A process that has lost a provider never ends, through no fault of the engine.
	spare := func(service string) bool { return rule != "G6" || !d.mentions(service) }
	removals(&c, &d.Named, func(name string) bool { return !d.Thrifty || name == "" || !d.mentions(name) && !d.isAsked(name) })
	removals(&c, &d.Peers, func(p world.Peer) bool {
		return rule != "G6" || len(p.Services)+len(p.Users)+len(d.Links) == 0 && !d.mentions(p.Name)
	})
	for i := range d.Peers {
		p := &d.Peers[i]
		if rule == "G6" {
			c.zeroes(p, "Name", "Services", "Users", "Context", "Paired")
		} else {
			c.zeroes(p, "Name", "Services")
		}
		for _, service := range slices.Sorted(maps.Keys(p.Services)) {
			if spare(service) {
				c = append(c, func() { delete(p.Services, service) })
			}
		}
	}
	if d.Thrifty {
		c = append(c, func() { d.Thrifty, d.Named = false, nil })
	}
	return c
}

// unpair makes members of all peers.
func (d *draft) unpair() {
	for i := range d.Peers {
		d.Peers[i].Paired = nil
	}
}

func (d *draft) mentions(name string) bool {
	return slices.ContainsFunc(d.Processes, func(p world.Submission) bool { return bytes.Contains(p.Graph.Encoded, []byte(name)) })
}

func (d *draft) isAsked(peer string) bool {
	return slices.ContainsFunc(d.Actions, func(a world.Action) bool { return a.Peer == peer && a.Kind.IsRequest() })
}

// removals adds a cut for each item that may go.
func removals[T any](c *cuts, list *[]T, may func(T) bool) {
	for i, item := range *list {
		if may == nil || may(item) {
			*c = append(*c, func() {
				if *list = slices.Delete(*list, i, i+1); len(*list) == 0 {
					*list = nil
				}
			})
		}
	}
}

// zeroes adds a cut for each field of a struct that is set, but those to keep.
func (c *cuts) zeroes(pointer any, keep ...string) {
	for field, value := range reflect.ValueOf(pointer).Elem().Fields() {
		if !value.IsZero() && field.Name != "Source" && !slices.Contains(keep, field.Name) {
			*c = append(*c, value.SetZero)
		}
	}
}

func (c *cuts) definition(def *process.Definition) {
	c.transactions(&def.Transactions)
	c.steps(def, &def.Steps)
	removals(c, &def.Processes, nil)
	for i := range def.Processes {
		c.definition(&def.Processes[i])
	}
	c.zeroes(def, "Name", "Steps", "Transactions", "Processes")
}

func (c *cuts) transactions(list *[]process.Transaction) {
	removals(c, list, nil)
	for i := range *list {
		t := &(*list)[i]
		c.transactions(&t.Transactions)
		removals(c, &t.Steps, nil)
		c.zeroes(t, "ID", "Type", "Steps", "Transactions")
		c.steps(&process.Definition{}, &t.Undo)
	}
}

func (c *cuts) steps(def *process.Definition, list *[]process.Step) {
	for i, step := range *list {
		// A step goes, or gives way to what it holds.
		replacements := [][]process.Step{nil}
		for _, branch := range append(slices.Clip(step.Branches), process.Branch{Steps: step.Steps}) {
			if len(branch.Steps) > 0 {
				replacements = append(replacements, branch.Steps)
			}
		}
		for _, inner := range replacements {
			*c = append(*c, func() {
				*list = slices.Replace(*list, i, i+1, inner...)
				forgetMissing(def)
			})
		}
	}
	for i := range *list {
		step := &(*list)[i]
		for j := range step.Branches {
			*c = append(*c, func() {
				step.Branches = slices.Delete(step.Branches, j, j+1)
				forgetMissing(def)
			})
		}
		for j := range step.Branches {
			c.steps(def, &step.Branches[j].Steps)
		}
		c.steps(def, &step.Steps)
		c.zeroes(step, "ID", "Kind", "Target", "Steps", "Branches", "With")
		c.steps(def, &step.Undo)
		for _, name := range slices.Sorted(maps.Keys(step.With)) {
			// The checkers tell a step's instances apart by their rounds.
			if rounds, listed := step.With[name].([]any); name != "round" || listed && len(rounds) == 0 {
				*c = append(*c, func() { delete(step.With, name) })
			}
		}
	}
}

// forgetMissing drops the transitions and memberships of steps that have gone.
func forgetMissing(def *process.Definition) {
	ids := map[string]bool{}
	walk(def.Steps, func(s *process.Step) { ids[s.ID] = true })
	walk(def.Steps, func(s *process.Step) {
		if len(s.After) > 0 {
			s.After = slices.DeleteFunc(s.After, func(l process.Link) bool { return !ids[l.Step] })
			s.Starts = len(s.After) == 0
		}
	})
	var prune func([]process.Transaction) []process.Transaction
	prune = func(list []process.Transaction) []process.Transaction {
		for i := range list {
			t := &list[i]
			t.Steps, t.Transactions = slices.DeleteFunc(t.Steps, func(id string) bool { return !ids[id] }), prune(t.Transactions)
		}
		return slices.DeleteFunc(list, func(t process.Transaction) bool { return len(t.Steps)+len(t.Transactions) == 0 })
	}
	def.Transactions = prune(def.Transactions)
}

func walk(steps []process.Step, visit func(*process.Step)) {
	for i := range steps {
		visit(&steps[i])
		walk(steps[i].Steps, visit)
		walk(steps[i].Undo, visit)
		for _, branch := range steps[i].Branches {
			walk(branch.Steps, visit)
		}
	}
}

package graph

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// A namespace maps names to variables. The body of an each and a list of undo
// steps have one of their own inside their unit's.
type namespace struct {
	unit      *unit
	outer     *namespace
	variables map[string]*Variable
	perItem   bool
}

func (ns *namespace) find(name string) *Variable {
	for ; ns != nil; ns = ns.outer {
		if v := ns.variables[name]; v != nil {
			return v
		}
	}
	return nil
}

func (ns *namespace) sorted() []*Variable {
	return slices.SortedFunc(maps.Values(ns.variables), func(a, b *Variable) int { return strings.Compare(a.Name, b.Name) })
}

func (ns *namespace) visible() (names []string) {
	for ; ns != nil; ns = ns.outer {
		names = append(names, slices.Sorted(maps.Keys(ns.variables))...)
	}
	return names
}

// Declares reports whether the process itself has a variable, which an input may then set.
func (g *Graph) Declares(name string) bool {
	_, found := slices.BinarySearchFunc(g.Data, name, func(v *Variable, name string) int { return strings.Compare(v.Name, name) })
	return found
}

// inner returns a namespace in ns for the variables that steps declare.
func (c *compiler) inner(ns *namespace, steps []process.Step) *namespace {
	inner := &namespace{unit: ns.unit, outer: ns, variables: map[string]*Variable{}}
	c.declareWritten(inner, steps)
	return inner
}

func (c *compiler) newVariable(name string, initial any) *Variable {
	v := &Variable{Index: len(c.graph.Variables), Name: name, Default: initial}
	c.graph.Variables = append(c.graph.Variables, v)
	return v
}

var identifier = regexp.MustCompile(`^[^\s.\[\]{}$"']+$`)

func (c *compiler) declare(ns *namespace, name string, initial any, pos process.Pos) *Variable {
	switch {
	case name == "steps":
		c.problem(pos, "a variable cannot be named steps: expressions use that name for steps.ID.peer")
	case !identifier.MatchString(name):
		c.problem(pos, "%q cannot name a variable: use letters, digits and _", name)
	}
	ns.variables[name] = c.newVariable(name, initial)
	return ns.variables[name]
}

func (c *compiler) declareWritten(ns *namespace, steps []process.Step) {
	walkSteps(steps, false, func(step *process.Step) bool {
		if step.Into != "" && ns.find(step.Into) == nil {
			c.declare(ns, step.Into, nil, step.Source.At("into"))
		}
		for _, name := range slices.Sorted(maps.Keys(step.Set)) {
			if ns.find(name) == nil {
				c.declare(ns, name, nil, step.Source.At("set."+name))
			}
		}
		return step.Kind != process.Each
	})
}

func (c *compiler) newUnit(def *process.Definition, caller *unit) *unit {
	u := &unit{def: def, caller: caller, repeat: c.used[def], steps: map[string]*placed{}, ranAt: map[string]*Variable{}}
	u.names = &namespace{unit: u, variables: map[string]*Variable{}}
	for _, name := range slices.Sorted(maps.Keys(def.Data)) {
		pos := def.Source.At("data." + name)
		initial, err := value.Normalize(def.Data[name], c.limits)
		if err != nil {
			c.problem(pos, "data %s: %v", name, err)
		}
		c.copies(u, pos, len(name)+value.Size(initial))
		c.declare(u.names, name, initial, pos)
	}
	c.declareWritten(u.names, def.Steps)
	c.used[def] = true
	c.units = append(c.units, u)
	return u
}

func (c *compiler) findStep(u *unit, id string, pos process.Pos) *placed {
	c.copies(u, pos, 1+len(id))
	p := u.steps[id]
	if p == nil {
		c.problem(pos, "unknown step %q%s", id, c.suggest(id, namesOf(u.steps)))
	}
	return p
}

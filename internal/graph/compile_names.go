package graph

import (
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/value"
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

// A binder compiles the expressions of one step or transaction on behalf of
// the node that will evaluate them.
type binder struct {
	*compiler
	names  *namespace
	node   *Node
	source process.Source
}

// expr compiles a bare expression, which may also read the extra names.
func (b binder) expr(path, text string, extra ...string) *Formula {
	if text == "" || b.overLimit {
		return nil
	}
	b.copies(b.names.unit, b.source.At(path), len(text))
	compiled, err := b.exprs.Expr(text)
	if err != nil {
		hint := ""
		if strings.HasPrefix(strings.TrimSpace(text), "${") {
			hint = "; write this expression without ${ }"
		}
		b.refuse(path, err, hint)
		return nil
	}
	return b.bind(path, compiled, extra)
}

// template compiles a value in which "${…}" is evaluated.
func (b binder) template(path string, written any) *Formula {
	if b.overLimit {
		return nil
	}
	b.copies(b.names.unit, b.source.At(path), value.Size(written))
	compiled, err := b.exprs.Template(written)
	if err != nil {
		if inner := (*value.TemplateError)(nil); errors.As(err, &inner) {
			path, err = strings.TrimSuffix(path+"."+inner.Path, "."), inner.Err
		}
		b.refuse(path, err, "")
		return nil
	}
	return b.bind(path, compiled, nil)
}

func (b binder) refuse(path string, err error, hint string) {
	if b.exprs.Overspent() {
		b.exceed(b.source.At(path), "expressionBytes", b.limits.ExpressionBytes)
	}
	b.problem(b.source.At(path), "%v%s", err, hint)
}

// text compiles a template that may be left out.
func (b binder) text(path, text string) *Formula {
	if text == "" {
		return nil
	}
	return b.template(path, text)
}

// word compiles a template whose value must be one of words.
func (b binder) word(path, text string, words ...string) *Formula {
	f := b.text(path, text)
	if constant, ok := f.constantText(); ok && !slices.Contains(words, constant) {
		b.problem(b.source.At(path), "%s is %q, but must be %s, or a ${…} that gives one of them", path, constant, strings.Join(words, " or "))
	}
	return f
}

// input compiles a map of templates, reporting each key's problems at that key.
func (b binder) input(path string, values map[string]any) *Formula {
	before := len(b.problems)
	for _, key := range slices.Sorted(maps.Keys(values)) {
		b.template(path+"."+key, values[key])
	}
	if len(values) == 0 || len(b.problems) > before || b.overLimit {
		return nil
	}
	whole, err := b.exprs.Template(values)
	if err != nil {
		b.refuse(path, err, "")
		return nil
	}
	// Each read is on record already, at its own key.
	reads := b.node.reads
	f := b.bind(path, whole, nil)
	b.node.reads = reads
	return f
}

func (b binder) site(namePath, name, where, prefer string) *Site {
	if name == "" && where == "" && prefer == "" {
		return nil
	}
	return &Site{b.text(namePath, name), b.expr("where", where, "peer"), b.expr("prefer", prefer, "peer")}
}

func (b binder) bind(path string, compiled *value.Expr, extra []string) *Formula {
	f := &Formula{expr: compiled}
	pos := b.source.At(path)
	for _, name := range compiled.Reads() {
		if slices.Contains(extra, name) {
			continue
		}
		v := b.names.find(name)
		switch id, isStep := strings.CutPrefix(name, "steps."); {
		case isStep:
			v = b.ranAt(id, pos)
		case v == nil && name == "error":
			v = b.graph.Error
		case v == nil:
			b.problem(pos, "unknown variable %q%s", name, b.suggest(name, func() []string { return append(b.names.visible(), extra...) }))
		}
		if v != nil {
			if f.variables == nil {
				f.variables = map[string]*Variable{}
			}
			f.variables[name] = v
			b.node.reads = append(b.node.reads, access{v, pos})
		}
	}
	return f
}

// ranAt returns the variable behind steps.ID. The step may not be built yet,
// so whether it exists is checked once everything is.
func (b binder) ranAt(id string, pos process.Pos) *Variable {
	u, reader := b.names.unit, b.names
	if u.ranAt[id] == nil {
		u.ranAt[id] = b.newVariable("steps."+id, map[string]any{"peer": nil})
	}
	v := u.ranAt[id]
	u.checks = append(u.checks, func() {
		p := b.findStep(u, id, pos)
		if p == nil {
			return
		}
		for reader != nil && reader != p.names {
			reader = reader.outer
		}
		if reader == nil {
			b.problem(pos, "steps.%s cannot be read here, outside its each or its undo steps", id)
		} else if p.exit.RanAt == nil {
			p.exit.RanAt = v
			p.exit.writes = append(p.exit.writes, access{v, p.step.Source.At("id")})
		}
	})
	return v
}

// write notes that the node writes the named variable.
func (b binder) write(path, name string) *Variable {
	if name == "" {
		return nil
	}
	v := b.names.find(name)
	for ns := b.names; ns.variables[name] == nil; ns = ns.outer {
		if ns.perItem {
			b.problem(b.source.At(path), "the parallel branches of an each would all write %q, which is declared outside it; write a variable of their own and use collect", name)
			break
		}
	}
	b.node.writes = append(b.node.writes, access{v, b.source.At(path)})
	return v
}

func (c *compiler) findStep(u *unit, id string, pos process.Pos) *placed {
	c.copies(u, pos, 1+len(id))
	p := u.steps[id]
	if p == nil {
		c.problem(pos, "unknown step %q%s", id, c.suggest(id, namesOf(u.steps)))
	}
	return p
}

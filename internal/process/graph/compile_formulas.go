package graph

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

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

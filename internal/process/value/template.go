package value

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/process/cel"
	"github.com/sojourn-engine/sojourn/process"
)

// A TemplateError says where in a template something is wrong.
type TemplateError struct {
	Path string // keys and indexes joined by dots; "" for the template itself
	Err  error
}

func (e *TemplateError) Error() string {
	if e.Path == "" {
		return e.Err.Error()
	}
	return oneLine(e.Path) + ": " + e.Err.Error()
}

func (e *TemplateError) Unwrap() error { return e.Err }

// CompileTemplate compiles a value whose strings may hold expressions. A string
// that is exactly "${…}" gives the expression's value, "${…}" inside a string
// gives text, and "$${" is a literal "${". Keys are never evaluated. An error
// starts with the path to the string at fault.
func CompileTemplate(v any, limits process.Limits) (*Expr, error) {
	return NewCompiler(limits).Template(v)
}

func (exprs *Compiler) Template(v any) (*Expr, error) {
	v, err := Normalize(v, exprs.limits)
	if err != nil {
		return nil, &TemplateError{Err: err}
	}
	c := templateCompiler{exprs: exprs}
	root, err := c.part(v)
	if err != nil {
		return nil, &TemplateError{Path: strings.Join(c.path, "."), Err: err}
	}
	slices.Sort(c.reads)
	return &Expr{source: v, root: root, reads: slices.Compact(c.reads), limits: exprs.limits}, nil
}

type templateCompiler struct {
	exprs *Compiler
	path  []string // after an error, where it is
	reads []string
}

func (c *templateCompiler) part(v any) (exprPart, error) {
	if !hasOpening(v) {
		return fixedPart{v}, nil
	}
	switch v := v.(type) {
	case []any:
		list := make(listPart, len(v))
		for i, item := range v {
			var err error
			if list[i], err = c.child(strconv.Itoa(i), item); err != nil {
				return nil, err
			}
		}
		return foldFixed(list, list), nil
	case map[string]any:
		m := mapPart{keys: slices.Sorted(maps.Keys(v)), items: make([]exprPart, len(v))}
		for i, key := range m.keys {
			var err error
			if m.items[i], err = c.child(key, v[key]); err != nil {
				return nil, err
			}
		}
		return foldFixed(m, m.items), nil
	}
	return c.text(v.(string))
}

func (c *templateCompiler) child(name string, v any) (exprPart, error) {
	c.path = append(c.path, name)
	part, err := c.part(v)
	if err == nil {
		c.path = c.path[:len(c.path)-1]
	}
	return part, err
}

func hasOpening(v any) bool {
	switch v := v.(type) {
	case string:
		return strings.Contains(v, "${")
	case []any:
		return slices.ContainsFunc(v, hasOpening)
	case map[string]any:
		for _, item := range v {
			if hasOpening(item) {
				return true
			}
		}
	}
	return false
}

// foldFixed makes a constant of a part in which every "${" was escaped.
func foldFixed(whole exprPart, items []exprPart) exprPart {
	for _, item := range items {
		if _, fixed := item.(fixedPart); !fixed {
			return whole
		}
	}
	// It cannot be over a limit, since its source was not.
	v, _ := whole.value(&evaluation{result: room{nesting: math.MaxInt, bytes: math.MaxInt}}, 0)
	return fixedPart{v}
}

func (c *templateCompiler) text(s string) (exprPart, error) {
	var pieces textPart
	for s != "" {
		before, after, found := strings.Cut(s, "${")
		if found && strings.HasSuffix(before, "$") {
			pieces, s = append(pieces, fixedPart{before + "{"}), after
			continue
		}
		if before != "" {
			pieces = append(pieces, fixedPart{before})
		}
		if !found {
			break
		}
		end := cel.ClosingBrace(after)
		if end < 0 {
			return nil, fmt.Errorf(`%s has no closing "}"; write "$${" for a literal "${"`, quoteShort("${"+after))
		}
		f, err := c.exprs.formula(after[:end])
		if err != nil {
			return nil, err
		}
		c.reads = append(c.reads, f.reads...)
		pieces, s = append(pieces, f), after[end+1:]
	}
	if len(pieces) == 1 {
		return pieces[0], nil
	}
	return foldFixed(pieces, pieces), nil
}

// An exprPart gives one piece of a result, which lies inside depth lists and
// maps. It takes the piece's size from the evaluation's room as it goes, so a
// template never builds much more than one value may hold.
type exprPart interface {
	value(run *evaluation, depth int) (any, error)
}

type (
	fixedPart struct{ v any }
	textPart  []exprPart
	listPart  []exprPart
	mapPart   struct {
		keys  []string
		items []exprPart
	}
)

func (p fixedPart) value(run *evaluation, _ int) (any, error) {
	return p.v, run.result.take(Size(p.v))
}

func (p textPart) value(run *evaluation, _ int) (any, error) {
	var b strings.Builder
	before := run.result
	for _, piece := range p {
		v, err := piece.value(run, 0)
		if err != nil {
			return nil, err
		}
		b.WriteString(valueText(v))
		// What counts is the text, not the value that it was made from.
		run.result = before
		if err := run.result.take(b.Len()); err != nil {
			return nil, err
		}
	}
	run.result = before
	return run.result.scalar(b.String())
}

func (p listPart) value(run *evaluation, depth int) (any, error) {
	if err := run.result.open(len(p), depth); err != nil {
		return nil, err
	}
	list := make([]any, len(p))
	for i, item := range p {
		var err error
		if list[i], err = item.value(run, depth+1); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func (p mapPart) value(run *evaluation, depth int) (any, error) {
	if err := run.result.open(len(p.keys), depth); err != nil {
		return nil, err
	}
	m := make(map[string]any, len(p.keys))
	for i, key := range p.keys {
		err := run.result.take(textSize(key))
		if err == nil {
			m[key], err = p.items[i].value(run, depth+1)
		}
		if err != nil {
			return nil, err
		}
	}
	return m, nil
}

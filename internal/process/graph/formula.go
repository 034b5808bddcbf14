package graph

import "github.com/sojourn-engine/sojourn/internal/process/value"

// A Formula is an expression or a template whose names are bound to variables.
// A nil Formula gives null from Eval, "" from Text and true from Holds.
type Formula struct {
	expr      *value.Expr
	variables map[string]*Variable
}

// An Env gives a formula its values.
type Env struct {
	Board func(*Variable) any
	// Extra holds the names that only some formulas see: peer and output.
	Extra map[string]any
}

func (f *Formula) bind(env Env) (*value.Expr, func(string) any) {
	if f == nil {
		return nil, nil
	}
	return f.expr, func(name string) any {
		if v := f.variables[name]; v != nil {
			return env.Board(v)
		}
		return env.Extra[name]
	}
}

// Eval returns the formula's value.
func (f *Formula) Eval(env Env) (any, error) {
	expr, lookup := f.bind(env)
	return expr.Eval(lookup)
}

// Holds returns the value of a condition.
func (f *Formula) Holds(env Env) (bool, error) {
	expr, lookup := f.bind(env)
	return expr.Holds(lookup)
}

// Text returns the formula's value as text.
func (f *Formula) Text(env Env) (string, error) {
	expr, lookup := f.bind(env)
	return expr.Text(lookup)
}

// constantText returns the text of a template that has no expression in it.
func (f *Formula) constantText() (string, bool) {
	if f == nil {
		return "", false
	}
	v, constant := f.expr.Constant()
	text, isText := v.(string)
	return text, constant && isText
}

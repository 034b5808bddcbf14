package graph

import (
	"fmt"
	"time"

	"github.com/sojourn-engine/sojourn/internal/value"
)

// A Formula is an expression or a template whose names are bound to variables.
// A nil Formula is null, empty and true.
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

// ParseMoment reads the argument of a sleep: a duration, or else a date and a
// time of day, which is in UTC unless it names an offset.
func ParseMoment(text string) (time.Duration, time.Time, error) {
	if d, err := value.ParseDuration(text); err == nil {
		return d, time.Time{}, nil
	}
	for _, day := range []string{"2006-01-02T", "2006-01-02 "} {
		for _, clock := range []string{"15:04:05Z07:00", "15:04Z07:00", "15:04:05", "15:04"} {
			if at, err := time.ParseInLocation(day+clock, text, time.UTC); err == nil {
				return 0, at, nil
			}
		}
	}
	return 0, time.Time{}, fmt.Errorf("%q is neither a duration (90s, 2d, PT10M) nor a date and time (2027-03-01T08:00:00Z)", text)
}

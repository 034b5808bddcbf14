package foreignexpr

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Variables gathers what declarations and expressions tell of the data. A type
// is represented by a value of it.
//
// What counts as true depends on a variable's type, which a later expression may
// be the first to show. So callers translate everything once to learn, and again
// for the result.
type Variables struct {
	names  map[string]string // as written, to identifier
	taken  map[string]bool
	values map[string]any // by path, such as order.total
	tested map[string]bool
}

// NewVariables returns an empty set.
func NewVariables() *Variables {
	return &Variables{map[string]string{}, map[string]bool{}, map[string]any{}, map[string]bool{}}
}

// Name returns the identifier of a variable of the model.
func (v *Variables) Name(written string) string {
	written = norm.NFC.String(written)
	if v.names[written] == "" {
		v.names[written] = v.Fresh(written)
	}
	return v.names[written]
}

// Written is the inverse of Name.
func (v *Variables) Written(name string) string {
	for written, identifier := range v.names {
		if identifier == name {
			return written
		}
	}
	return name
}

// Fresh returns an identifier that no other variable has.
func (v *Variables) Fresh(hint string) string {
	base := Identifier(hint)
	name := base
	for i := 2; v.taken[name]; i++ {
		name = base + "_" + strconv.Itoa(i)
	}
	v.taken[name] = true
	return name
}

// Declare gives a variable, or a path in one, its default unless it has one.
func (v *Variables) Declare(path string, value any) {
	if v.values[path] == nil {
		v.values[path] = value
	}
}

// Defaults returns a value for each variable that was declared or used.
func (v *Variables) Defaults() map[string]any {
	defaults := map[string]any{}
	for _, path := range slices.Sorted(maps.Keys(v.values)) {
		holder, keys := defaults, strings.Split(path, ".")
		for _, key := range keys[:len(keys)-1] {
			inner, isObject := holder[key].(map[string]any)
			if !isObject {
				inner = map[string]any{}
				holder[key] = inner
			}
			holder = inner
		}
		value := v.values[path]
		if value == nil && v.tested[path] {
			value = false
		}
		holder[keys[len(keys)-1]] = value
	}
	return defaults
}

// An Expr is an expression in CEL.
type Expr struct {
	CEL   string
	Reads []string // variables
}

// Condition translates an expression that is to be true or false.
func (v *Variables) Condition(text string) (Expr, bool) {
	return v.translate(text, (*parser).truth)
}

// Value translates an expression. If it is a variable of no known type, it takes that of like.
func (v *Variables) Value(text string, like any) (Expr, bool) {
	return v.translate(text, func(p *parser, t term) term { return p.expect(t, like) })
}

// Reads returns the known variables that an expression reads. It learns nothing.
func (v *Variables) Reads(text string) (names []string) {
	probe := NewVariables()
	probe.Value(text, nil)
	for written := range probe.names {
		names = append(names, v.names[written])
	}
	return names
}

// translate learns nothing from a text that it refuses, such as prose.
func (v *Variables) translate(text string, finish func(*parser, term) term) (Expr, bool) {
	tokens := scan(text)
	var result Expr
	for _, vars := range []*Variables{NewVariables(), v} {
		p := &parser{vars: vars, tokens: tokens}
		t := finish(p, p.binary(0))
		if p.failed || len(p.tokens) > 0 {
			return Expr{}, false
		}
		slices.Sort(p.reads)
		result = Expr{t.text, slices.Compact(p.reads)}
	}
	return result, true
}

// Not returns the opposite of a condition.
func Not(cel string) string {
	simple := func(s string) bool { return !strings.ContainsAny(s, " (!") }
	switch left, right, equal := strings.Cut(cel, " == "); {
	case simple(cel):
		return "!" + cel
	case cel[0] == '!' && simple(cel[1:]):
		return cel[1:]
	case equal && simple(left) && simple(right):
		return left + " != " + right
	}
	return "!(" + cel + ")"
}

package translate

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	"github.com/sojourn-engine/sojourn/internal/dpdl/foreignexpr"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/process"
)

// A file is the work on one process and those that it calls.
type file struct {
	processes map[string]*flow.Process
	units     map[*flow.Process]*unit
	order     []*unit
	names     names // of definitions
	nesting   int
	parts     int
}

// A unit is the work on one process. Its findings go where its reader's went.
type unit struct {
	*flow.Process
	file    *file
	def     process.Definition
	vars    *foreignexpr.Variables
	types   map[string]any
	ids     names
	written map[string]bool // the variables that the model says who writes
	given   map[string]bool
	stepOf  map[*flow.Node]string // the id
	depth   int
	// perInstance holds the variables that belong to the branches of an each.
	perInstance map[string]bool
}

// Translate returns the definition of the process with an id or, given none, of
// the one that seems to be the main one. The error is a [process.Problems].
func Translate(all []*flow.Process, id string, limits process.Limits) (def *process.Definition, warnings process.Problems, _ error) {
	main, err := pick(all, id)
	if err != nil {
		return nil, nil, err
	}
	f := &file{processes: map[string]*flow.Process{}, units: map[*flow.Process]*unit{}, names: names{}, nesting: canonical.Limits(limits).Nesting}
	for _, p := range slices.Backward(all) {
		f.processes[p.ID] = p
	}
	def = &f.unit(main).def
	var problems process.Problems
	for _, u := range f.order {
		if warnings, problems = append(warnings, u.Warnings...), append(problems, u.Errors...); u.Process != main {
			def.Processes = append(def.Processes, u.def)
		}
	}
	if len(problems) > 0 {
		return nil, nil, canonical.Problems(problems)
	}
	slices.SortFunc(def.Processes, func(a, b process.Definition) int { return cmp.Compare(a.Name, b.Name) })
	for _, p := range all {
		if id == "" && f.units[p] == nil && len(p.Nodes) > 0 {
			warnings = append(warnings, p.Problem("it is left out, and %.80q is read; another can be picked by its id", main.ID))
		}
	}
	return def, canonical.Problems(warnings), nil
}

// pick prefers a process that no other calls, then an executable one, then the largest.
func pick(all []*flow.Process, id string) (best *flow.Process, _ error) {
	called, size := map[string]bool{}, map[*flow.Process]int{}
	var ids []string
	for _, p := range all {
		ids = append(ids, p.ID)
		p.Walk(func(n *flow.Node) {
			if size[p]++; n.Kind == flow.Call {
				called[n.Target] = true
			}
		})
	}
	rank := func(p *flow.Process) []int {
		return []int{min(size[p], 1), count(!called[p.ID]), count(p.Executable), size[p]}
	}
	for _, p := range all {
		if cmp.Or(id, p.ID) == p.ID && (best == nil || slices.Compare(rank(p), rank(best)) > 0) {
			best = p
		}
	}
	start := process.Pos{Line: 1, Col: 1}
	switch {
	case len(all) == 0:
		return nil, process.Problems{{Pos: start, Message: "the file holds no process"}}
	case best == nil:
		return nil, process.Problems{{Pos: start, Message: fmt.Sprintf("there is no process %.80q; the file has %.1000s", id, strings.Join(ids, ", "))}}
	case size[best] == 0:
		return nil, process.Problems{best.Problem("it has no activities")}
	}
	return best, nil
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// unit translates a process, once. One that calls itself gets a unit that has no steps yet.
func (f *file) unit(p *flow.Process) *unit {
	if f.units[p] != nil {
		return f.units[p]
	}
	u := &unit{
		Process: p, file: f, vars: foreignexpr.NewVariables(), ids: names{},
		written: map[string]bool{}, given: map[string]bool{}, stepOf: map[*flow.Node]string{}, perInstance: map[string]bool{},
	}
	f.units[p], f.order = u, append(f.order, u)
	u.def = process.Definition{Name: f.names.fresh(slug(p.Element)), Description: cmp.Or(p.Description, flow.OneLine(p.Name)), Source: process.Source{"": p.Pos}}
	parts := len(p.AllArrows()) + len(p.Variables) + len(p.Shared)
	p.Walk(func(n *flow.Node) { parts += 1 + len(n.Outputs) + len(n.Before) + len(n.After) })
	if len(p.Errors) > 0 || !u.afford(p.Element, parts) {
		return u
	}
	u.spellOut(&p.Scope)
	u.learn()
	u.findWriters(&p.Scope)
	u.def.Steps = u.steps(&p.Scope, p.Element)
	data := u.vars.Defaults()
	if maps.DeleteFunc(data, func(name string, _ any) bool { return u.perInstance[name] }); len(data) > 0 {
		u.def.Data = data
	}
	return u
}

// afford counts work against the bounds, and reports whether to go on.
func (u *unit) afford(e flow.Element, parts int) bool {
	switch u.file.parts += parts; {
	case len(u.Errors) > 0:
	case u.file.parts > flow.MaxParts:
		u.RefuseAsTooLarge(e)
	case u.depth > u.file.nesting:
		u.Refuse(e, "the model is %v", &process.LimitError{Name: "nesting", Max: u.file.nesting})
	}
	return len(u.Errors) == 0
}

// steps translates a scope.
func (u *unit) steps(s *flow.Scope, owner flow.Element) []process.Step {
	return u.structure(u.lower(s, owner))
}

// names counts the uses of each name.
type names map[string]int

func (n names) fresh(hint string) string {
	name := hint
	for n[name] > 0 {
		n[hint]++
		name = hint + "-" + strconv.Itoa(n[hint])
	}
	n[name] = 1
	return name
}

var generated = regexp.MustCompile(`\d[a-zA-Z]+\d|\d{4}|_[01][a-z\d]{6}$|^[\d_]*$`)

// slug names an element by its title, or by an id that a person has chosen.
func slug(e flow.Element) string {
	if generated.MatchString(e.ID) {
		e.ID = ""
	}
	return cmp.Or(foreignexpr.Slug(e.Name), foreignexpr.Slug(e.ID), foreignexpr.Slug(e.Tag))
}

// step returns a step that the model needs but does not draw.
func (u *unit) step(kind process.Kind, hint string, e flow.Element) process.Step {
	return process.Step{ID: u.ids.fresh(hint), Kind: kind, Source: process.Source{"": e.Pos}}
}

func (u *unit) set(hint string, e flow.Element, values map[string]any) process.Step {
	s := u.step(process.Set, hint, e)
	s.Set = values
	return s
}

func (u *unit) fail(hint string, e flow.Element, message string) process.Step {
	s := u.step(process.Fail, hint, e)
	s.Target = literal(message)
	return s
}

// literal keeps a model's text from being read as a template.
func literal(text string) string {
	return strings.ReplaceAll(text, "${", "$${")
}

func template(cel string) string {
	return "${" + cel + "}"
}

package dpdl

import (
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// kinds lists each kind of step with the keys that it takes beside commonKeys.
var kinds = []struct {
	kind process.Kind
	keys []string
}{
	{process.Call, []string{"with", "into", "where", "prefer", "peer", "providers", "undo"}},
	{process.Ask, []string{"into", "reopen"}},
	{process.Set, nil},
	{process.Sleep, nil},
	{process.Await, []string{"into"}},
	{process.Run, []string{"with", "into", "undo"}},
	{process.Block, []string{"undo"}},
	{process.Parallel, []string{"undo"}},
	{process.Choose, []string{"undo"}},
	{process.Alternatives, []string{"reopen", "undo"}},
	{process.Loop, []string{"undo"}},
	{process.Each, []string{"into", "undo"}},
	{process.Route, nil},
	{process.Fail, nil},
}

var commonKeys = []string{"id", "description", "after", "join", "split", "at", "if", "timeout", "vital", "proliferation"}

// kindNames are the keys that give a step its kind, and stepKeys are all that any step takes.
var kindNames, stepKeys = func() (names, keys []string) {
	keys = slices.Clone(commonKeys)
	for _, k := range kinds {
		names = append(names, string(k.kind))
		keys = append(append(keys, string(k.kind)), k.keys...)
	}
	slices.Sort(keys)
	return names, slices.Compact(keys)
}()

func (r *reader) steps(n *document.Node) []process.Step {
	r.depth++
	defer func() { r.depth-- }()
	var steps []process.Step
	items := r.List(n)
	if len(items) > r.Limits.Steps { // so that no time is spent on those that fit
		items, r.stepCount = items[r.Limits.Steps:], r.stepCount+r.Limits.Steps
	}
	for _, item := range items {
		r.stepCount++
		if !r.within(item.Pos, r.stepCount, r.Limits.Steps, "steps") || !r.within(item.Pos, r.depth, r.Limits.Nesting, "nesting") {
			break
		}
		if !r.refers(item.Get("after")) {
			break
		}
		if item.Is(document.Map) {
			steps = append(steps, r.step(item))
		} else {
			r.abandon(item.Pos, "expected a step, such as {id: pay, call: debit}")
		}
	}
	return steps
}

func (r *reader) step(n *document.Node) process.Step {
	n, body := r.kindOf(n)
	arguments := r.Map
	if n.Get("run") != nil {
		arguments = r.Named // they set the variables of a subprocess
	}
	s := process.Step{
		ID:            r.Name(n.Get("id")),
		Description:   r.String(n.Get("description")),
		JoinAll:       r.either(n.Get("join"), "any", "all"),
		SplitOne:      r.either(n.Get("split"), "all", "one"),
		At:            r.filled(n.Get("at")),
		If:            r.filled(n.Get("if")),
		Timeout:       r.timeLimit(n.Get("timeout")),
		With:          r.values(arguments(n.Get("with"))),
		Into:          value.Name(r.filled(n.Get("into"))),
		Where:         r.filled(n.Get("where")),
		Prefer:        r.filled(n.Get("prefer")),
		Peer:          r.filled(n.Get("peer")),
		Providers:     r.contest(n.Get("providers")),
		Reopen:        r.Bool(n.Get("reopen")),
		NonVital:      !n.Get("vital").Is(document.Null) && !r.Bool(n.Get("vital")),
		Proliferation: r.filled(n.Get("proliferation")),
		Source:        sourceOf(n, "steps", "parallel", "choose", "alternatives", "loop.steps", "each.steps", "undo"),
	}
	r.incomplete = r.incomplete || n.Get("id").Is(document.List) || n.Get("id").Is(document.Map)
	r.after(&s, n.Get("after"))
	r.undo(&s, n.Get("undo"))
	if body == nil {
		// A stand-in that takes "into" keeps the step's id and variable known.
		s.Kind, s.Target = process.Call, "unknown"
		return s
	}
	switch s.Kind = process.Kind(body.Key); s.Kind {
	case process.Call, process.Run, process.Await:
		s.Target = r.Name(body)
	case process.Sleep, process.Fail:
		s.Target = r.String(body)
	case process.Set:
		s.Set = r.values(r.declarations(body))
	case process.Block:
		s.Steps = r.steps(body)
	case process.Parallel, process.Choose, process.Alternatives:
		for _, item := range r.List(body) {
			branch := r.branch(item, s.Kind)
			if len(branch.Steps) == 0 {
				r.stepCount++ // it takes as much room
			}
			if !r.within(item.Pos, r.stepCount, r.Limits.Steps, "steps") {
				break
			}
			s.Branches = append(s.Branches, branch)
		}
	case process.Loop:
		body = r.object(body, "while", "until", "steps")
		s.While, s.Until = r.filled(body.Get("while")), r.filled(body.Get("until"))
		s.Steps = r.steps(body.Get("steps"))
	case process.Each:
		body = r.object(body, "in", "as", "steps", "collect")
		s.In, s.As, s.Collect = r.filled(body.Get("in")), value.Name(r.filled(body.Get("as"))), r.filled(body.Get("collect"))
		s.Steps = r.steps(body.Get("steps"))
	case process.Ask:
		s.Question = r.question(body)
	case process.Route:
		if !strings.EqualFold(body.Text, "true") {
			r.Errorf(body.Pos, `route takes no other value than true`)
		}
	}
	return s
}

// kindOf finds the entry that gives a step its kind, if any, and returns the
// step without the keys that do not belong to that kind.
func (r *reader) kindOf(n *document.Node) (step, body *document.Node) {
	written := len(n.Children)
	n = r.object(n, stepKeys...)
	for _, entry := range n.Children {
		// Beside another kind, "steps" is the one that was misplaced.
		if slices.Contains(kindNames, entry.Key) && (body == nil || body.Key == string(process.Block)) {
			body = entry
		}
	}
	if body == nil {
		if len(n.Children) == written { // otherwise an unknown key was reported, and may be the cause
			r.Errorf(n.Pos, "this step has no kind; give it one of %s", strings.Join(kindNames, ", "))
		}
		return n, nil
	}
	own := kinds[slices.Index(kindNames, body.Key)].keys
	kept := *n
	kept.Children = nil
	for _, entry := range n.Children {
		switch {
		case entry == body, slices.Contains(commonKeys, entry.Key), slices.Contains(own, entry.Key):
			kept.Children = append(kept.Children, entry)
			continue
		case entry.Key == "steps" && (body.Key == "loop" || body.Key == "each"):
			r.Errorf(entry.KeyPos, `"steps" belongs inside %q; indent it`, body.Key)
		case slices.Contains(kindNames, entry.Key):
			r.Errorf(entry.KeyPos, "a step has one kind, but this one has both %q and %q", body.Key, entry.Key)
		default:
			r.Errorf(entry.KeyPos, "%q does not belong to a step of kind %s; it is for %s", entry.Key, body.Key, takers(entry.Key))
		}
		r.drop(entry)
		r.incomplete = r.incomplete || entry.Key == "into" || entry.Key == "set"
	}
	return &kept, body
}

// takers names the kinds that take a key.
func takers(key string) string {
	var names []string
	for _, k := range kinds {
		if slices.Contains(k.keys, key) {
			names = append(names, string(k.kind))
		}
	}
	return strings.Join(names, ", ")
}

func (r *reader) after(s *process.Step, n *document.Node) {
	if n == nil {
		return
	}
	if n.Is(document.Null) {
		r.Errorf(n.Pos, `after has no value; name a step, or write "after: []" to start with the list`)
	}
	s.Starts = n.Is(document.List) && len(n.Children) == 0
	if !n.Is(document.List) {
		for path, pos := range sourceOf(n) {
			s.Source[strings.TrimSuffix("after.0."+path, ".")] = pos
		}
	}
	for _, item := range r.List(n) {
		var link process.Link
		if item.Is(document.Map) {
			item = r.object(item, "step", "when", "rank")
			link = process.Link{Step: r.Name(item.Get("step")), When: r.filled(item.Get("when")), Rank: r.Int(item.Get("rank"))}
		} else {
			link.Step = value.Name(item.Text)
		}
		if link.Step == "" {
			r.abandon(item.Pos, "after: expected the id of a step, or {step: ID, when: EXPR}")
		}
		s.After = append(s.After, link)
	}
}

func (r *reader) undo(s *process.Step, n *document.Node) {
	switch {
	case n == nil:
	case n.Is(document.Scalar) && strings.EqualFold(n.Text, "false"):
		s.NoUndo = true
	case len(n.Children) == 0:
		r.Errorf(n.Pos, "undo: expected steps, or false to leave the effect standing")
	default:
		s.Undo = r.steps(n)
	}
}

// branch reads a list of steps, a lone step, or {when, steps}. A map with
// "steps" and an id is a lone block.
func (r *reader) branch(n *document.Node, kind process.Kind) process.Branch {
	if !n.Is(document.Map) || n.Get("id") != nil || (n.Get("when") == nil && n.Get("steps") == nil) {
		return process.Branch{Steps: r.steps(n), Source: process.Source{"": n.Pos}}
	}
	n = r.object(n, "when", "steps")
	b := process.Branch{When: r.filled(n.Get("when")), Steps: r.steps(n.Get("steps")), Source: sourceOf(n, "steps")}
	if kind == process.Parallel && b.When != "" {
		r.Errorf(n.Get("when").KeyPos, `a parallel branch takes no "when"; put "if" on its steps`)
		b.When = ""
	}
	return b
}

func (r *reader) contest(n *document.Node) *process.Contest {
	if n == nil {
		return nil
	}
	n = r.object(n, "try", "keep", "best")
	return &process.Contest{Try: r.Int(n.Get("try")), Keep: r.Int(n.Get("keep")), Best: r.filled(n.Get("best"))}
}

// fieldTypes are the other names by which people know the types of field.
var fieldTypes = map[string]string{"boolean": "bool", "yes/no": "bool", "yesno": "bool", "string": "text"}

func (r *reader) question(n *document.Node) *process.Question {
	n = r.object(n, "user", "title", "show", "fields")
	q := &process.Question{User: r.String(n.Get("user")), Title: r.String(n.Get("title")), Show: r.Value(n.Get("show"))}
	for _, entry := range r.Named(n.Get("fields")) {
		field := process.Field{Name: entry.Key, Type: entry.Text}
		if !entry.Is(document.Scalar) {
			entry = r.object(entry, "type", "options")
			field.Type, field.Options = r.String(entry.Get("type")), r.Value(entry.Get("options"))
		}
		if usual, ok := fieldTypes[field.Type]; ok {
			field.Type = usual
		}
		q.Fields = append(q.Fields, field)
	}
	return q
}

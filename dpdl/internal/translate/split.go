package translate

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	"github.com/sojourn-engine/sojourn/internal/dpdl/foreignexpr"
	"github.com/sojourn-engine/sojourn/process"
)

// A way is an arrow and its condition in CEL.
type way struct {
	*flow.Arrow
	when string
}

// ways sorts the arrows out of a node by what decides them.
type ways struct {
	coded, prose, bare []way
	fallback           *flow.Arrow
}

func (l *lowering) waysOut(n *flow.Node) (w ways) {
	for _, a := range l.leaving[n] {
		switch {
		case n.Split == flow.Parallel:
			if w.bare = append(w.bare, way{Arrow: a}); a.Condition != "" {
				l.Warn(a.Element, "its condition has no effect, since it leaves a parallel gateway")
			}
		case a.Default && w.fallback == nil:
			w.fallback = a
		case a.Condition == "":
			w.bare = append(w.bare, way{Arrow: a})
		default:
			if !a.Prose {
				if condition, ok := l.vars.Condition(a.Condition); ok {
					w.coded = append(w.coded, way{a, condition.CEL})
					continue
				}
			}
			w.prose = append(w.prose, way{Arrow: a})
			l.Warn(a.Element, "the condition %.80q cannot be evaluated here, so a person is asked", flow.OneLine(a.Condition))
		}
	}
	return w
}

// split connects v to what follows n.
func (l *lowering) split(v *vertex, n *flow.Node) {
	if n.Split == flow.Race && len(l.leaving[n]) > 1 {
		l.race(v, n)
		return
	}
	w := l.waysOut(n)
	opposed := len(w.coded) == 2 && len(l.leaving[n]) == 2 && (foreignexpr.Not(w.coded[0].when) == w.coded[1].when || foreignexpr.Not(w.coded[1].when) == w.coded[0].when)
	switch {
	case opposed:
		l.chooseOne(v, n, ways{coded: w.coded[:1], fallback: w.coded[1].Arrow})
	case n.Split == flow.Exclusive, len(w.coded) == 1 && w.fallback != nil && len(l.leaving[n]) == 2:
		l.chooseOne(v, n, w)
	default:
		l.chooseAny(v, n, w)
	}
}

func (l *lowering) chooseOne(v *vertex, n *flow.Node, w ways) {
	v.SplitOne = true
	for _, way := range w.coded {
		v.connect(l.entry(way.To), way.when)
	}
	rest := slices.Concat(w.prose, w.bare)
	if w.fallback != nil {
		rest = append(rest, way{Arrow: w.fallback})
	}
	switch {
	case len(rest) == 0:
		l.otherwiseFail(v, n, "")
	case len(rest) == 1 && w.prose == nil:
		if last := l.leaving[n][len(l.leaving[n])-1]; w.fallback == nil && last != rest[0].Arrow {
			l.Warn(rest[0].Element, "it has no condition, and is taken only if no other holds")
		}
		v.connect(l.entry(rest[0].To), "")
	default:
		if w.prose == nil {
			l.Warn(n.Element, "no condition tells its ways apart, so a person is asked")
		}
		options := labels(rest)
		if len(options) == 1 {
			options = append(options, "otherwise")
		}
		ask, answer := l.decision(v, n, []process.Field{{Name: "way", Options: literals(options)}})
		ask.SplitOne = true
		for i, way := range rest {
			when := answer + ".way == " + strconv.Quote(options[i])
			if i == len(options)-1 {
				when = ""
			}
			ask.connect(l.entry(way.To), when)
		}
		if len(rest) == 1 {
			l.otherwiseFail(ask, n, "")
		}
	}
}

func (l *lowering) chooseAny(v *vertex, n *flow.Node, w ways) {
	if w.prose != nil {
		var fields []process.Field
		taken := names{}
		for _, label := range labels(w.prose) {
			name := strings.ReplaceAll(taken.fresh(foreignexpr.Identifier(label)), "-", "__")
			fields = append(fields, process.Field{Name: name, Type: "bool"})
		}
		var answer string
		v, answer = l.decision(v, n, fields)
		for i, way := range w.prose {
			way.when = answer + "." + fields[i].Name
			w.coded = append(w.coded, way)
		}
	}
	var none []string
	for _, way := range slices.Concat(w.bare, w.coded) {
		if v.connect(l.entry(way.To), way.when); way.when != "" {
			none = append(none, foreignexpr.Not(way.when))
		}
	}
	switch {
	case w.bare != nil && n.MustChoose:
	case w.fallback != nil:
		v.connect(l.entry(w.fallback.To), strings.Join(none, " && "))
	default:
		l.otherwiseFail(v, n, strings.Join(none, " && "))
	}
}

func (l *lowering) otherwiseFail(v *vertex, n *flow.Node, when string) {
	if n.MustChoose && len(v.out) > 0 {
		v.connect(newVertex(l.fail(slug(n.Element)+"-no-way", n.Element, "no condition holds at "+n.Title()), n.Element), when)
	}
}

// decision has a person decide after v. It returns their vertex, which is v if
// that does nothing else, and the variable with their answer.
func (l *lowering) decision(v *vertex, n *flow.Node, fields []process.Field) (*vertex, string) {
	question := flow.OneLine(n.Name)
	if n.Kind != flow.Gateway || question == "" {
		question = "Which way after " + n.Title() + "?"
	}
	if v.Kind != process.Route || v.throws != nil || len(v.out) > 0 {
		v = v.connect(spare(n.Element), "")
	}
	if v.spare {
		v.Step, v.spare = l.step(process.Ask, "decide-"+slug(n.Element), n.Element), false
	}
	v.Kind, v.Description, v.Into = process.Ask, n.Description, l.vars.Fresh(v.ID)
	v.Question = &process.Question{User: l.user(n), Title: literal(question), Fields: fields}
	return v, v.Into
}

// labels returns a different text for each way, by which a person knows it.
func labels(all []way) (texts []string) {
	taken := names{}
	for _, w := range all {
		texts = append(texts, taken.fresh(flow.OneLine(cmp.Or(w.Condition, flow.OneLine(w.Name), w.To.Title()))))
	}
	return texts
}

func literals(texts []string) (values []any) {
	for _, text := range texts {
		values = append(values, literal(text))
	}
	return values
}

// race waits for every event at once. The first to happen fails, which is how a
// branch stops the others, and its message tells which it was.
func (l *lowering) race(v *vertex, n *flow.Node) {
	id := slug(n.Element)
	wait, winner := l.step(process.Parallel, id+"-events", n.Element), l.vars.Fresh(id+"-first")
	race := v.connect(newVertex(l.step(process.Alternatives, id+"-race", n.Element), n.Element), "")
	race.SplitOne = true
	var messages []string
	var afters []*vertex
	for i, a := range l.leaving[n] {
		event := a.To
		if event.Kind != flow.Catch {
			l.Refuse(a.Element, "it leads from an event-based gateway to %.80q, which waits for no event", event.ID)
			return
		}
		if event.Outputs != nil || event.After != nil || l.events[event] != nil {
			l.Warn(event.Element, "after an event-based gateway, its data and its boundary events are left out")
		}
		step := l.wait(event)
		won := l.fail(step.ID+"-is-first", event.Element, "first: "+step.ID)
		wait.Branches, messages = append(wait.Branches, process.Branch{Steps: []process.Step{step, won}}), append(messages, strconv.Quote(won.Target))
		when := winner + " == " + messages[i]
		if l.seen[event] = true; i == len(l.leaving[n])-1 {
			when = ""
		}
		afters = append(afters, race.connect(spare(event.Element), when))
	}
	note := l.set(id+"-decided", n.Element, map[string]any{winner: template("error.message")})
	race.Branches = []process.Branch{{Steps: []process.Step{wait}}, {When: "error.message in [" + strings.Join(messages, ", ") + "]", Steps: []process.Step{note}}}
	for i, a := range l.leaving[n] {
		l.split(afters[i], a.To)
	}
}

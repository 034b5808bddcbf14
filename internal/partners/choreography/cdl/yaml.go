package cdl

import (
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	c "github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/process"
)

// unknown is the CEL for a condition that allows both outcomes.
const unknown = "null"

var constructs = []string{"interaction", "sequence", "parallel", "choice", "workunit", "perform", "assign", "noAction", "silentAction"}

type yamlReader struct{ document.Reader }

// ReadYAML reads the YAML spelling. The error is a [process.Problems].
func ReadYAML(data []byte, limits process.Limits) (_ *c.Definition, warnings process.Problems, _ error) {
	r := &yamlReader{document.Reader{Limits: limits}}
	root, err := r.Parse(data)
	if err != nil {
		return nil, nil, err
	}
	if root.Get("choreography") == nil {
		return nil, nil, process.Problems{{Pos: process.Pos{Line: 1, Col: 1}, Message: `this is no choreography: it lacks the key "choreography", which gives its name`}}
	}
	r.Keys(root, "choreography", "description", "roles", "variables", "do", "choreographies", "across")
	def := &c.Definition{Name: r.text(root.Get("choreography")), Variables: r.bindings(root.Get("variables")), Body: r.sequence(root.Get("do"))}
	for _, role := range r.List(root.Get("roles")) {
		def.Roles = append(def.Roles, r.text(role))
	}
	for _, part := range r.Map(root.Get("choreographies")) {
		def.Parts = append(def.Parts, c.Part{Name: keyOf(part), Body: r.sequence(part)})
	}
	for _, rule := range r.Map(root.Get("across")) {
		def.Across = append(def.Across, r.rule(rule))
	}
	return def, r.Warnings(), r.Err()
}

func keyOf(n *document.Node) c.Text { return c.Text{Text: n.Key, Pos: n.KeyPos} }

func (r *yamlReader) text(n *document.Node) c.Text {
	if n == nil {
		return c.Text{}
	}
	return c.Text{Text: r.String(n), Pos: n.Pos}
}

func (r *yamlReader) condition(n *document.Node) c.Text {
	text := r.text(n)
	if text.Text == "unknown" {
		text.Text = unknown
	}
	return text
}

func (r *yamlReader) bindings(n *document.Node) (list []c.Binding) {
	for _, entry := range r.Map(n) {
		list = append(list, c.Binding{Name: keyOf(entry), Value: r.Value(entry)})
	}
	return list
}

func (r *yamlReader) sequence(n *document.Node) *c.Activity {
	if n == nil {
		return nil
	}
	return &c.Activity{Kind: c.Sequence, Pos: n.Pos, Children: r.activities(n)}
}

func (r *yamlReader) activities(n *document.Node) (list []*c.Activity) {
	for _, item := range r.List(n) {
		list = append(list, r.activity(item))
	}
	return list
}

func (r *yamlReader) activity(n *document.Node) *c.Activity {
	a := &c.Activity{Pos: n.Pos}
	if n.Is(document.List) {
		return r.sequence(n)
	}
	if n.Text == "noAction" || n.Text == "silentAction" {
		return a
	}
	i := slices.IndexFunc(constructs, func(key string) bool { return n.Get(key) != nil })
	if i < 0 {
		r.Errorf(n.Pos, "an activity needs one of the keys %s", strings.Join(constructs, ", "))
		return a
	}
	keys, body := []string{constructs[i], "description"}, n.Get(constructs[i])
	switch constructs[i] {
	case "interaction":
		keys = append(keys, "from", "to", "request", "respond", "responses", "within", "deadline")
		r.interaction(a, n)
	case "sequence":
		a.Kind, a.Children = c.Sequence, r.activities(body)
	case "parallel":
		a.Kind, a.Children = c.Parallel, r.activities(body)
	case "choice":
		a.Kind, a.Children = c.Choice, r.activities(body)
	case "workunit":
		keys = append(keys, "guard", "repeat", "block")
		a.Kind, a.Children = c.Workunit, r.activities(body)
		a.Guard, a.Repeat, a.Block = r.condition(n.Get("guard")), r.condition(n.Get("repeat")), r.Bool(n.Get("block"))
	case "perform":
		a.Kind, a.Name = c.Perform, c.Text{Text: r.String(body), Pos: body.Pos}
	case "assign":
		a.Kind, a.Set = c.Assign, r.bindings(body)
	}
	r.Keys(n, keys...)
	return a
}

func (r *yamlReader) interaction(a *c.Activity, n *document.Node) {
	a.Kind, a.Name, a.From, a.To = c.Interaction, r.text(n.Get("interaction")), r.text(n.Get("from")), r.text(n.Get("to"))
	a.Within, a.Deadline = r.Duration(n.Get("within")), r.text(n.Get("deadline"))
	if within := n.Get("within"); within != nil && a.Within == 0 && strings.HasPrefix(within.Text, "0") {
		r.Errorf(within.Pos, "a duration must be more than zero")
	}
	a.Request = r.exchange(n.Get("request"), "")
	named := n.Get("responses")
	if named == nil {
		if response := r.exchange(n.Get("respond"), ""); response != nil {
			a.Responses = []c.Exchange{*response}
		}
	} else if n.Get("respond") != nil {
		r.Errorf(named.KeyPos, `an interaction has "respond" or "responses", not both`)
	}
	for _, entry := range r.Map(named) {
		if response := r.exchange(entry, entry.Key); response != nil {
			a.Responses = append(a.Responses, *response)
		}
	}
}

// exchange returns nil for false. A message that is not mentioned is expected.
func (r *yamlReader) exchange(n *document.Node, name string) *c.Exchange {
	if n.Is(document.Scalar) {
		if !r.Bool(n) {
			return nil
		}
		n = nil
	}
	r.Keys(n, "check", "set")
	return &c.Exchange{Name: name, Check: r.text(n.Get("check")), Set: r.bindings(n.Get("set"))}
}

func (r *yamlReader) rule(n *document.Node) c.Rule {
	r.Keys(n, "key", "initial", "stateBytes", "on")
	rule := c.Rule{Name: keyOf(n), Key: r.text(n.Get("key")), Initial: r.Value(n.Get("initial"))}
	if bound := n.Get("stateBytes"); bound != nil {
		if rule.StateBytes = r.Int(bound); rule.StateBytes < 1 {
			r.Errorf(bound.Pos, "stateBytes must be a whole number above zero")
		}
	}
	for _, on := range r.List(n.Get("on")) {
		r.Keys(on, "operation", "action", "check", "set")
		t := c.Trigger{Operation: c.Text{Text: r.String(on.Get("operation")), Pos: on.Pos}, Action: c.Action(r.String(on.Get("action"))), Check: r.text(on.Get("check"))}
		if set := on.Get("set"); set != nil {
			t.Set = &c.Binding{Name: keyOf(set), Value: r.Value(set)}
		}
		rule.On = append(rule.On, t)
	}
	return rule
}

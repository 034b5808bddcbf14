package choreography

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/cel"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/process"
)

// A Model is a valid choreography. It is immutable and safe for concurrent use.
type Model struct {
	Name     string
	Roles    []string
	Warnings process.Problems

	root    *node
	slots   map[string]int // the index of each variable among the values
	initial []any
	rules   map[topic][]trigger
	timed   bool
	digest  uint64 // a hash of the activities and variables, which a stored instance must match
}

// A node is an activity, with each perform replaced by its part.
type node struct {
	kind     Kind
	children []*node // a workunit has one
	set      []setter

	operation, from, to string
	request             *exchange
	responses           []exchange
	within              time.Duration
	deadline            *value.Expr

	guard, repeat condition
	block         bool

	// racy says that it matters when this node, or one below it, takes an
	// unobserved step, because a concurrent branch shares variables with it.
	racy  bool
	timed bool // it has a time limit, or one below it has
}

type exchange struct {
	name  string
	check *value.Expr
	set   []setter
}

type setter struct {
	slot  int
	value *value.Expr
}

type compiler struct {
	*Model
	limits     process.Limits
	exprs      *value.Compiler
	bytes      int // of all expressions and templates, counting a part once for each perform
	parts      map[string]*Activity
	performing []string
	performed  map[string]bool
	topics     map[topic]bool
	nodes      int
	shape      []string
	hints      typo.Hinter
	problems   process.Problems
}

// Compile validates a definition. The error is a [process.Problems].
func Compile(def *Definition, limits process.Limits) (model *Model, err error) {
	def.composeNames()
	value.WithCompiler(limits, func(exprs *value.Compiler) bool {
		c := &compiler{
			Model:  &Model{Name: def.Name.Text, slots: map[string]int{}, rules: map[topic][]trigger{}},
			limits: canonical.Limits(limits), exprs: exprs, parts: map[string]*Activity{}, performed: map[string]bool{}, topics: map[topic]bool{},
		}
		model, err = c.compile(def)
		return exprs.Overspent()
	})
	return model, err
}

func (c *compiler) compile(def *Definition) (*Model, error) {
	c.declare(def)
	c.root = c.activity(def.Body, 0)
	c.timed = c.root.timed
	c.rulesOf(def)
	if len(c.problems) == 0 && len(c.topics) == 0 {
		c.errorf(def.Name.Pos, "the choreography has no interaction")
	}
	if len(c.problems) > 0 {
		return nil, canonical.Problems(c.problems)
	}
	for _, part := range def.Parts {
		if !c.performed[part.Name.Text] {
			c.Warnings = append(c.Warnings, process.Problem{Pos: part.Name.Pos, Message: fmt.Sprintf("nothing performs %.60q, so it is not checked", part.Name.Text)})
		}
	}
	markRaces(c.root, false)
	sum := sha256.Sum256(wire.Marshal(c.shape))
	c.digest = binary.BigEndian.Uint64(sum[:])
	return c.Model, nil
}

func (c *compiler) errorf(pos process.Pos, format string, args ...any) {
	if len(c.problems) < 1000 {
		c.problems = append(c.problems, process.Problem{Pos: pos, Message: fmt.Sprintf(format, args...)})
	}
}

func (c *compiler) unknown(what string, name Text, known func() []string) {
	c.errorf(name.Pos, "unknown %s %.60q%s", what, name.Text, c.hints.Hint(name.Text, known))
}

func (c *compiler) declare(def *Definition) {
	if def.Name.Text == "" {
		c.errorf(def.Name.Pos, "the choreography needs a name")
	}
	for _, role := range def.Roles {
		switch {
		case len(c.Roles) == maxRoles:
			c.errorf(role.Pos, "there are more than %d roles", maxRoles)
			return
		case role.Text == "" || slices.Contains(c.Roles, role.Text):
			c.errorf(role.Pos, "the role %.60q is empty or declared twice", role.Text)
		}
		c.Roles = append(c.Roles, role.Text)
	}
	for _, v := range def.Variables {
		name := v.Name.Text
		if _, twice := c.slots[name]; twice || name == dataName || !cel.IsName(name) {
			c.errorf(v.Name.Pos, "%.60q cannot name a variable: it is taken, or is no identifier", name)
		}
		c.slots[name], c.initial, c.shape = len(c.initial), append(c.initial, v.Value), append(c.shape, name)
	}
	for _, part := range def.Parts {
		if _, twice := c.parts[part.Name.Text]; twice {
			c.errorf(part.Name.Pos, "the choreography %.60q is declared twice", part.Name.Text)
		}
		c.parts[part.Name.Text] = part.Body
	}
}

func (c *compiler) activity(a *Activity, depth int) *node {
	if a == nil || c.nodes > c.limits.Steps {
		return &node{}
	}
	if c.nodes++; c.nodes > c.limits.Steps {
		c.errorf(a.Pos, "the choreography is %v", &process.LimitError{Name: "steps", Max: c.limits.Steps})
	}
	if depth > c.limits.Nesting {
		c.errorf(a.Pos, "this is %v", &process.LimitError{Name: "nesting", Max: c.limits.Nesting})
		return &node{}
	}
	c.shape = append(c.shape, fmt.Sprint(a.Kind, len(a.Children), a.Request != nil, len(a.Responses)), a.Name.Text, a.From.Text, a.To.Text)
	n := &node{kind: a.Kind}
	for _, child := range a.Children {
		compiled := c.activity(child, depth+1)
		n.children, n.timed = append(n.children, compiled), n.timed || compiled.timed
	}
	switch a.Kind {
	case Assign:
		n.set = c.setters(a.Set, c.isVariable)
	case Interaction:
		c.interaction(n, a)
	case Choice:
		if len(a.Children) == 0 {
			c.errorf(a.Pos, "a choice needs something to choose")
		}
	case Workunit:
		n.guard, n.repeat, n.block = c.condition(a.Guard, true), c.condition(a.Repeat, false), a.Block
		if len(n.children) != 1 {
			n.children = []*node{{kind: Sequence, children: n.children, timed: n.timed}}
		}
	case Perform:
		return c.perform(a.Name, depth)
	}
	return n
}

func (c *compiler) condition(source Text, ifAbsent bool) condition {
	switch e := c.expr(source, c.isVariable); {
	case e == nil:
		return condition{mayHold: ifAbsent, mayFail: !ifAbsent}
	case len(e.Reads()) > 0 || !isCheap(source.Text):
		return condition{expr: e, mayHold: true, mayFail: true}
	default:
		mayHold, mayFail := outcomes(e, nil)
		return condition{mayHold: mayHold, mayFail: mayFail}
	}
}

// isCheap reports whether a constant is worth working out while compiling. Each
// of thousands might otherwise cost as much as expressionCost allows.
func isCheap(constant string) bool {
	e, _ := value.CompileExpr(constant, process.Limits{ExpressionCost: 1000}) // it has compiled before
	_, err := e.Eval(nil)
	return !errors.As(err, new(*process.LimitError))
}

func (c *compiler) perform(name Text, depth int) *node {
	body, known := c.parts[name.Text]
	switch {
	case !known:
		c.unknown("choreography", name, func() []string { return slices.Collect(maps.Keys(c.parts)) })
		return &node{}
	case slices.Contains(c.performing, name.Text):
		c.errorf(name.Pos, "%.60q performs itself; a workunit can repeat", name.Text)
		return &node{}
	}
	c.performed[name.Text], c.performing = true, append(c.performing, name.Text)
	n := c.activity(body, depth+1)
	c.performing = c.performing[:len(c.performing)-1]
	return n
}

func (c *compiler) interaction(n *node, a *Activity) {
	n.operation, n.from, n.to, n.within = a.Name.Text, a.From.Text, a.To.Text, a.Within
	if n.operation == "" {
		c.errorf(a.Pos, "an interaction needs an operation")
	}
	for _, role := range []Text{a.From, a.To} {
		if role.Text == "" {
			c.errorf(a.Pos, "an interaction needs the roles that it goes from and to")
		} else if !slices.Contains(c.Roles, role.Text) {
			c.unknown("role", role, func() []string { return c.Roles })
		}
	}
	if a.Request != nil {
		n.request, c.topics[topic{n.operation, Request}] = new(c.exchange(*a.Request)), true
	}
	for _, response := range a.Responses {
		if !c.affords(a.Pos, len(response.Name)+len(": true, ")) {
			break
		}
		n.responses, c.topics[topic{n.operation, Respond}] = append(n.responses, c.exchange(response)), true
	}
	if a.Within > 0 && (n.request == nil || n.responses == nil) {
		c.errorf(a.Pos, "a duration runs from the request to the response, so the interaction needs both")
	}
	if a.Deadline.Text != "" {
		n.deadline = c.template(Binding{a.Deadline, a.Deadline.Text}, c.isVariable)
		if _, ok := c.deadlineOf(n, c.initial); !ok && n.deadline != nil && len(n.deadline.Reads()) == 0 {
			c.errorf(a.Deadline.Pos, "a deadline is a date and time such as 2026-12-20T10:00:00Z")
		}
	}
	if n.timed = n.within > 0 || n.deadline != nil; n.request == nil && n.responses == nil {
		*n = node{}
	}
}

func (c *compiler) exchange(e Exchange) exchange {
	return exchange{name: e.Name, check: c.expr(e.Check, c.isVariableOrData), set: c.setters(e.Set, c.isVariableOrData)}
}

func (c *compiler) setters(bindings []Binding, visible func(string) bool) (set []setter) {
	for _, b := range bindings {
		if !c.affords(b.Name.Pos, len(b.Name.Text)) {
			break
		}
		if !c.isVariable(b.Name.Text) {
			c.unknown("variable", b.Name, c.variables(c.isVariable))
		}
		set = append(set, setter{c.slots[b.Name.Text], c.template(b, visible)})
	}
	return set
}

func (c *compiler) isVariable(name string) bool {
	_, ok := c.slots[name]
	return ok
}

func (c *compiler) variables(visible func(string) bool) func() []string {
	return func() []string {
		return slices.DeleteFunc(slices.Collect(maps.Keys(c.slots)), func(v string) bool { return !visible(v) })
	}
}

func (c *compiler) isVariableOrData(name string) bool { return name == dataName || c.isVariable(name) }

func (c *compiler) expr(source Text, visible func(string) bool) *value.Expr {
	if source.Text == "" || !c.affords(source.Pos, len(source.Text)) {
		return nil
	}
	e, err := c.exprs.Expr(source.Text)
	return c.checked(e, err, source.Pos, visible)
}

func (c *compiler) template(b Binding, visible func(string) bool) *value.Expr {
	if !c.affords(b.Name.Pos, value.Size(b.Value)) {
		return nil
	}
	e, err := c.exprs.Template(b.Value)
	return c.checked(e, err, b.Name.Pos, visible)
}

// affords counts bytes to compile, so that a small file cannot stand for a huge
// one. Only the first excess is reported.
func (c *compiler) affords(pos process.Pos, bytes int) bool {
	limit := c.limits.DefinitionBytes
	if c.bytes > limit || c.exprs.Overspent() {
		return false
	}
	if c.bytes += bytes; c.bytes > limit {
		c.errorf(pos, "with a copy of each part for each perform, the choreography is %v", &process.LimitError{Name: "definitionBytes", Max: limit})
	}
	return c.bytes <= limit
}

func (c *compiler) checked(e *value.Expr, err error, pos process.Pos, visible func(string) bool) *value.Expr {
	if c.exprs.Overspent() {
		c.problems = nil // some are about expressions that were only counted
	}
	if err != nil {
		c.errorf(pos, "%v", err)
	}
	for _, name := range e.Reads() {
		if !visible(name) {
			c.unknown("variable", Text{name, pos}, c.variables(visible))
		}
	}
	return e
}

func (c *compiler) rulesOf(def *Definition) {
	named := map[string]bool{}
	visible := func(name string) bool { return name == dataName || name == stateName }
	for _, r := range def.Across {
		if named[r.Name.Text] || r.Name.Text == "" || r.Key.Text == "" || len(r.On) == 0 {
			c.errorf(r.Name.Pos, "a rule across instances needs a name of its own, a key, and messages to act on")
		}
		named[r.Name.Text] = true
		key := c.expr(r.Key, func(name string) bool { return name == dataName })
		for _, on := range r.On {
			about := topic{on.Operation.Text, cmp.Or(on.Action, Request)}
			if !c.topics[about] {
				c.errorf(on.Operation.Pos, "no interaction has the message %.60q with the action %.60q", about.operation, about.action)
			}
			if before := c.rules[about]; len(before) > 0 && before[len(before)-1].rule == r.Name.Text {
				c.errorf(on.Operation.Pos, "the rule already acts on this message")
			}
			t := trigger{ledger: newLedger(r.Name.Text, cmp.Or(r.StateBytes, defaultStateBytes)), key: key, initial: r.Initial, check: c.expr(on.Check, visible)}
			if on.Set != nil {
				t.set = c.template(*on.Set, visible)
			}
			c.rules[about] = append(c.rules[about], t)
		}
	}
}

package translate

import (
	"slices"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
)

// learn declares the variables, and reads the conditions for their types.
func (u *unit) learn() {
	for _, v := range slices.Concat(u.Variables, u.Shared) {
		name := u.vars.Name(v.Name)
		u.vars.Declare(name, v.Default)
		if u.given[name] = u.given[name] || v.Given; v.Misread {
			u.Warn(flow.Element{Tag: "variable", ID: v.Name, Pos: v.Pos}, "its initial value cannot be read, and it starts as %v", v.Default)
		}
	}
	for _, a := range u.AllArrows() {
		if !a.Prose && !a.Default {
			u.vars.Condition(a.Condition)
		}
	}
	for _, n := range u.Nodes {
		for _, name := range u.writes(n) {
			u.written[name] = true
			u.vars.Declare(name, nil)
		}
	}
	u.types = u.vars.Defaults()
}

// writes returns the variables that a node, or anything in it, writes.
func (u *unit) writes(outer *flow.Node) (names []string) {
	(&flow.Scope{Nodes: []*flow.Node{outer}}).Walk(func(n *flow.Node) {
		for _, output := range n.Outputs {
			names = append(names, u.vars.Name(output.Variable))
		}
		for _, assignment := range slices.Concat(n.Before, n.After) {
			if _, ok := u.vars.Value(assignment.Value, nil); ok {
				names = append(names, u.vars.Name(assignment.Name))
			}
		}
	})
	return names
}

// neighbours tells what is next to each node. A boundary event follows its host.
type neighbours struct {
	before, after map[*flow.Node][]*flow.Node
	forks         bool
}

func neighboursOf(s *flow.Scope) neighbours {
	m := neighbours{before: map[*flow.Node][]*flow.Node{}, after: map[*flow.Node][]*flow.Node{}}
	link := func(from, to *flow.Node) {
		m.before[to], m.after[from] = append(m.before[to], from), append(m.after[from], to)
	}
	for _, a := range s.Arrows {
		link(a.From, a.To)
		m.forks = m.forks || len(m.after[a.From]) > 1 && a.From.Split != flow.Exclusive && a.From.Split != flow.Race
	}
	for _, n := range s.Nodes {
		if n.Host != nil {
			link(n.Host, n)
		}
	}
	return m
}

// reach returns what lies one or more steps from a start.
func reach[T comparable](start T, next func(T) []T) map[T]bool {
	found := map[T]bool{}
	for queue := slices.Clone(next(start)); len(queue) > 0; queue = queue[1:] {
		if !found[queue[0]] {
			found[queue[0]], queue = true, append(queue, next(queue[0])...)
		}
	}
	return found
}

// related returns a test for the nodes that lie before or after n, and those on a cycle with it.
func (m neighbours) related(n *flow.Node) (ordered func(*flow.Node) bool, cycle []*flow.Node) {
	earlier := reach(n, func(n *flow.Node) []*flow.Node { return m.before[n] })
	later := reach(n, func(n *flow.Node) []*flow.Node { return m.after[n] })
	for other := range earlier {
		if later[other] {
			cycle = append(cycle, other)
		}
	}
	return func(other *flow.Node) bool { return other == n || earlier[other] || later[other] }, cycle
}

// lastTasks returns the tasks that a token has just left when it leaves n.
func (m neighbours) lastTasks(n *flow.Node, seen map[*flow.Node]bool) (tasks []*flow.Node) {
	if seen[n] {
		return nil
	}
	seen[n] = true
	switch raced := slices.ContainsFunc(m.before[n], func(n *flow.Node) bool { return n.Split == flow.Race }); {
	case n.Repeat != nil, raced:
	case n.Kind == flow.Service, n.Kind == flow.Human, n.Kind == flow.Catch && n.Trigger == flow.Message:
		return []*flow.Node{n}
	case n.Kind == flow.Gateway, n.Kind == flow.Throw, n.Kind == flow.Catch:
		for _, previous := range m.before[n] {
			// Of branches that run side by side, only one may write.
			if tasks = append(tasks, m.lastTasks(previous, seen)...); len(tasks) > 0 && n.Join > flow.Exclusive {
				break
			}
		}
	}
	return tasks
}

// findWriters makes up for what most models leave to the code behind them: which
// task sets the variable that a decision reads.
func (u *unit) findWriters(s *flow.Scope) {
	m, readers, reads := neighboursOf(s), map[string][]*flow.Node{}, map[*flow.Arrow][]string{}
	for _, a := range s.Arrows {
		if a.Prose || a.Default || a.From.Split == flow.Parallel {
			continue
		}
		condition, _ := u.vars.Condition(a.Condition)
		reads[a] = condition.Reads
		for _, name := range condition.Reads {
			readers[name] = append(readers[name], a.From)
		}
	}
	for _, a := range s.Arrows {
		for _, name := range reads[a] {
			u.findWriter(m, a, name, readers[name])
		}
	}
	for _, n := range s.Nodes {
		if n.Body != nil {
			u.findWriters(n.Body)
		}
	}
}

func (u *unit) findWriter(m neighbours, a *flow.Arrow, name string, readers []*flow.Node) {
	writes := func(n *flow.Node) bool { return slices.Contains(u.writes(n), name) }
	ordered, cycle := m.related(a.From)
	if slices.ContainsFunc(cycle, writes) || cycle == nil && (u.written[name] || u.given[name]) {
		return
	}
	tasks := m.lastTasks(a.From, map[*flow.Node]bool{})
	// A write beside another branch's read would be refused.
	if m.forks && slices.ContainsFunc(readers, func(n *flow.Node) bool { return !ordered(n) }) {
		tasks = nil
	}
	tasks = slices.DeleteFunc(tasks, func(task *flow.Node) bool {
		_, isNumber := u.types[name].(int64)
		// A person decides yes or no, but seldom makes up an amount.
		return cycle != nil && !slices.Contains(cycle, task) || task.Kind == flow.Human && (fieldType(u.types[name]) == "" || isNumber && cycle == nil)
	})
	for _, task := range tasks {
		if !writes(task) {
			task.Outputs = append(task.Outputs, flow.Output{Field: name, Variable: u.vars.Written(name)})
			u.Warn(task.Element, "the model does not say what sets %q for the decision that follows; it is taken from the result of this task", name)
		}
	}
	switch {
	case len(tasks) > 0:
	case cycle != nil && !u.written[name] && !u.given[name]:
		a.Prose = true
	case cycle != nil:
		u.Warn(a.Element, "nothing in its cycle sets %q, so it decides alike in every round", name)
	default:
		u.Warn(a.Element, "nothing here sets %q, so it is an input of the process", name)
	}
}

// fieldType returns the type of the field in which a person gives such a value, or "".
func fieldType(like any) string {
	switch like.(type) {
	case bool:
		return "bool"
	case int64, float64:
		return "number"
	case string, nil:
		return "text"
	}
	return ""
}

package simulation

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// A net is a random BPMN model, and a token game on it that shares no code with the import.
type net struct {
	*rand.Rand
	xml    strings.Builder
	shapes []*shape
}

type shape struct {
	id, tag string
	in, out []*arrow
	// The task before a decision returns these in turn, and then the last for ever.
	// A task with a boundary event fails where they are 1.
	script []int
	visits int
	result int
	reads  *shape // the task on whose result its arrows turn
	caught *shape // its boundary event
}

type arrow struct {
	from, to *shape
	holds    func(result int) bool // nil for one without a condition
	fallback bool
	back     bool
	tokens   int
}

func (n *net) add(tag string) *shape {
	s := &shape{id: fmt.Sprintf("n%d", len(n.shapes)), tag: tag}
	n.shapes = append(n.shapes, s)
	return s
}

func (n *net) draw(tag string) *shape {
	s := n.add(tag)
	fmt.Fprintf(&n.xml, "<%s id=%q default=%q/>\n", tag, s.id, s.id+"-else")
	return s
}

func join(from, to *shape) *arrow {
	a := &arrow{from: from, to: to}
	from.out, to.in = append(from.out, a), append(to.in, a)
	return a
}

func (n *net) link(from, to *shape, condition string) *arrow {
	a, id := join(from, to), fmt.Sprint(from.id, "-", len(from.out))
	if a.fallback = condition == "else"; a.fallback {
		id, condition = from.id+"-else", ""
	}
	fmt.Fprintf(&n.xml, "<sequenceFlow id=%q sourceRef=%q targetRef=%q><conditionExpression>%s</conditionExpression></sequenceFlow>\n", id, from.id, to.id, condition)
	return a
}

// decide draws a task after from, and a gateway that turns on its result.
func (n *net) decide(from *shape, tag string, results int) *shape {
	task, gateway := n.draw("serviceTask"), n.draw(tag)
	task.script, gateway.reads = []int{n.IntN(results), n.IntN(results), n.IntN(results), 0}, task
	n.link(from, task, "")
	n.link(task, gateway, "")
	return gateway
}

// block draws a part with one way in and one way out.
func (n *net) block(depth int) (entry, exit *shape) {
	switch kind := n.IntN(8); {
	case depth > 0 && kind < 3:
		return n.machine(depth - 1)
	case depth > 0 && kind < 5:
		return n.lattice(depth-1, []string{"parallelGateway", "inclusiveGateway"}[kind-3])
	case depth > 0 && kind == 5:
		return n.subprocess(depth - 1)
	case kind == 6:
		task, event, repair, merge := n.draw("serviceTask"), n.add("boundaryEvent"), n.draw("serviceTask"), n.draw("exclusiveGateway")
		fmt.Fprintf(&n.xml, "<boundaryEvent id=%q attachedToRef=%q><errorEventDefinition/></boundaryEvent>\n", event.id, task.id)
		task.script, task.caught = []int{n.IntN(2), n.IntN(2), 0}, event
		join(task, event).holds = func(int) bool { return false }
		n.link(task, merge, "")
		n.link(event, repair, "")
		n.link(repair, merge, "")
		return task, merge
	}
	task := n.draw("serviceTask")
	return task, task
}

// stations draws blocks, each behind a gateway, and a last gateway.
func (n *net) stations(depth int, tag string) (entries, exits []*shape) {
	for range 2 + n.IntN(3) {
		gate := n.draw(tag)
		entry, exit := n.block(depth)
		n.link(gate, entry, "")
		entries, exits = append(entries, gate), append(exits, exit)
	}
	return append(entries, n.draw(tag)), exits
}

// machine lets one token jump anywhere, so its cycles overlap and have many ways in and out.
func (n *net) machine(depth int) (entry, exit *shape) {
	entries, exits := n.stations(depth, "exclusiveGateway")
	for i, exit := range exits {
		jumps := n.IntN(3)
		gateway := n.decide(exit, "exclusiveGateway", jumps+1)
		for least := jumps; least > 0; least-- { // the conditions overlap, so their order counts
			to := n.IntN(len(entries))
			a := n.link(gateway, entries[to], fmt.Sprintf("${%s ge %d}", gateway.reads.id, least))
			a.holds, a.back = func(result int) bool { return result >= least }, to <= i
		}
		n.link(gateway, entries[i+1], "else")
	}
	return entries[0], entries[len(entries)-1]
}

// lattice forks and joins with no regard for nesting.
func (n *net) lattice(depth int, tag string) (entry, exit *shape) {
	entries, exits := n.stations(depth, tag)
	for i, exit := range exits {
		gateway := n.decide(exit, tag, 4)
		targets := []*shape{entries[i+1], entries[i+1+n.IntN(len(exits)-i)], entries[i+1+n.IntN(len(exits)-i)]}
		for k, to := range targets {
			if between := n.draw("serviceTask"); tag == "parallelGateway" {
				n.link(gateway, between, "")
				n.link(between, to, "")
			} else {
				a := n.link(gateway, between, []string{"= " + gateway.reads.id + " mod 2 = 1", gateway.reads.id + " > 1", "else"}[k])
				a.holds = []func(int) bool{func(r int) bool { return r%2 == 1 }, func(r int) bool { return r > 1 }, nil}[k]
				n.link(between, to, "")
			}
		}
	}
	return entries[0], entries[len(entries)-1]
}

func (n *net) scope(depth int) (start, end *shape) {
	start, end = n.draw("startEvent"), n.draw("endEvent")
	entry, exit := n.block(depth)
	n.link(start, entry, "")
	n.link(exit, end, "")
	return start, end
}

func (n *net) subprocess(depth int) (entry, exit *shape) {
	entry = n.add("subProcess")
	exit = &shape{id: entry.id}
	n.shapes = append(n.shapes, exit)
	fmt.Fprintf(&n.xml, "<subProcess id=%q>\n", entry.id)
	start, end := n.scope(depth)
	n.xml.WriteString("</subProcess>\n")
	join(entry, start)
	join(end, exit)
	return entry, exit
}

func marked(a *arrow) bool { return a.tokens > 0 }

// coming reports whether a token is on an arrow, or on its way there.
func coming(a *arrow, seen map[*arrow]bool) bool {
	if seen[a] {
		return false
	}
	seen[a] = true
	return marked(a) || slices.ContainsFunc(a.from.in, func(before *arrow) bool { return (!before.back || marked(before)) && coming(before, seen) })
}

func (s *shape) enabled() bool {
	return slices.ContainsFunc(s.in, marked) && !slices.ContainsFunc(s.in, func(a *arrow) bool {
		return !marked(a) && (s.tag == "parallelGateway" || s.tag == "inclusiveGateway" && coming(a, map[*arrow]bool{}))
	})
}

func (s *shape) fire() {
	for _, a := range s.in {
		if marked(a) {
			if a.tokens--; s.tag != "parallelGateway" && s.tag != "inclusiveGateway" {
				break
			}
		}
	}
	if s.script != nil {
		s.result, s.visits = s.script[min(s.visits, len(s.script)-1)], s.visits+1
	}
	if s.caught != nil && s.result == 1 {
		s.caught.fire()
		return
	}
	taken := false
	for _, a := range s.out {
		switch {
		case a.to == s.caught, taken && (a.fallback || s.tag == "exclusiveGateway"):
		case a.holds == nil || a.holds(s.reads.result):
			a.tokens, taken = a.tokens+1, true
		}
	}
}

// settle moves the tokens until all are at tasks, and returns those.
func (n *net) settle() (due []string) {
	for moved := true; moved; {
		moved, due = false, nil
		for _, s := range n.shapes {
			if s.enabled() && s.tag == "serviceTask" {
				due = append(due, s.id)
			} else if s.enabled() {
				s.fire()
				moved = true
			}
		}
	}
	return due
}

func (n *net) rules() (rules []world.Rule) {
	for _, s := range n.shapes {
		for i, result := range s.script {
			rule := world.Rule{Step: s.id, Times: min(1, len(s.script)-1-i), Output: map[string]any{s.id: int64(result)}}
			if s.caught != nil && result == 1 {
				rule.Does = world.Refuse
			}
			rules = append(rules, rule)
		}
	}
	return rules
}

// Each call that the engine makes must be of a task that has a token, and none may be left.
func TestImportAgreesWithATokenGame(t *testing.T) {
	t.Parallel()
	models, calls, features := 150, 0, map[string]int{}
	if slow() {
		models = 3000
	}
	for seed := range uint64(models) {
		n := &net{Rand: rand.New(rand.NewPCG(seed, 0))}
		start, _ := n.scope(2)
		g, err := load.Definition([]byte(model(n.xml.String())), process.Limits{})
		require.NoError(t, err, "seed %d\n%s", seed, &n.xml)
		for _, warning := range g.Warnings {
			require.Contains(t, warning.Message, "taken from the result of this task", "seed %d", seed)
		}
		record := playAround(t, g, seed, func(s *world.Setup) { s.Rules = n.rules() })
		start.fire()
		for _, effect := range record.Effects {
			require.Contains(t, n.settle(), effect.Step, "seed %d", seed)
			n.shapes[slices.IndexFunc(n.shapes, func(s *shape) bool { return s.id == effect.Step })].fire()
		}
		require.Empty(t, n.settle(), "seed %d", seed)
		require.EqualValues(t, "completed", record.Processes[0].Status.State, "seed %d", seed)

		text, err := dpdl.Write(g.Definition, dpdl.YAML)
		require.NoError(t, err)
		for _, feature := range []string{"loop:", "begin-at-", "go-to-", "join: all", "rank:", "alternatives:"} {
			features[feature] += min(1, strings.Count(string(text), feature))
		}
		calls += len(record.Effects)
	}
	t.Log(models, "models,", calls, "calls:", features)
	for feature, count := range features {
		require.Positive(t, count, feature)
	}
}

package generate

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

const (
	// rounds is how many different results a step in a loop has before they repeat.
	rounds = 64
	// maxEventsAround stops a loop that no result ends, within seconds.
	maxEventsAround = 300_000
	// anyUser is also the text that no condition names, since a text may name a user.
	anyUser = "someone"
)

var (
	constant  = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|'[^']*'|\b\d+\b`)
	fieldPath = regexp.MustCompile(`\b(\w+)((?:\.\??\w+)+)(\((\w*))?`) // a variable, fields, a call, its argument
	plainUser = regexp.MustCompile(`^\$\{(\w+)\}$`)
)

// A stage is what a definition needs around it.
type stage struct {
	*world.Setup
	random     *rand.Rand
	conditions []string
	text       strings.Builder // every expression
	defaults   map[string]any
}

// Anywhere returns g without what it says of where things happen, since made-up
// peers have neither the names nor the context that it counts on.
func Anywhere(g *graph.Graph, limits process.Limits) (*graph.Graph, error) {
	copied, err := graph.Decode(g.Encoded, limits)
	if err != nil {
		return nil, err
	}
	for _, n := range copied.Nodes {
		if step := n.Step; step != nil {
			step.At, step.Peer, step.Where, step.Prefer = "", "", "", ""
		}
	}
	for _, s := range copied.Scopes {
		if t := s.Transaction; t != nil {
			t.At, t.Where, t.Prefer = "", "", ""
		}
	}
	if guard := copied.Definition.Guard; guard != nil {
		guard.At = ""
	}
	return graph.Compile(copied.Definition, limits)
}

// Around makes up peers, services, people and signals for a definition. Inputs,
// results and answers are drawn from the constants in its conditions, so that
// different seeds go different ways. Nothing fails.
func Around(g *graph.Graph, seed uint64) *world.Setup {
	s := &stage{random: rand.New(rand.NewPCG(seed, 0)), defaults: map[string]any{}, Setup: &world.Setup{
		Network: world.Conditions{Delay: 5 * time.Millisecond}, Attended: true, Budget: 400 * 24 * time.Hour, MaxEvents: maxEventsAround,
		Peers:     []world.Peer{{Name: "home"}, {Name: "services", Services: map[string]world.Service{}}, {Name: "people", Users: []string{anyUser}}},
		Processes: []world.Submission{{Peer: "home", Graph: g, Input: map[string]any{}}},
	}}
	for _, v := range g.Variables {
		s.defaults[v.Name] = v.Default
	}
	nodes := slices.DeleteFunc(slices.Clone(g.Nodes), func(n *graph.Node) bool { return n.Step == nil })
	for _, n := range nodes {
		s.note(n.Step)
	}
	for _, v := range g.Data {
		if unset := v.Default == "" || v.Default == false || v.Default == int64(0); unset && s.tests(v.Name) != nil {
			s.Processes[0].Input[v.Name] = s.value(v.Name, v.Default)
		}
	}
	for _, n := range nodes {
		times := 1
		if n.Body.Depth > 0 {
			times = rounds
		}
		s.provide(n.Step, times)
	}
	return s.Setup
}

func (s *stage) note(step *process.Step) {
	s.conditions = append(s.conditions, step.If, step.While, step.Until)
	for _, link := range step.After {
		s.conditions = append(s.conditions, link.When)
	}
	for _, branch := range step.Branches {
		s.conditions = append(s.conditions, branch.When)
	}
	s.conditions = slices.DeleteFunc(s.conditions, func(c string) bool { return c == "" })
	for _, values := range []map[string]any{step.Set, step.With} {
		for _, key := range slices.Sorted(maps.Keys(values)) {
			text, _ := values[key].(string)
			s.text.WriteString(text + "\n")
		}
	}
}

// tests returns the conditions in which a name occurs.
func (s *stage) tests(name string) (found []string) {
	for _, condition := range s.conditions {
		if strings.Contains(condition, name) {
			found = append(found, condition)
		}
	}
	return found
}

// value draws one of the type of like, from those at which a condition on the name may turn.
func (s *stage) value(name string, like any) any {
	var texts, numbers []any
	for _, c := range constant.FindAllString(strings.Join(s.tests(name), " "), -1) {
		if n, err := strconv.ParseInt(c, 10, 32); err == nil {
			numbers = append(numbers, max(0, n-1), n, n+1)
		} else {
			texts = append(texts, strings.Trim(c, `"'`))
		}
	}
	choices := []any{true, false}
	switch like.(type) {
	case string:
		choices = slices.Concat(texts, texts, texts, []any{anyUser})
	case int64, float64:
		choices = append(numbers, int64(1))
	case []any, map[string]any:
		return like
	case nil:
		if len(texts)+len(numbers) > 0 {
			choices = append(texts, numbers...)
		}
	}
	return choices[s.random.IntN(len(choices))]
}

// result returns an object with the fields that are read of a variable, or nil.
func (s *stage) result(variable string) (object map[string]any) {
	text := s.text.String() + strings.Join(s.conditions, "\n")
	for _, m := range fieldPath.FindAllStringSubmatch(text, -1) {
		fields := strings.Split(strings.ReplaceAll(m[2], "?", ""), ".")[1:]
		method := ""
		if m[3] != "" {
			fields, method = fields[:len(fields)-1], fields[len(fields)-1]
		}
		if m[1] != variable || len(fields) == 0 {
			continue
		}
		name := fields[len(fields)-1]
		if method == "orValue" {
			name = cmp.Or(m[4], name) // of the variable that the field goes to
		}
		like := s.defaults[name]
		if like == nil && method == "" && inArithmetic(text, m[0]) {
			like = int64(0)
		}
		object = withField(object, fields, s.value(name, like))
	}
	return object
}

func inArithmetic(text, path string) bool {
	return slices.ContainsFunc([]string{"+", "-", "*", "/"}, func(operator string) bool {
		return strings.Contains(text, path+" "+operator) || strings.Contains(text, operator+" "+path)
	})
}

// withField sets a nested field, unless that has fields of its own.
func withField(object map[string]any, path []string, v any) map[string]any {
	if object = maps.Clone(object); object == nil {
		object = map[string]any{}
	}
	if inner, nested := object[path[0]].(map[string]any); len(path) > 1 {
		object[path[0]] = withField(inner, path[1:], v)
	} else if !nested {
		object[path[0]] = v
	}
	return object
}

func (s *stage) provide(step *process.Step, times int) {
	switch step.Kind {
	case process.Call:
		s.Peers[1].Services[step.Target] = world.Service{Service: directory.Service{Undo: true}}
		for left := times - 1; left >= 0 && step.Into != ""; left-- {
			if output := s.result(step.Into); output != nil {
				s.Rules = append(s.Rules, world.Rule{Step: step.ID, Output: output, Times: min(left, 1)})
			}
		}
	case process.Await:
		for i := 0; i < times && step.Into != ""; i++ {
			s.Actions = append(s.Actions, world.Action{Kind: world.Signal, Name: step.Target, Values: s.result(step.Into)})
		}
	case process.Ask:
		s.seat(step.Question.User)
		for i := 0; i < times && len(step.Question.Fields) > 0; i++ {
			s.Actions = append(s.Actions, world.Action{Kind: world.Answer, Name: step.ID, Values: s.answers(step.Question.Fields)})
		}
	}
}

// seat has a user be at a peer. Where a variable names them, it gets a name.
func (s *stage) seat(user string) {
	if m := plainUser.FindStringSubmatch(user); m != nil {
		if user, _ = s.defaults[m[1]].(string); user == "" {
			if user = anyUser; s.Processes[0].Graph.Definition.Data[m[1]] != nil {
				s.Processes[0].Input[m[1]] = anyUser
			}
		}
	}
	if people := &s.Peers[2]; !slices.Contains(people.Users, user) {
		people.Users = append(people.Users, user)
	}
}

func (s *stage) answers(fields []process.Field) map[string]any {
	values := map[string]any{}
	for _, field := range fields {
		switch options, _ := field.Options.([]any); {
		case len(options) > 0:
			option := options[s.random.IntN(len(options))]
			if text, isText := option.(string); isText {
				option = strings.ReplaceAll(text, "$${", "${")
			}
			values[field.Name] = option
		case field.Type == "date":
			values[field.Name] = world.DefaultAnswer(agent.Field{Type: field.Type})
		default:
			values[field.Name] = s.value(field.Name, map[string]any{"": "", "text": "", "number": int64(0), "bool": false}[field.Type])
		}
	}
	return values
}

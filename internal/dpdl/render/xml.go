package render

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"

	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	"github.com/sojourn-engine/sojourn/process"
)

const xmlNamespace = "urn:sojourn:dpdl:1"

// BlockTypes are the values of a BlockActivity's Type.
var BlockTypes = map[process.Kind]string{process.Parallel: "PARALLEL", process.Choose: "CHOICE", process.Alternatives: "ALTERNATIVES"}

// XML spells a definition in XML together with the state of one run.
// The result reads back as the definition alone.
func XML(def *process.Definition, state State) ([]byte, error) {
	processes := x.New("WorkflowProcesses")
	for _, p := range slices.Concat([]process.Definition{*def}, def.Processes) {
		w := xmlWriter{state: state}
		if processes.Add(w.process(&p)); w.err != nil {
			return nil, w.err
		}
		state = State{}
	}
	return x.New("Package", processes).Set("xmlns", xmlNamespace).Require("Id", def.Name).Document(), nil
}

// An xmlWriter writes one WorkflowProcess, and numbers what only XML has to name.
type xmlWriter struct {
	state            State
	sets, strategies []*x.Element
	transitionCount  int
	err              error
}

func (w *xmlWriter) process(def *process.Definition) *x.Element {
	activities, transitions := w.list(def.Steps)
	transactions := x.List("Transactions", Convert(def.Transactions, w.transaction)...)
	var guard *x.Element
	if def.Guard != nil {
		guard = x.New("Guard").Set("After", isoDuration(def.Guard.After)).Set("URI", def.Guard.At)
	}
	return x.New("WorkflowProcess",
		x.List("ProcessHeader", x.Leaf("Description", def.Description)),
		deadline(def.Timeout),
		x.List("DataFields", w.dataFields(def.Data)...),
		x.List("Strategies", w.strategies...),
		x.List("ActivitySets", w.sets...),
		activities, transitions, transactions, guard,
	).Require("Id", def.Name).Set("Rollback", TextIf(def.RollbackDeclared, "declared"))
}

// list returns the Activities and Transitions of a list of steps.
func (w *xmlWriter) list(steps []process.Step) (activities, transitions *x.Element) {
	type output struct {
		id   string
		rank int
	}
	outputs := map[string][]output{}
	var all []*x.Element
	for i, s := range steps {
		for _, link := range inputs(steps, i) {
			w.transitionCount++
			id := fmt.Sprint("t", w.transitionCount)
			outputs[link.Step] = append(outputs[link.Step], output{id, link.Rank})
			all = append(all, x.New("Transition", x.Leaf("Condition", link.When)).
				Set("Id", id).Set("From", link.Step).Set("To", s.ID).Set("Rank", countText(link.Rank)))
		}
	}
	activities = x.New("Activities")
	seen := map[string]bool{}
	for i, s := range steps {
		if s.ID == "" || seen[s.ID] {
			w.err = cmp.Or(w.err, fmt.Errorf("XML needs an id of its own for each step, but the id %q is missing or repeated", s.ID))
		}
		seen[s.ID] = true

		restriction := x.New("TransitionRestriction")
		if s.JoinAll || len(s.After) > 1 {
			restriction.Add(x.New("Join").Set("Type", cmp.Or(TextIf(s.JoinAll, "AND"), "XOR")))
		}
		if out := outputs[s.ID]; s.SplitOne || len(out) > 1 {
			slices.SortStableFunc(out, func(a, b output) int { return cmp.Compare(a.rank, b.rank) })
			refs := Convert(out, func(o output) *x.Element { return x.New("TransitionRef").Set("Id", o.id) })
			restriction.Add(x.New("Split", x.List("TransitionRefs", refs...)).Set("Type", cmp.Or(TextIf(s.SplitOne, "XOR"), "AND")))
		}
		activity := w.activity(s).Set("ExplicitAfter", TextIf(restatesOrder(steps, i), "true"))
		if len(restriction.Children) > 0 {
			activity.Add(x.New("TransitionRestrictions", restriction))
		}
		activities.Add(activity)
	}
	return activities, x.List("Transitions", all...)
}

// restatesOrder reports whether steps[i] has an "after" that only says what
// its place in the list implies. Transitions alone could not tell the two apart.
func restatesOrder(steps []process.Step, i int) bool {
	if i == 0 {
		return steps[0].Starts
	}
	return slices.Equal(steps[i].After, []process.Link{{Step: steps[i-1].ID}})
}

// block returns an element that points at a new ActivitySet.
func (w *xmlWriter) block(name string, steps []process.Step) *x.Element {
	id := fmt.Sprint("set", len(w.sets)+1)
	set := x.New("ActivitySet").Set("Id", id)
	w.sets = append(w.sets, set)
	set.Add(w.list(steps))
	return x.New(name).Set("BlockId", id)
}

func (w *xmlWriter) compensation(steps []process.Step) *x.Element {
	if len(steps) == 0 {
		return nil
	}
	return w.block("Compensation", steps)
}

// strategy returns the id of a new Strategy, or "" where none is needed.
func (w *xmlWriter) strategy(where, prefer string) string {
	strategy := x.List("Strategy", x.Leaf("Where", where), x.Leaf("Prefer", prefer))
	if strategy == nil {
		return ""
	}
	id := fmt.Sprint("strategy", len(w.strategies)+1)
	w.strategies = append(w.strategies, strategy.Set("Id", id))
	return id
}

func (w *xmlWriter) activity(s process.Step) *x.Element {
	performer := s.Peer
	if s.Question != nil {
		performer = s.Question.User
	}
	e := x.New("Activity",
		x.Leaf("Description", s.Description), x.Leaf("Condition", s.If), w.kind(s),
		x.Leaf("Performer", performer), deadline(s.Timeout))
	if c := s.Providers; c != nil {
		e.Add(x.New("Providers").Set("Try", countText(c.Try)).Set("Keep", countText(c.Keep)).Set("Best", c.Best))
	}
	e.Add(w.compensation(s.Undo)).
		Set("Id", s.ID).
		Set("Into", s.Into).
		Set("StrategyId", w.strategy(s.Where, s.Prefer)).
		Set("At", s.At).
		Set("Reopen", TextIf(s.Reopen, "true")).
		Set("Vital", TextIf(s.NonVital, "false")).
		Set("Undo", TextIf(s.NoUndo, "false")).
		Set("Proliferation", s.Proliferation)
	return w.withState(e, s.ID)
}

func (w *xmlWriter) withState(e *x.Element, step string) *x.Element {
	state := w.state.Activities[step]
	return e.Set("State", state.State).Set("usedUUID", state.Instance)
}

func (w *xmlWriter) kind(s process.Step) *x.Element {
	switch s.Kind {
	case process.Route:
		return x.New("Route")
	case process.Block:
		return w.block("BlockActivity", s.Steps)
	case process.Parallel, process.Choose, process.Alternatives:
		return x.New("BlockActivity", Convert(s.Branches, func(b process.Branch) *x.Element {
			return w.block("Branch", b.Steps).Add(x.Leaf("Condition", b.When))
		})...).Set("Type", BlockTypes[s.Kind])
	case process.Loop:
		return w.block("LoopActivity", s.Steps).Add(x.Leaf("While", s.While), x.Leaf("Until", s.Until))
	case process.Each:
		return w.block("LoopActivity", s.Steps).Add(x.New("ForEach").Set("In", s.In).Set("As", s.As).Set("Collect", s.Collect))
	default:
		return x.New("Implementation", w.implementation(s))
	}
}

func (w *xmlWriter) implementation(s process.Step) *x.Element {
	parameters := x.List("ActualParameters", w.named("ActualParameter", s.With)...)
	switch s.Kind {
	case process.Call:
		return x.New("Tool", parameters).Require("Id", s.Target)
	case process.Run:
		return x.New("SubFlow", parameters).Require("Id", s.Target)
	case process.Set:
		return x.New("Assignments", w.named("Assignment", s.Set)...)
	case process.Sleep:
		return x.New("Sleep").SetText(s.Target)
	case process.Await:
		return x.New("Await").Require("Signal", s.Target)
	case process.Fail:
		return x.New("Fail").SetText(s.Target)
	case process.Ask:
		q := cmp.Or(s.Question, &process.Question{})
		return x.New("Ask", x.Leaf("Title", q.Title), w.optional("Show", q.Show)).Add(Convert(q.Fields, func(f process.Field) *x.Element {
			return x.New("Field", w.optional("Options", f.Options)).Require("Name", f.Name).Set("Type", f.Type)
		})...)
	default:
		w.err = cmp.Or(w.err, fmt.Errorf("step %q has the unknown kind %q", s.ID, s.Kind))
		return nil
	}
}

func deadline(d time.Duration) *x.Element {
	return x.List("Deadline", x.Leaf("DeadlineCondition", isoDuration(d)))
}

func (w *xmlWriter) transaction(t process.Transaction) *x.Element {
	state := w.state.Transactions[t.ID]
	refs := Convert(t.Steps, func(id string) *x.Element { return w.withState(x.New("ActivityRef").Require("Id", id), id) })
	startSet := Convert(sortedKeys(state.StartSet), func(step string) *x.Element {
		return x.New("ActivityDataSet", w.dataFields(state.StartSet[step])...).Require("ActivityRefId", step)
	})
	return x.New("Transaction", x.List("ActivityRefs", refs...), w.compensation(t.Undo)).
		Add(Convert(t.Transactions, w.transaction)...).
		Add(x.List("TransactionStartSet", startSet...)).
		Require("Id", t.ID).
		Set("Type", t.Type).
		Set("Description", t.Description).
		Set("StrategyId", w.strategy(t.Where, t.Prefer)).
		Set("URI", t.At).
		Set("ForwardRetries", countText(t.ForwardRetries)).
		Set("Retries", optionalText(t.Retries)).
		Set("CompensationType", t.Compensation).
		Set("initTime", TextIf(!state.Began.IsZero(), state.Began.UTC().Format(time.RFC3339Nano))).
		Set("maxDuration", isoDuration(t.MaxDuration)).
		Set("BackoutProtected", TextIf(t.BackoutProtected, "true")).
		Set("OnFailure", t.OnFailure).
		Set("Backout", t.Backout).
		Set("Nesting", t.Nesting).
		Set("Order", t.Order).
		Set("Isolation", t.Isolation).
		Set("Iterate", optionalText(t.Iterate)).
		Set("Proliferation", t.Proliferation)
}

func (w *xmlWriter) dataFields(values map[string]any) []*x.Element {
	return Convert(sortedKeys(values), func(name string) *x.Element {
		field := x.New("DataField").Require("Id", name)
		if value := values[name]; value != nil {
			basicType, text := w.literal(value)
			field.Add(x.New("DataType", x.New("BasicType").Set("Type", basicType)), x.Leaf("InitialValue", text))
		}
		return field
	})
}

func (w *xmlWriter) named(element string, templates map[string]any) []*x.Element {
	return Convert(sortedKeys(templates), func(name string) *x.Element {
		return w.template(x.New(element).Require("Name", name), templates[name])
	})
}

func (w *xmlWriter) optional(element string, template any) *x.Element {
	if template == nil {
		return nil
	}
	return w.template(x.New(element), template)
}

// loneExpression matches "${…}" where it is plain that it holds one expression.
var loneExpression = regexp.MustCompile(`^\$\{([^{}]+)\}$`)

// template fills e with a bare expression, as XPDL has it, or else with a typed value.
func (w *xmlWriter) template(e *x.Element, value any) *x.Element {
	basicType, text := w.literal(value)
	if match := loneExpression.FindStringSubmatch(text); match != nil {
		return e.SetText(match[1])
	}
	return e.Set("Type", basicType).SetText(text)
}

func (w *xmlWriter) literal(value any) (basicType, text string) {
	switch v := value.(type) {
	case string:
		return "STRING", v
	case bool:
		basicType = "BOOLEAN"
	case int64, uint64:
		basicType = "INTEGER"
	case float64:
		basicType = "FLOAT"
	default:
		basicType = "JSON"
	}
	encoded, err := appendJSON(nil, value)
	w.err = cmp.Or(w.err, err)
	return basicType, string(encoded)
}

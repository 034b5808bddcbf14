package dpdl_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// pieces are what YAML, XML or JSON might take for something other than text.
var pieces = []string{
	"a", "word", "é", "日本", "😀", " ", "  ", "\n", "\n\n", "\t", "\r", "\r\n", "\x00", "\x01", "\x1b", "\x7f",
	"\u0085", "\u00a0", "\u2028", "\ufeff", "\ufffd", "\uffff", "true", "null", "~", "no", "007", "1.0", "1e3", "0x1F", ".inf",
	"2026-12-20", "5s", "-", "- ", "---", "...", ":", ": ", "#", " #", "?", "!", "! ", "&a", "*a", "<<", "|", ">", "%", "@", "`",
	",", "[", "]", "{", "}", `"`, "'", `\`, "${x}", "${", "$", "<a>", "&amp;", "]]>", "_x0001_", "_x005F", "_", "=",
}

var (
	awkward  = rapid.Map(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 4), func(p []string) string { return strings.Join(p, "") })
	anyText  = rapid.OneOf(awkward, awkward, awkward, rapid.String())
	anyName  = rapid.Map(anyText, value.Name)
	someText = anyText.Filter(func(s string) bool { return s != "" })
)

// A generator makes definitions that are sound in syntax, with any meaning.
type generator struct {
	*rapid.T
	count int
}

var definitions = rapid.Custom(func(t *rapid.T) *process.Definition {
	g := &generator{T: t}
	def := g.body()
	def.Name, def.RollbackDeclared = g.name(), g.flag()
	if g.flag() {
		def.Guard = &process.Guard{After: 90 * time.Second, At: g.text()}
	}
	names := rapid.SliceOfNDistinct(anyName, 0, 2, rapid.ID).Draw(t, "subprocesses")
	for _, name := range slices.Sorted(slices.Values(names)) {
		sub := g.body()
		sub.Name = name
		def.Processes = append(def.Processes, sub)
	}
	return &def
})

func (g *generator) text() string             { return anyText.Draw(g.T, "text") }
func (g *generator) name() string             { return anyName.Draw(g.T, "name") }
func (g *generator) flag() bool               { return rapid.Bool().Draw(g.T, "flag") }
func (g *generator) upTo(n int) int           { return rapid.IntRange(0, n).Draw(g.T, "number") }
func (g *generator) oneOf(s ...string) string { return rapid.SampledFrom(s).Draw(g.T, "word") }

func (g *generator) id() string {
	g.count++
	return fmt.Sprint(g.name(), ".", g.count)
}

func (g *generator) duration() time.Duration {
	unit := rapid.SampledFrom([]time.Duration{0, 1, time.Millisecond, time.Second, time.Hour}).Draw(g.T, "unit")
	return unit * time.Duration(g.upTo(1_000_000))
}

func (g *generator) value(depth int) any {
	switch g.upTo(5 + min(depth, 1)*2) {
	case 0:
		return nil
	case 1:
		return g.flag()
	case 2:
		return rapid.Int64().Draw(g.T, "int")
	case 3:
		return rapid.SampledFrom([]any{uint64(math.MaxUint64), 1.0, math.Copysign(0, -1), 1e21, 1e20, 1e-7}).Draw(g.T, "edge")
	case 4:
		return rapid.Float64().Draw(g.T, "float")
	case 5:
		return g.text()
	case 6:
		items := []any{}
		for range g.upTo(3) {
			items = append(items, g.value(depth-1))
		}
		return items
	default:
		return g.values(depth - 1)
	}
}

func (g *generator) values(depth int) map[string]any {
	values := map[string]any{}
	for range g.upTo(3) {
		values[g.name()] = g.value(depth)
	}
	return values
}

func (g *generator) body() process.Definition {
	return process.Definition{
		Description: g.text(), Data: g.values(2), Steps: g.steps(2), Transactions: g.transactions(2), Timeout: g.duration(),
	}
}

func (g *generator) steps(depth int) []process.Step {
	if depth < 0 {
		return nil
	}
	steps := make([]process.Step, g.upTo(2+depth))
	for i := range steps {
		steps[i] = g.step(depth)
	}
	for i := range steps {
		for range g.upTo(2) {
			steps[i].After = append(steps[i].After, process.Link{
				Step: g.oneOf(steps[g.upTo(len(steps)-1)].ID, steps[max(i-1, 0)].ID, "elsewhere"),
				When: g.oneOf("", g.text()), Rank: g.upTo(1) * (g.upTo(4) - 1),
			})
		}
		steps[i].Starts = steps[i].After == nil && g.flag()
	}
	return steps
}

func (g *generator) step(depth int) process.Step {
	s := process.Step{
		ID: g.id(), Description: g.text(), JoinAll: g.flag(), SplitOne: g.flag(), At: g.text(), If: g.text(),
		Timeout: g.duration(), NonVital: g.flag(), Proliferation: g.oneOf("", "local", "${x}"),
		Kind: process.Kind(g.oneOf(strings.Fields("call ask set sleep await run steps parallel choose alternatives loop each route fail")...)),
	}
	switch s.Kind {
	case process.Call:
		s.Where, s.Prefer, s.Peer = g.text(), g.text(), g.text()
		if g.flag() {
			s.Providers = &process.Contest{Try: g.upTo(3), Keep: g.upTo(2), Best: g.text()}
		}
		fallthrough
	case process.Run:
		s.With = g.values(2)
		fallthrough
	case process.Await:
		s.Into = g.name()
		fallthrough
	case process.Sleep, process.Fail:
		s.Target = g.name()
	case process.Ask:
		s.Into, s.Reopen = g.name(), g.flag()
		s.Question = &process.Question{User: g.text(), Title: g.text(), Show: g.value(2)}
		for range g.upTo(3) {
			options := []any{nil, g.text(), []any{g.value(1)}}[g.upTo(2)]
			s.Question.Fields = append(s.Question.Fields, process.Field{Name: g.id(), Type: g.oneOf("", "bool", "date"), Options: options})
		}
	case process.Set:
		s.Set = g.values(2)
	case process.Block:
		s.Steps = g.steps(depth - 1)
	case process.Parallel, process.Choose, process.Alternatives:
		s.Reopen = s.Kind == process.Alternatives && g.flag()
		for range g.upTo(2) {
			b := process.Branch{Steps: g.steps(depth - 1)}
			if s.Kind != process.Parallel {
				b.When = g.text()
			}
			s.Branches = append(s.Branches, b)
		}
	case process.Loop:
		s.Steps, s.While = g.steps(depth-1), someText.Draw(g.T, "condition")
		if g.flag() {
			s.While, s.Until = "", s.While
		}
	case process.Each:
		s.Steps, s.In, s.As, s.Collect, s.Into = g.steps(depth-1), someText.Draw(g.T, "in"), g.name(), g.text(), g.name()
	}
	if s.With != nil || s.Steps != nil || s.Branches != nil {
		s.Undo = g.steps(depth - 1)
		s.NoUndo = len(s.Undo) == 0 && g.flag()
	}
	return s
}

func (g *generator) transactions(depth int) []process.Transaction {
	var all []process.Transaction
	for range g.upTo(depth) {
		t := process.Transaction{
			ID: g.id(), Type: g.oneOf("SEQUENCE", "JOIN", "FST", "ATOMIC", "SPHERE"), Description: g.text(),
			Steps: rapid.SliceOfN(anyName, 0, 3).Draw(g.T, "members"), Transactions: g.transactions(depth - 1),
			ForwardRetries: g.upTo(2), Compensation: g.oneOf("", "GLOBAL", "RERUN"), Undo: g.steps(depth - 2),
			MaxDuration: g.duration(), BackoutProtected: g.flag(), At: g.text(), Where: g.text(), Prefer: g.text(),
			OnFailure: g.oneOf("", "continue"), Backout: g.oneOf("", "undo", "${x}"), Nesting: g.oneOf("", "shallow"),
			Order: g.oneOf("", "parallel"), Isolation: g.oneOf("", "lock"), Proliferation: g.oneOf("", "cascading"),
		}
		if g.flag() {
			t.Retries = new(g.upTo(2))
		}
		if g.flag() {
			t.Iterate = new(g.flag())
		}
		all = append(all, t)
	}
	return all
}

package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

func compile(def process.Definition, limits process.Limits) error {
	def.Name = "p"
	_, err := graph.Compile(&def, limits)
	return err
}

func TestStepLimit(t *testing.T) {
	steps := calls(10_001, func(_ int, s *process.Step) { s.Into, s.If = "v", "v != null" })
	all := []process.Transaction{{ID: "t", Type: "SEQUENCE", Steps: idsOf(steps[:9_999]), Undo: steps[10_000:]}}
	assert.NoError(t, compile(process.Definition{Steps: steps[:9_999], Transactions: all}, process.Limits{}))
	assert.EqualError(t, compile(process.Definition{Steps: steps}, process.Limits{}), "the definition is over the limit steps (10000)")

	three := []process.Transaction{{ID: "a"}, {ID: "b"}, {ID: "c"}}
	assert.ErrorContains(t, compile(process.Definition{Steps: steps[:1], Transactions: three}, process.Limits{Steps: 2}), "over the limit steps (2)")
}

func TestNestingLimit(t *testing.T) {
	const over = "the definition is over the limit nesting (64)"
	steps, transactions := calls(1, nil), []process.Transaction{{ID: "t", Type: "SPHERE", Steps: []string{"s0"}}}
	deepen := func(i int) {
		steps = []process.Step{{ID: fmt.Sprint("b", i), Kind: process.Block, Steps: steps}}
		transactions = []process.Transaction{{ID: fmt.Sprint("t", i), Type: "SPHERE", Transactions: transactions}}
	}
	for i := range 63 {
		deepen(i)
	}
	g, err := graph.Compile(&process.Definition{Name: "p", Steps: steps, Transactions: transactions}, process.Limits{})
	require.NoError(t, err)
	_, err = graph.Decode(g.Encoded, process.Limits{})
	assert.NoError(t, err)

	deepen(63)
	assert.EqualError(t, compile(process.Definition{Steps: steps}, process.Limits{}), over)
	assert.EqualError(t, compile(process.Definition{Steps: calls(1, nil), Transactions: transactions}, process.Limits{}), over)
}

func TestDefinitionBytesLimit(t *testing.T) {
	err := compile(process.Definition{Steps: calls(20, nil)}, process.Limits{DefinitionBytes: 100})
	assert.EqualError(t, err, "the definition is over the limit definitionBytes (100)")
}

func runs(n int, target string) []process.Step {
	return calls(n, func(_ int, s *process.Step) { s.Kind, s.Target = process.Run, target })
}

func TestASubprocessCountsOnceForEachRun(t *testing.T) {
	// Each of these runs the next twice, which makes 2^40 steps.
	doubling := []process.Definition{{Name: "d40", Steps: calls(1, nil)}}
	for i := range 40 {
		doubling = append(doubling, process.Definition{Name: fmt.Sprint("d", i), Steps: runs(2, fmt.Sprint("d", i+1))})
	}
	err := compile(process.Definition{Steps: runs(1, "d0"), Processes: doubling}, process.Limits{})
	assert.EqualError(t, err, "the definition is over the limit steps (10000)")

	large := map[string]any{"v": strings.Repeat("x", 1000)}
	for _, sub := range []process.Definition{
		{Name: "s", Data: large, Steps: calls(1, nil)},
		{Name: "s", Steps: calls(1, func(_ int, s *process.Step) { s.With = large })},
	} {
		limits, subs := process.Limits{DefinitionBytes: 5000}, []process.Definition{sub}
		assert.NoError(t, compile(process.Definition{Steps: runs(4, "s"), Processes: subs}, limits))
		assert.EqualError(t, compile(process.Definition{Steps: runs(7, "s"), Processes: subs}, limits),
			`with a copy of subprocess "s" for each step that runs it, the definition is over the limit definitionBytes (5000)`)
	}
}

func TestExpressionBytesLimit(t *testing.T) {
	// Ten bytes count: a repeat, a plain path and the text around ${…} are free.
	text, marks := unmark(whole(`[{id: a, call: x, into: v, if: v > 1, with: {m: "${v > 1}", n: "${v.some.field}"}},
  {id: b, call: x, with: {n: ‸"it is ${v + 2}"}}]`))
	_, err := load.Definition([]byte(text), process.Limits{ExpressionBytes: 10})
	require.NoError(t, err)
	// Having been compiled before makes no expression cheaper.
	_, err = load.Definition([]byte(text), process.Limits{ExpressionBytes: 9})
	assert.Equal(t, process.Problems{{Pos: marks[0], Message: "the definition is over the limit expressionBytes (9)"}}, err)

	bytes := 0
	for _, step := range wordy() {
		bytes += len(step.If) + len(step.Where) + len(step.With["n"].(string))
	}
	assert.Less(t, bytes, canonical.Limits(process.Limits{}).ExpressionBytes, "three expressions on each of 10,000 steps fit")
}

func TestOverlappingTransactionsAreBounded(t *testing.T) {
	def := process.Definition{Steps: []process.Step{{ID: "all", Kind: process.Block, Steps: calls(3000, nil)}}}
	for i := range 3000 {
		def.Transactions = append(def.Transactions, process.Transaction{ID: fmt.Sprint(i), Type: "SPHERE", Steps: []string{"all"}})
	}
	assert.ErrorContains(t, compile(def, process.Limits{}), "the definition takes too long to check")
}

func TestOnlyTheFirstMistakesGetASuggestion(t *testing.T) {
	err := compile(process.Definition{Steps: calls(1000, func(_ int, s *process.Step) { s.Into, s.If = s.ID, s.ID+"x" })}, process.Limits{})
	require.Error(t, err)
	assert.Equal(t, 1000, strings.Count(err.Error(), "unknown variable"))
	// Each takes a pass over about 5 KB of names, and a file gets 1 MiB of that.
	assert.InDelta(t, 200, strings.Count(err.Error(), "did you mean"), 50)
}

// wordy returns 10,000 steps with three expressions each, no two alike.
func wordy() []process.Step {
	return calls(10_000, func(i int, s *process.Step) {
		s.Into, s.If = "order", fmt.Sprintf("order.total > %d && order.open", i)
		s.Where = fmt.Sprintf("peer.context.stock >= %d", i)
		s.With = map[string]any{"n": fmt.Sprintf("${order.count * 2 + %d}", i)}
	})
}

func BenchmarkCompile(b *testing.B) {
	choice := process.Step{ID: "choice", Kind: process.Choose}
	for _, step := range calls(9_999, func(_ int, s *process.Step) { s.Into = "v" }) {
		choice.Branches = append(choice.Branches, process.Branch{When: "true", Steps: []process.Step{step}})
	}
	for _, c := range []struct {
		name  string
		steps []process.Step
	}{
		{"sequence", calls(10_000, nil)},
		{"parallel", calls(10_000, func(_ int, s *process.Step) { s.Starts, s.Into = true, s.ID })},
		{"choice", []process.Step{choice}},
		{"expressions", wordy()},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				require.NoError(b, compile(process.Definition{Steps: c.steps}, process.Limits{}))
			}
		})
	}
}

package engine

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// awkward has the values that an encoding is most likely to lose or to confuse.
var awkward = []any{
	nil, false, "", "\x00\r\n\ufffd", "1", int64(0), int64(1<<53 + 1), int64(math.MinInt64), uint64(math.MaxUint64),
	0.0, math.Copysign(0, -1), 2.0, 0.1, 65504.0, 5.960464477539063e-08, float64(1 << 63), math.SmallestNonzeroFloat64, math.MaxFloat64,
	[]any{}, map[string]any{}, []any{nil}, map[string]any{"": nil, "e\u0301": []any{uint64(1 << 63)}},
}

// A value enters in each way, and crosses a link and a restart before it is looked at.
func TestEveryValueReadsBackAsWhatItWas(t *testing.T) {
	const definition = `data: {input: 1}
steps:
  - {id: first, call: b, with: {v: "${input}"}, into: output}
  - {id: wait, await: go, into: signal}
  - {id: ask, ask: {user: nurse, show: "${input}", fields: {pick: {options: "${[input, 'other']}"}}}}
  - {id: last, call: b, where: "peer.context.v == [input]"}
  - {id: stop, fail: enough}`
	for _, v := range awkward {
		r := linkedRig(t)
		r.offer("a", func(p *directory.Profile) { p.Users = []string{"nurse"} })
		r.must("b", func(e *Engine) error {
			return e.Network().Amend(func(d *directory.Directory) error { return d.SetContext(map[string]any{"v": []any{v}}) })
		})
		r.answer = func(provider.Call) *provider.Result { return &provider.Result{Outcome: provider.Done, Output: v} }
		restart := func() {
			r.settle()
			r.restart("a")
			r.restart("b")
			r.link("a", "b", true)
		}
		var id string
		r.must("a", func(e *Engine) (err error) {
			id, err = e.Submit(r.compile(definition), map[string]any{"input": v}, "", nil)
			return err
		})
		restart()
		r.must("a", func(e *Engine) error { return e.Signal(id, "go", map[string]any{"v": v}) })
		restart()
		tasks, _, err := r.engines["a"].Tasks(status.Query{})
		require.NoError(t, err)
		require.Len(t, tasks, 1)
		assert.Equal(t, v, tasks[0].Show)
		assert.Equal(t, []any{v, "other"}, tasks[0].Fields[0].Options)
		assert.Equal(t, map[string]any{"input": v, "output": v, "signal": map[string]any{"v": v}}, r.status("a", id).Data)
		r.must("a", func(e *Engine) error { return e.Answer(tasks[0].ID, map[string]any{"pick": "other"}, false) })
		restart()

		require.Equal(t, []string{"do first", "do last", "undo last", "undo first"}, r.verbs(), "%#v", v)
		assert.Equal(t, map[string]any{"v": v}, r.calls[3].Input)
		assert.Equal(t, v, r.calls[3].Output)
		assert.Equal(t, v, r.status("a", id).Data["output"])
	}
}

package engine

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/form"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

func TestAnAnswerMayBeTypedAsText(t *testing.T) {
	choice := agent.Field{Type: "choice", Options: []any{"tea", int64(2)}}
	for _, e := range []struct {
		field       agent.Field
		given, want any
		refusal     string
	}{
		{agent.Field{Type: "number"}, "3.5", 3.5, ""},
		{agent.Field{Type: "number"}, "three", nil, "it must be a number"},
		{agent.Field{Type: "bool"}, " Yes", true, ""},
		{agent.Field{Type: "bool"}, "perhaps", nil, "it must be yes or no"},
		{agent.Field{Type: "date"}, "2027-03-01", "2027-03-01", ""},
		{agent.Field{Type: "date"}, "2027-02-30", nil, "it must be a date"},
		{agent.Field{Type: "text"}, "12", "12", ""},
		{agent.Field{Type: "text"}, int64(12), nil, "it must be text"},
		{choice, "2", int64(2), ""},
		{choice, "coffee", nil, `it must be one of ["tea",2]`},
	} {
		got, err := form.Parse(e.field, e.given)
		if assert.Equal(t, e.want, got, e.given); e.refusal != "" {
			assert.ErrorContains(t, err, e.refusal)
		}
	}
}

const askAnn = "steps: [{id: q, ask: {user: ann, fields: {age: number}}, into: form}, {id: stop, fail: too late}]"

func (r *rig) tasks(peer string) []agent.Task {
	tasks, _, err := r.engines[peer].Tasks(status.Query{Limit: 10})
	require.NoError(r.t, err)
	return tasks
}

func TestAQuestionWaitsForAGoodAnswerWhoseUndoIsANotice(t *testing.T) {
	r := linkedRig(t)
	r.must("b", func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.Login("ann") })
	})
	r.run(askAnn)
	answer := func(id string, values map[string]any, giveUp bool) error {
		return r.try("b", func(e *Engine) error { return e.Answer(id, values, giveUp) })
	}
	id := r.tasks("b")[0].ID
	assert.ErrorContains(t, answer(id, nil, false), `the field "age" needs an answer`)
	assert.ErrorContains(t, answer(id, map[string]any{"agee": "1"}, false), `did you mean "age"`)
	assert.ErrorContains(t, answer(id, map[string]any{"age": "old"}, false), "must be a number")
	assert.ErrorContains(t, answer(id, nil, true), "only a question that is asked again")
	assert.ErrorIs(t, answer("nonsense", nil, false), reject.ErrUnknown)
	require.NoError(t, answer(id, map[string]any{"age": "40"}, false))
	assert.ErrorIs(t, answer(id, map[string]any{"age": "41"}, false), reject.ErrState)

	notice := r.tasks("b")[0]
	assert.Equal(t, []string{"notice", "too late"}, []string{notice.Kind, notice.Reason})
	require.NoError(t, answer(notice.ID, nil, false))
	assert.Empty(t, r.tasks("b"))
}

func TestAQuestionLeavesWithItsUser(t *testing.T) {
	r := linkedRig(t)
	r.offer("a", func(p *directory.Profile) { p.Users = []string{"ann"} })
	r.must("b", func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.Login("ann") })
	})
	r.run(askAnn)
	require.Len(t, r.tasks("b"), 1)
	r.must("b", func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.Logout("ann") })
	})
	r.settle()
	assert.Empty(t, r.tasks("b"))
	assert.Len(t, r.tasks("a"), 1)
}

func TestTasksArePaged(t *testing.T) {
	r := newRig(t, "a")
	r.must("a", func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.Login("ann") })
	})
	ids, e := []string{r.submit("a", askAnn), r.submit("a", askAnn)}, r.engines["a"]
	q := status.Query{User: "ann", Limit: 1}
	for _, id := range ids {
		page, next, err := e.Tasks(q)
		require.NoError(t, err)
		assert.Equal(t, id, page[0].Process)
		q.After = next
	}
	_, _, err := e.Tasks(status.Query{After: "!", Limit: 1})
	assert.ErrorIs(t, err, reject.ErrInvalid)
	_, _, err = e.Tasks(status.Query{User: "bob", Limit: 1})
	assert.ErrorContains(t, err, `no peer has the user "bob"`)
}

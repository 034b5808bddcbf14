package node_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

func TestTypedServicesKeepWholeNumbersExact(t *testing.T) {
	t.Parallel()
	type order struct{ Account uint64 }
	type receipt struct {
		Serial int64 `json:"serial"`
	}
	undone := make(chan string, 1)
	p := open(t, node.Config{Services: map[string]node.Service{"pay": {
		Do: node.Func(func(context.Context, order) (receipt, error) { return receipt{math.MaxInt64}, nil }),
		Undo: node.FollowUp(func(_ context.Context, o order, r *receipt) error {
			undone <- fmt.Sprint(o, *r)
			return nil
		}),
	}}})
	status := p.expect(p.submit(
		`{id: a, call: pay, with: {account: 18446744073709551615}, into: x}`,
		`{id: b, call: pay, with: {account: "${string(x.serial)}"}}`), node.Compensated)
	require.Equal(t, "{18446744073709551615} {9223372036854775807}", <-undone)
	require.Contains(t, status.Error.Message, "the input does not fit the service")
}

// The first call ends as the case says, and a repeat is refused.
func TestWhatAGoServiceSaysOfItsOutcome(t *testing.T) {
	t.Parallel()
	refused, unknown, acted := []string{"do a"}, []string{"do a", "do a", "undo a"}, []string{"do a", "undo a"}
	for name, c := range map[string]struct {
		first func(context.Context) (any, error)
		want  []string
	}{
		"a plain error": {func(context.Context) (any, error) { return nil, errors.New("sold out") }, refused},
		"ErrRepeat":     {func(context.Context) (any, error) { return nil, fmt.Errorf("%w: no reply", node.ErrRepeat) }, unknown},
		"a panic":       {func(context.Context) (any, error) { panic("bug") }, unknown},
		"a Goexit":      {func(context.Context) (any, error) { runtime.Goexit(); return nil, nil }, unknown},
		"its deadline":  {func(context.Context) (any, error) { return nil, context.DeadlineExceeded }, unknown},
		"a bad output":  {func(context.Context) (any, error) { return math.NaN(), nil }, acted},
		"the timeout": {func(ctx context.Context) (any, error) {
			<-ctx.Done()
			return nil, errors.New("interrupted")
		}, unknown},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var d diary
			timeout := patience // which a busy machine must not bring about
			if name == "the timeout" {
				timeout = time.Second
			}
			p := open(t, node.Config{Services: map[string]node.Service{"work": {
				Timeout: timeout,
				Do: node.Func(func(ctx context.Context, _ values) (any, error) {
					if d.note(ctx, "do") == 1 {
						return c.first(ctx)
					}
					return nil, errors.New("sold out")
				}),
				Undo: node.FollowUp(func(ctx context.Context, _ values, output *values) error {
					if output == nil {
						d.note(ctx, "undo")
					}
					return nil
				}),
			}}})
			p.expect(p.submit(`{id: a, call: work}`), node.Compensated)
			calls := d.shows(t, c.want...)
			for i, call := range calls {
				require.Equal(t, calls[0].Effect, call.Effect)
				require.Equal(t, c.want[i] == "do a", call.Key == calls[0].Key)
			}
		})
	}
}

func TestBadTextFailsOnlyAStepThatKeepsIt(t *testing.T) {
	t.Parallel()
	type receipt struct {
		ID   int
		Note string
	}
	undone := make(chan *receipt, 1)
	undo := node.FollowUp(func(_ context.Context, _ values, output *receipt) error { undone <- output; return nil })
	giving := func(output any) node.Service {
		return node.Service{Undo: undo, Do: node.Func(func(context.Context, values) (any, error) { return output, nil })}
	}
	p := open(t, node.Config{Services: map[string]node.Service{
		"map": giving(values{"ID": 7, "Note": "caf\xe9"}), "struct": giving(receipt{7, "caf\xe9"}),
	}})
	for _, name := range []string{"map", "struct"} {
		p.expect(p.submit(`{id: a, call: `+name+`}`, `{id: b, call: `+name+`, providers: {try: 1}}`), node.Completed)
		for step, why := range map[string]string{
			``: "later", `, into: x`: "not valid UTF-8",
			`, providers: {try: 1, best: output.ID}`: "not valid UTF-8",
		} {
			status := p.expect(p.submit(`{id: a, call: `+name+step+`}`, `{id: b, fail: later}`), node.Compensated)
			require.Contains(t, status.Error.Message, why, step)
			require.Equal(t, &receipt{7, "caf\ufffd"}, <-undone, step)
		}
	}
}

func TestAFieldOfAQuestionIsOneNameHoweverItIsTyped(t *testing.T) {
	t.Parallel()
	const decomposed, composed = "ne\u0301", "n\u00e9"
	p := open(t, node.Config{Users: []string{"dana"}})
	for _, c := range [][2]string{{decomposed, composed}, {composed, decomposed}, {decomposed, decomposed}} {
		written, answered := c[0], c[1]
		id := p.submit(`{id: a, ask: {user: dana, fields: {`+written+`: number}}, into: x}`, `{id: b, set: {x: "${x.`+written+` + 1}"}}`)
		p.waitsFor(id, "dana")
		task := p.taskOf(id)
		require.Equal(t, composed, task.Fields[0].Name)
		require.ErrorContains(t, p.Answer(p.ctx, task.ID, values{decomposed: 1, composed: 2}), "answered twice")
		require.NoError(t, p.Answer(p.ctx, task.ID, values{answered: 1}))
		require.Equal(t, int64(2), p.expect(id, node.Completed).Data["x"])
	}
}

func TestEachVerbReachesItsHandler(t *testing.T) {
	t.Parallel()
	var d diary
	p := open(t, node.Config{Services: map[string]node.Service{
		"bank":    {Prepare: d.echo("prepare"), Commit: d.echo("commit"), Rollback: d.echo("rollback")},
		"reserve": {Do: d.echo("do"), Undo: d.echo("undo"), Confirm: d.echo("confirm")},
	}})
	p.expect(p.submit(`{id: a, call: bank}`, `{id: b, call: bank, with: {vote: readonly}}`, `{id: c, call: reserve}`), node.Completed)
	d.shows(t, "prepare a", "commit a", "prepare b", "do c", "confirm c")
}

func TestARefusedUndoFaultsUntilResolved(t *testing.T) {
	t.Parallel()
	var d diary
	p := open(t, node.Config{Services: map[string]node.Service{"work": {
		Do: d.echo("do"),
		Undo: node.FollowUp(func(ctx context.Context, _ values, _ *values) error {
			if d.note(ctx, "undo") == 2 {
				return errors.New("closed for the day")
			}
			return nil
		}),
	}}})
	id := p.submit(`{id: a, call: work}`, `{id: b, fail: no}`)
	require.Contains(t, p.expect(id, node.Faulted).Waiting[0].Reason, "closed for the day")
	require.NoError(t, p.Resolve(p.ctx, id, node.Retry))
	p.expect(id, node.Compensated)
	calls := d.shows(t, "do a", "undo a", "undo a")
	require.NotEqual(t, calls[1].Key, calls[2].Key)
}

func TestServicesComeAndGoWhileThePeerRuns(t *testing.T) {
	t.Parallel()
	var d diary
	p := open(t, node.Config{})
	id := p.submit(`{id: a, call: work}`, `{id: b, await: go}`)
	p.waitsFor(id, "no provider of work")
	require.NoError(t, p.Handle("work", d.service()["work"]))
	p.waitsFor(id, "signal")

	require.NoError(t, p.Withdraw("work"))
	require.ErrorIs(t, p.Withdraw("work"), node.ErrNotFound)
	require.NoError(t, p.Cancel(p.ctx, id))
	p.waitsFor(id, "no longer offers the undo")
	require.NoError(t, p.Handle("work", d.service()["work"]))
	p.expect(id, node.Compensated)
	d.shows(t, "do a", "undo a")
}

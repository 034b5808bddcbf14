package simulation

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

// costScenario has each service on a peer of its own, and a sync point that is
// none of them. Its verbs are the traits of the services, and the process.
const costScenario = `
peers:
  - {name: home}
  - {name: sync}
  - {name: p1, services: {a: &traits %s}}
  - {name: p2, services: {b: *traits}}
  - {name: p3, services: {c: *traits}}
  - {name: p4, services: {d: *traits}}
processes: {peer: home, at: 1s, definition: {dpdl: 1, name: cost, %s}}
expect: {state: completed}
`

const (
	compensable = "{undo: true}"
	protected   = "{protected: true}"

	inARow   = "steps: [{id: a, call: a}, {id: b, call: b}, {id: c, call: c}, {id: d, call: d}]"
	branches = "steps: [{id: both, at: sync, parallel: [[{id: a, call: a}, {id: b, call: b}], [{id: c, call: c}, {id: d, call: d}]]}]"
	twoPaths = "steps: [{id: a, call: a}, {id: b, call: b}, {id: c, call: c, after: []}, {id: d, call: d}]"
)

func TestMessagesOfATransactionThatSucceeds(t *testing.T) {
	t.Parallel()
	const (
		all   = "steps: [a, b, c, d]"
		pairs = "at: sync, transactions: [{id: t1, type: SEQUENCE, steps: [a, b]}, {id: t2, type: SEQUENCE, steps: [c, d]}]"
		ends  = "at: sync, transactions: [{id: t1, type: SEQUENCE, steps: [a]}, {id: t2, type: SEQUENCE, steps: [c]}]"
	)
	for _, c := range []struct {
		kind, shape, traits, steps, members string
		mayAdd                              int64
	}{
		{"SEQUENCE", "in a row", compensable, inARow, all, 0},
		{"JOIN", "in two branches", compensable, branches, all, 0},
		{"FST", "in two branches", compensable, branches, pairs, 2 * 3},
		{"FST", "on two paths", compensable, twoPaths, pairs, 2 * 3},
		{"FST", "at the start of two paths", compensable, twoPaths, ends, 2 * 3},
		{"FST", "in a row", compensable, inARow, pairs, 2 * 3},
		{"SPHERE", "in a row", compensable, inARow, all, 0},
		{"SPHERE", "in two branches", compensable, branches, all, 0},
		// A commit goes to each member and comes back, and the agent visits the sync point.
		{"ATOMIC", "in a row", protected, inARow, "at: sync, " + all, 4*2 + 2},
		{"ATOMIC", "in two branches", protected, branches, "at: sync, " + all, 4*2 + 2},
	} {
		t.Run(c.kind+" "+c.shape, func(t *testing.T) {
			const seeds = 5
			without := pass(t, parse(t, fmt.Sprintf(costScenario, c.traits, c.steps)), seeds)
			layered := fmt.Sprintf("%s, transactions: [{id: t, type: %s, %s}]", c.steps, c.kind, c.members)
			with := pass(t, parse(t, fmt.Sprintf(costScenario, c.traits, layered)), seeds)
			t.Logf("%d messages without, %d with; over %d runs %v and %v", without.Messages.Min, with.Messages.Max, seeds, without.Letters, with.Letters)
			assert.Positive(t, without.Messages.Min)
			assert.LessOrEqual(t, with.Messages.Max, without.Messages.Min+c.mayAdd)
		})
	}
}

// costs returns the bytes that a process of a given size writes and sends, less
// those of the same process at size zero.
func costs(t *testing.T, process func(size int) string, sizes ...int) (written, sent []float64) {
	measure := func(size int) (float64, float64) {
		record, verdict := parse(t, fmt.Sprintf(costScenario, compensable, process(size))).file.Play(1, false)
		assert.Empty(t, verdict.Violations)
		assert.GreaterOrEqual(t, len(record.Effects), size)
		return float64(record.Written), float64(record.Bytes)
	}
	idleWritten, idleSent := measure(0)
	for _, size := range sizes {
		w, s := measure(size)
		written, sent = append(written, w-idleWritten), append(sent, s-idleSent)
		t.Logf("%d: %.0f bytes written, %.0f sent", size, w-idleWritten, s-idleSent)
	}
	return written, sent
}

func TestARoundOfALoopCostsTheSameHoweverManyWentBefore(t *testing.T) {
	t.Parallel()
	written, sent := costs(t, func(rounds int) string {
		return fmt.Sprintf(`data: {n: 0}, steps: [{id: again, loop: {while: n < %d, steps: [
  {id: a, call: a}, {id: b, call: b}, {id: count, set: {n: "${n + 1}"}}]}}]`, rounds)
	}, 100, 1000)
	assert.Less(t, written[1]/1000, 1.1*written[0]/100)
	assert.Less(t, sent[1]/1000, 1.1*sent[0]/100)
}

func TestTenTimesTheBranchesCostTenTimesTheBytes(t *testing.T) {
	t.Parallel()
	written, sent := costs(t, func(items int) string {
		list := ""
		for i := range items {
			list += fmt.Sprint(i, ",")
		}
		return fmt.Sprintf(`data: {items: [%s]}, steps: [{id: all, into: results, each: {in: items, as: item, collect: result, steps: [
  {id: a, call: a, with: {item: "${item}"}, into: result}]}}]`, list)
	}, 100, 1000)
	assert.InDelta(t, 10, written[1]/written[0], 2)
	assert.InDelta(t, 10, sent[1]/sent[0], 2)
}

package engine

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAStrictBatchPanicsAtABrokenInvariant(t *testing.T) {
	r := newRig(t, "a")
	id := r.submit("a", "steps: [{id: s, sleep: 1h}]")
	defer func() { assert.Contains(t, fmt.Sprint(recover()), "invariant broken: header 2:") }()
	r.batch("a", func(e *Engine) {
		p := e.processes.Get(id)
		p.Fenced = true
		p.Change()
	})
}

func TestCheckingChangesNothing(t *testing.T) {
	play := func(strict bool) *rig {
		r := newRig(t, "a", "b")
		if !strict {
			r.relax()
		}
		r.link("a", "b", true)
		r.run("steps: [{id: p, parallel: [{id: x, call: a}, {id: y, call: b}]}, {id: z, call: b}, {id: f, fail: stop}]")
		return r
	}
	checked, unchecked := play(true), play(false)
	assert.Len(t, checked.calls, 6)
	assert.Equal(t, unchecked.sent, checked.sent)
	assert.Equal(t, unchecked.stores, checked.stores)
}

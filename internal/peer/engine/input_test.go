package engine

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

const inputFile = "input.cbor.gz"

var keptInput = map[string]any{"to": []any{"Ada", 2.0, uint64(18446744073709551615)}}

// overwriting runs a process that goes to b, and overwrites its input.
func (r *rig) overwriting(input map[string]any) (id string) {
	r.must("a", func(e *Engine) (err error) {
		id, err = e.Submit(r.compile("data: {to: null}\nsteps: [{id: one, call: b}, {id: two, set: {to: 0}}]"), input, "", nil)
		return err
	})
	r.settle()
	return id
}

func (r *rig) input(peer, id string) (input map[string]any) {
	r.must(peer, func(e *Engine) (err error) {
		input, err = e.Input(id)
		return err
	})
	return input
}

func TestHomeKeepsTheInputOfAProcess(t *testing.T) {
	r := linkedRig(t)
	id := r.overwriting(keptInput)
	assert.Equal(t, keptInput, r.input("a", id))
	assert.Nil(t, r.input("b", id))
	assert.Equal(t, map[string]any{}, r.input("b", r.overwriting(nil)), "any peer can tell that there was none")
	assert.Nil(t, r.input("a", r.overwriting(map[string]any{"to": strings.Repeat("x", 64<<10)})))
	_, err := r.engines["a"].Input("unknown")
	assert.ErrorIs(t, err, reject.ErrUnknown)
}

func TestKeepAnInput(t *testing.T) {
	write, r := formats.Keeper(t, inputFile), linkedRig(t)
	write(inputFile, wire.Marshal(glimpse{r.overwriting(keptInput), r.stores}))
}

func TestAKeptInputIsRead(t *testing.T) {
	for _, folder := range formats.Folders(t, inputFile) {
		var kept glimpse
		require.NoError(t, wire.Unmarshal(formats.Read(t, folder, inputFile), &kept))
		r := newRig(t, "a", "b")
		r.stores = kept.Stores
		r.restart("a")
		assert.Equal(t, keptInput, r.input("a", kept.Process))
	}
}

func TestOnlyTheSignalsThatABranchWaitsForAreAwaited(t *testing.T) {
	s := linkedRig(t).run("steps: [{id: one, await: go-on, timeout: 1h}, {id: two, await: go}]")
	assert.Equal(t, []string{"go-on"}, status.Awaited(s))
	assert.Equal(t, []string{"go", "go-on"}, s.Signals)
}

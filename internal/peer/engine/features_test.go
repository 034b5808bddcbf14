package engine

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/feature"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

var (
	everyProcess = func(*graph.Graph) bool { return true }
	newerRelease = feature.List{{Name: "newer", Needed: everyProcess}}
)

// install restarts a peer with the features of another release.
func (r *rig) install(peer string, release feature.List) {
	r.configure(peer, func(c *Config) { c.Features = release })
}

func TestAProcessWaitsUntilItsPeerHasItsFeature(t *testing.T) {
	const call = "{id: one, call: a}"
	for role, definition := range map[string]string{
		"provider":         "steps: [{id: one, call: b}]",
		"named sync point": "steps: [{id: both, at: b, parallel: [[" + call + "], [{id: two, call: a}]]}]",
		"sync point by choice": "steps: [{id: both, parallel: [[" + call + "], [{id: two, call: a}]]}]\n" +
			"transactions: [{id: t, type: JOIN, steps: [one, two], where: \"peer.name == 'b'\"}]",
		"guard":         "guard: {after: 1h, at: b}\nsteps: [" + call + "]",
		"user's device": "steps: [{id: one, ask: {user: clerk, fields: {fine: bool}}}]",
	} {
		t.Run(role, func(t *testing.T) {
			r := linkedRig(t)
			r.must("b", func(e *Engine) error {
				return e.Network().Amend(func(d *directory.Directory) error { return d.Login("clerk") })
			})
			r.install("a", newerRelease)
			waiting := r.run(definition)
			require.Len(t, waiting.Waiting, 1)
			assert.Contains(t, waiting.Waiting[0].Reason, `b lacks the feature "newer" and must be upgraded`)
			_, err := r.engines["b"].Status(waiting.ID)
			assert.ErrorIs(t, err, reject.ErrUnknown)

			r.install("b", newerRelease)
			after := r.status("a", waiting.ID)
			assert.True(t, after.State == agent.Completed || after.Waiting[0].Peer == "b", "%+v", after)
		})
	}
}

func TestAProcessKeepsTheFeaturesWithWhichItBegan(t *testing.T) {
	r := linkedRig(t)
	id := r.submit("a", "steps: [{id: go, await: go}, {id: one, call: b}]")
	r.install("a", newerRelease)
	r.must("a", func(e *Engine) error { return e.Signal(id, "go", nil) })
	r.settle()
	assert.Equal(t, agent.Completed, r.status("a", id).State)
}

// A card can be out of date, as when its owner has gone back to an older release.
func TestAPeerTurnsAwayAnAgentWhoseFeatureItLacks(t *testing.T) {
	r := linkedRig(t)
	r.install("a", newerRelease)
	r.install("b", newerRelease)
	id := r.submit("a", "steps: [{id: both, at: b, parallel: [[{id: one, await: go}], [{id: two, await: go}]]}]")
	r.engines["b"].config.Features = feature.Release
	r.restart("b")
	r.batch("b", func(e *Engine) { e.Network().Link("a", true) })
	r.deliver()
	assert.Contains(t, fmt.Sprint(r.status("a", id).Waiting), `turned away by b, which lacks the feature "newer"`)
	assert.Zero(t, r.engines["b"].Agents())
}

package feature

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

func TestAProcessNeedsOnlyTheFeaturesThatItsDefinitionCallsFor(t *testing.T) {
	guarded := func(g *graph.Graph) bool { return g.Definition.Guard != nil }
	release := List{{Name: "told"}, {Name: "guarding", Needed: guarded}}
	plain, withGuard := &graph.Graph{Definition: &process.Definition{}}, &graph.Graph{Definition: &process.Definition{Guard: &process.Guard{}}}

	assert.Empty(t, release.NeededBy(plain))
	needs := release.NeededBy(withGuard)
	assert.Equal(t, Set{"guarding"}, needs)
	assert.Empty(t, release.Names().Lacks(needs))
	assert.Equal(t, "guarding", release[:1].Names().Lacks(needs))
}

// Names are stored and sent, so one may only be added to this list.
func TestTheNamesOfThisRelease(t *testing.T) {
	assert.Equal(t, Set{"reason-codes"}, Release.Names())
}

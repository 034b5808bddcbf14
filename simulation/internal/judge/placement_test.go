package judge_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
	"github.com/sojourn-engine/sojourn/simulation/internal/scenario"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

func TestACallOnAnUnfitProviderIsFound(t *testing.T) {
	for _, c := range []struct{ name, choice, movedTo string }{
		{"another name", "peer: north", "south"},
		{"another value", `where: "peer.context.zone == 'n'"`, "south"},
		{"a missing key", `where: "peer.context.zone == 'n'"`, "bare"},
		{"a home that is not allowed", "peer: north", "north"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, _, err := scenario.Read("test", []byte(`
peers:
  - {name: bare, services: {book: {}}}
  - {name: north, context: {zone: "n"}, services: {book: {}}}
  - {name: south, context: {zone: "s"}, services: {book: {}}}
processes: [{peer: bare, definition: {dpdl: 1, name: test, steps: [{id: a, call: book, `+c.choice+`}]}}]`), nil)
			require.NoError(t, err)
			record, verdict := s.Play(1, false)
			require.Empty(t, verdict.Violations)

			misplace(record.Effects[0], c.movedTo)
			violations := judge.Check(record).Violations
			require.NotEmpty(t, violations)
			assert.Equal(t, "placement", violations[0].Rule, violations[0].Detail)
		})
	}
}

// misplace moves an effect to a peer. If it is there already, its service comes to allow only another home.
func misplace(e *world.Effect, peer string) {
	if e.Peer == peer {
		e.Service.Allow = []string{"south"}
	}
	e.Peer, e.Calls[0].Peer = peer, peer
}

package dpdl_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
)

func TestEverySpellingLoadsToTheSameHash(t *testing.T) {
	for _, name := range samples {
		graph, err := load.Definition([]byte(sample(t, name)), defaults)
		require.NoError(t, err, name)
		for _, f := range spellings {
			again, err := load.Definition([]byte(write(t, graph.Definition, f)), defaults)
			require.NoError(t, err, name)
			assert.Equal(t, graph.Hash, again.Hash, name)
		}
	}
}

func TestLoadReportsOneSlipOnce(t *testing.T) {
	for _, c := range [][]string{
		{"emergency.yaml", "name: emergency", "namme: emergency"},
		{"emergency.yaml", "\nsteps:", "\nstep:"},
		{"emergency.yaml", "\nsteps:", "\nactivities:"},
		{"emergency.yaml", "call: admit-patient", "service: admit-patient"},
		{"emergency.yaml", "call: admit-patient", "call: [admit-patient]"},
		{"emergency.yaml", "    call: admit-patient\n", ""},
		{"emergency.yaml", "id: room", "di: room"},
		{"emergency.yaml", "id: room", "id: [room]"},
		{"emergency.yaml", "parallel:", "parallex:"},
		{"emergency.yaml", "parallel:", "fork:"},
		{"emergency.yaml", "try: 3", "try: three"},
		{"emergency.yaml", "type: JOIN", "typ: JOIN"},
		{"emergency.yaml", "[room, team]", "{room: team}"},
		{"everything.yaml", "while:", "whlie:"},
		{"everything.yaml", "while: tries < 3", "while:"},
		{"theatre.xml", `Type="SEQUENCE"`, `Typ="SEQUENCE"`},
		{"theatre.xml", `<Tool Id="debit"/>`, `<Tol Id="debit"/>`},
		{"xpdl.xml", "score &gt; 7", "scor &gt; 7"},
	} {
		_, err := load.Definition([]byte(changed(t, c[0], c[1:]...)), defaults)
		assert.Len(t, problems(t, err), 1, c)
	}
}

// Nothing says what such a key meant, so what it failed to declare is a hint.
func TestKeyLikeNoOtherLeavesItsVariableUnknown(t *testing.T) {
	_, err := load.Definition([]byte(changed(t, "emergency.yaml", "into: record", "result: record")), defaults)
	assert.Equal(t, []string{`8:5: unknown key "result"`, `13:61: unknown variable "record"`}, problems(t, err))
}

package choreography_test

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/process"
)

// A car that is out takes 101 bytes.
const fleet = `[{choice: [<rent>, <back>]}, <bye>]
across:
  once:
    key: data.n
    initial: false
    stateBytes: %d
    on: [{operation: rent, check: "!state", set: true}, {operation: back, check: state, set: false}]`

// visit plays one instance for each word, and returns their verdicts.
func visit(t *testing.T, stateBytes int, shared store, words string) (verdicts []string) {
	m := compiled(t, fmt.Sprintf(fleet, stateBytes))
	for word := range strings.FieldsSeq(words) {
		in := m.Start("i")
		for _, r := range records(word + " bye") {
			_, err := in.Receive(r)
			require.NoError(t, err)
			if _, v := in.Step(shared, 0); v != nil && v.Kind == "limit" {
				assert.Contains(t, v.Message, fmt.Sprintf(`"once" cannot follow its key, having run over its stateBytes (%d)`, stateBytes))
			}
		}
		verdicts = append(verdicts, strings.TrimPrefix(summary(in.Verdict()), "erroneous "))
	}
	return verdicts
}

func TestARuleThatIsFullSaysSoAndBlamesNobodyWrongly(t *testing.T) {
	const fine, unknown, broken = "complete", "limit:1:", "across:1:A order:2:A"
	shared := store{}
	assert.Equal(t, []string{fine, fine, unknown}, visit(t, 202, shared, "rent=1 rent=2 rent=3"))
	assert.Equal(t, []string{broken, broken}, visit(t, 202, shared, "rent=1 back=4"), "what it knows, it still checks")
	assert.Equal(t, []string{fine, unknown, unknown, fine}, visit(t, 202, shared, "back=1 rent=3 back=3 rent=4"), "room does not bring a lost key back")
	assert.Equal(t, []string{fine, unknown}, visit(t, 303, shared, "rent=5 rent=3"), "nor does a higher bound")
	assert.Len(t, shared, 3+2, "the cars, their count and one gap")
}

func TestAKeyInAGapStaysKnownOnceItHasAState(t *testing.T) {
	gapOf := func(car int) [2]byte {
		sum := sha256.Sum256(fmt.Append(nil, "once\x00", car))
		return [2]byte(sum[:2])
	}
	twin := 2
	for gapOf(twin) != gapOf(1) {
		twin++
	}
	assert.Equal(t, []string{"complete", "limit:1:", "complete", "complete"}, visit(t, 101, store{}, fmt.Sprintf("rent=1 rent=%d back=1 rent=1", twin)))
}

func TestStateBytesIsAboveZero(t *testing.T) {
	const model = "{choreography: c, roles: [A, B], do: [{interaction: a, from: A, to: B}], across: {r: {key: data, stateBytes: 0, on: [{operation: a}]}}}"
	_, err := load.Choreography([]byte(model), process.Limits{})
	assert.ErrorContains(t, err, "stateBytes must be")
}

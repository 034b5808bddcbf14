package structure

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const leastRandomCoverage = 85 // per cent

// simulated are the roots of the packages in which a peer makes its decisions.
var simulated = []string{"internal/peer", "internal/agent", "internal/recovery", "internal/partners/monitor", "internal/partners/coordinator"}

// A scenario shows only what its author has thought of. Code that no random run reaches
// has never met the faults, or the checkers, in a combination that nobody chose.
func TestRandomRunsCoverThePeer(t *testing.T) {
	if os.Getenv("SOJOURN_COVER") == "" {
		t.Skip("it plays thousands of seeds; set SOJOURN_COVER to a file for the profile")
	}
	sources(t) // so that a cached result does not outlive them
	profile, err := filepath.Abs(os.Getenv("SOJOURN_COVER"))
	require.NoError(t, err)
	var patterns []string
	for _, root := range simulated {
		patterns = append(patterns, module+root+"/...")
	}
	// These two tests play what `sojourn sim --random` does, with and without --partners, and nothing else.
	const random = "-run=^(TestRandomRuns|TestPartnersNeverGetConflictingOutcomes)$"
	out, err := exec.CommandContext(t.Context(), "go", "test", random, "-coverprofile="+profile, "-coverpkg="+strings.Join(patterns, ","), module+"simulation").CombinedOutput()
	assert.NoError(t, err, "%s", out)
	text, err := os.ReadFile(profile)
	require.NoError(t, err)
	found := coverage(t, string(text))

	// A package that the simulator does not even link is in no profile, so the list comes from the source.
	out, err = exec.CommandContext(t.Context(), "go", append([]string{"list", "-f={{if .GoFiles}}{{.ImportPath}}{{end}}"}, patterns...)...).Output()
	require.NoError(t, err)
	names := strings.Fields(strings.ReplaceAll(string(out), module, ""))
	require.Contains(t, names, "internal/peer/engine")
	for _, name := range names {
		t.Logf("%5.1f%% %s", found[name], name)
		assert.GreaterOrEqual(t, found[name], float64(leastRandomCoverage), name)
	}
}

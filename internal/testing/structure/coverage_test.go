package structure

import (
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const leastCoverage = 90 // per cent

// coverage returns, for each package in a profile, the percentage of its
// statements that have run. A block is listed once for each test binary.
func coverage(t *testing.T, profile string) map[string]float64 {
	statements, ran := map[string]int{}, map[string]bool{}
	for line := range strings.Lines(profile) {
		if fields := strings.Fields(line); len(fields) == 3 {
			count, err := strconv.Atoi(fields[1])
			require.NoError(t, err, line)
			statements[fields[0]], ran[fields[0]] = count, ran[fields[0]] || fields[2] != "0"
		}
	}
	total, covered := map[string]float64{}, map[string]float64{}
	for block, count := range statements {
		name := path.Dir(strings.TrimPrefix(block, module))
		if total[name] += float64(count); ran[block] {
			covered[name] += float64(count)
		}
	}
	for name := range total {
		covered[name] = 100 * covered[name] / total[name]
	}
	return covered
}

// The simulator's scenarios count, since they are how the engine is tested.
func TestPurePackagesAreCovered(t *testing.T) {
	if os.Getenv("SOJOURN_COVER") == "" {
		t.Skip("it runs their tests again; set SOJOURN_COVER to a file for the profile")
	}
	sources(t) // so that a cached result does not outlive them
	profile, err := filepath.Abs(os.Getenv("SOJOURN_COVER"))
	require.NoError(t, err)
	var patterns []string
	for _, root := range pure {
		patterns = append(patterns, module+root+"/...")
	}
	args := []string{"test", "-skip=TestPlantedBugs", "-coverprofile=" + profile, "-coverpkg=" + strings.Join(patterns, ","), module + "simulation/..."}
	out, err := exec.CommandContext(t.Context(), "go", append(args, patterns...)...).CombinedOutput()
	assert.NoError(t, err, "%s", out)
	text, err := os.ReadFile(profile)
	require.NoError(t, err)
	found := coverage(t, string(text))
	require.Contains(t, found, "internal/peer/engine")
	for _, name := range slices.Sorted(maps.Keys(found)) {
		t.Logf("%5.1f%% %s", found[name], name)
		assert.GreaterOrEqual(t, found[name], float64(leastCoverage), name)
	}
}

func TestABlockIsCoveredIfAnyTestRanIt(t *testing.T) {
	profile := "mode: set\na/f.go:1.1,2.1 3 1\na/f.go:3.1,4.1 1 0\nb/f.go:1.1,2.1 5 0\na/f.go:1.1,2.1 3 0\n"
	assert.Equal(t, map[string]float64{"a": 75, "b": 0}, coverage(t, profile))
}

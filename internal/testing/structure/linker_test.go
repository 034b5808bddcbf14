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

// methodSeekers links a program, and returns how it comes to each function that
// may look up any method by reflection.
func methodSeekers(t *testing.T, program string) (found []string) {
	build := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-ldflags=-s -w -dumpdep", "-o", filepath.Join(t.TempDir(), "linked"), program)
	edges, err := build.CombinedOutput()
	require.NoError(t, err, "%.2000s", edges)
	for edge := range strings.Lines(string(edges)) {
		if _, to, _ := strings.Cut(edge, " -> "); strings.Contains(to, "<ReflectMethod>") {
			found = append(found, strings.TrimSpace(edge))
		}
	}
	return found
}

// One such function, as in text/template, makes the linker keep every exported
// method of every type in use, which costs megabytes on disk and in memory.
func TestTheLinkerMayDropDeadMethods(t *testing.T) {
	if os.Getenv("SOJOURN_NO_SKIP") == "" {
		t.Skip("it links two programs, which is slow; .ci/run runs it")
	}
	sources(t) // so that a cached result does not outlive them
	assert.Empty(t, methodSeekers(t, module+"cmd/sojourn"))
	assert.NotEmpty(t, methodSeekers(t, "./testdata/templated"))
}

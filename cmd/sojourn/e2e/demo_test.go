package e2e

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

func TestDemoRunsAnywhereAndLeavesNothing(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	demo := exec.CommandContext(t.Context(), daemontest.Binary(t), "demo")
	demo.Dir, demo.Env = dir, []string{"TMPDIR=" + dir, "HOME=" + dir}
	out, err := demo.CombinedOutput()
	require.NoError(t, err, "%s", out)

	assert.Equal(t, 3, strings.Count(string(out), "=> completed"), "%s", out)
	assert.Equal(t, 1, strings.Count(string(out), "=> compensated"), "%s", out)
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Empty(t, left)
}

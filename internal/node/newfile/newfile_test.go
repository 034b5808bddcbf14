package newfile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func writing(text string) func(string) error {
	return func(draft string) error { return os.WriteFile(draft, []byte(text), 0o666) }
}

func requireOnly(t *testing.T, path, text string) {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, text, string(data))
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	require.Len(t, entries, 1)
}

func TestTheFirstToFinishWins(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, Ensure(path, func(draft string) error {
		require.NoError(t, Ensure(path, writing("fast")))
		return writing("slow")(draft)
	}))
	requireOnly(t, path, "fast")
}

func TestAnInterruptedCreationLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "file")
	failure := errors.New("no room")
	require.ErrorIs(t, Ensure(path, func(draft string) error {
		require.NoError(t, writing("half")(draft))
		require.NoFileExists(t, path)
		return failure
	}), failure)
	require.NoFileExists(t, path)

	require.NoError(t, writing("half")(filepath.Join(dir, ".file.draft-1")))
	require.NoError(t, Ensure(path, writing("whole")))
	requireOnly(t, path, "whole")
}

package store

import (
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// Between its fork and its exec, a child of this program has a copy of every descriptor.
func TestAChildProcessDoesNotKeepTheStoreLocked(t *testing.T) {
	path := tempPath(t)
	require.NoError(t, mustOpen(t, path, Options{}).Close())
	reader, err := OpenReadOnly(path)
	require.NoError(t, err)
	inherited, err := unix.Dup(int(reader.file.Fd()))
	require.NoError(t, err)
	defer unix.Close(inherited)

	require.NoError(t, reader.Close())
	mustOpen(t, path, Options{})
}

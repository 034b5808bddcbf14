package store

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// A limit on the size of this process's files stands in for a full disk.
func TestWorkResumesWhenTheDiskHasRoomAgain(t *testing.T) {
	db := mustOpen(t, tempPath(t), Options{})
	var usual unix.Rlimit
	require.NoError(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &usual))
	n := func() int {
		require.NoError(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 300_000, Max: usual.Max}))
		defer func() { require.NoError(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &usual)) }()
		return fill(t, db, 0)
	}()

	require.NoError(t, put(db, keyOf(n), make([]byte, 5000)))
	all, err := contents(db)
	require.NoError(t, err)
	require.Len(t, all, n+1)
}

func TestOnlyLackOfRoomIsFull(t *testing.T) {
	for errno, full := range map[unix.Errno]bool{unix.ENOSPC: true, unix.EDQUOT: true, unix.EIO: false} {
		err := markFull(fmt.Errorf("file sync error: %s", errno.Error()))
		if full {
			require.ErrorIs(t, err, ErrFull)
		} else {
			require.NotErrorIs(t, err, ErrFull)
		}
	}
}

func TestAMigrationOnAFullDiskLeavesTheEarlierFormat(t *testing.T) {
	h := newOldHistory(t, 1)
	db := h.opens(Intact, false)
	var usual unix.Rlimit
	require.NoError(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &usual))
	require.NoError(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 1 << 20, Max: usual.Max}))
	_, err := db.Migrate(outgrowing)
	require.NoError(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &usual))
	require.ErrorIs(t, err, ErrFull)
	require.ErrorContains(t, err, "stays in format 1")
	require.NoError(t, db.Close())
	h.migrates(Intact, 1)
}

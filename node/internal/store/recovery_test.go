package store

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// A history is a closed store whose last commit has added the key "last".
type history struct {
	t                        *testing.T
	path                     string
	before, after            []byte // the file
	oldWitness, witness      []byte
	olderHeader, newerHeader int // offsets
}

// newHistory takes the number of earlier commits, which decides which header is the newer.
func newHistory(t *testing.T, commits int) history {
	h := history{t: t, path: tempPath(t)}
	db := mustOpen(t, h.path, Options{})
	for i := range commits {
		require.NoError(t, put(db, keyOf(i), make([]byte, 2000)))
	}
	h.before, h.oldWitness = mustRead(t, h.path), mustRead(t, h.path+witnessSuffix)
	require.NoError(t, put(db, "last", nil))
	h.newerHeader = int(db.lastCommit.Load()%2) * int(db.pageBytes)
	h.olderHeader = int(db.pageBytes) - h.newerHeader
	require.NoError(t, db.Close())
	h.after, h.witness = mustRead(t, h.path), mustRead(t, h.path+witnessSuffix)
	return h
}

func (h history) lay(file, witness []byte) {
	require.NoError(h.t, os.WriteFile(h.path, file, 0o600))
	require.NoError(h.t, os.WriteFile(h.path+witnessSuffix, witness, 0o600))
}

// opens requires that recovery, and whether the last commit is there.
func (h history) opens(want Recovery, hasLast bool) *DB {
	h.t.Helper()
	db := mustOpen(h.t, h.path, Options{})
	require.Equal(h.t, want, db.Recovery())
	require.Equal(h.t, want == RolledBack, db.Behind())
	all, err := contents(db)
	require.NoError(h.t, err)
	_, has := all["last"]
	require.Equal(h.t, hasLast, has)
	return db
}

func overwritten(file []byte, at int, with []byte) []byte {
	return slices.Concat(file[:at], with, file[at+len(with):])
}

func TestAFlippedBitInEitherHeaderLosesNothing(t *testing.T) {
	for commits := 2; commits <= 3; commits++ {
		h := newHistory(t, commits)
		for _, header := range []int{h.olderHeader, h.newerHeader} {
			for at := header + pageHeader; at < header+headerBytes; at++ {
				flipped := overwritten(h.after, at, []byte{h.after[at] ^ 1<<(at%8)})
				h.lay(flipped, nil)
				_, err := OpenReadOnly(h.path)
				require.ErrorIs(t, err, ErrMendable, "byte %d", at)
				require.True(t, bytes.Equal(flipped, mustRead(t, h.path)))

				require.NoError(t, h.opens(HeaderMended, true).Close())
				require.True(t, bytes.Equal(h.after, mustRead(t, h.path)), "byte %d", at)
			}
		}
	}
}

func TestAnUnreadableHeaderIsToldFromALostCommit(t *testing.T) {
	for commits := 2; commits <= 3; commits++ {
		h := newHistory(t, commits)
		half := headerBytes / 2
		for _, torn := range [][]byte{make([]byte, 512), noise(512), slices.Concat(h.after[h.newerHeader:][:half], noise(half))} {
			for name, c := range map[string]struct {
				header  int
				witness []byte
				want    Recovery
			}{
				"a power cut before the acknowledgement": {h.newerHeader, h.oldWitness, HeaderLost},
				"one that tears the witness too":         {h.newerHeader, overwritten(h.witness, 0, []byte("9")), HeaderLost},
				"damage after the acknowledgement":       {h.newerHeader, h.witness, RolledBack},
				"damage to the older header":             {h.olderHeader, h.witness, HeaderLost},
			} {
				t.Log(name)
				h.lay(overwritten(h.after, c.header, torn), c.witness)
				db := h.opens(c.want, c.header == h.olderHeader)
				require.NoError(t, put(db, "last", []byte("again")))
				require.NoError(t, db.Close())
				require.NoError(t, h.opens(Intact, true).Close())
			}
		}
	}
}

// The commit after the last was cut off before its header, but had reused pages of the one before.
func TestAnOlderCommitIsNotUsedOnceItsPagesAreGone(t *testing.T) {
	good, _ := sample(t, 100, checkedBytes/90)
	h := history{t: t, path: written(t, good)}
	db := h.opens(Intact, false)
	require.NoError(t, put(db, keyOf(99), nil))
	newer := int(db.lastCommit.Load()%2) * int(db.pageBytes)
	require.NoError(t, db.Close())
	reused := bytes.ReplaceAll(mustRead(t, h.path), []byte("of key/000099"), []byte("another value"))

	h.lay(overwritten(reused, newer, make([]byte, 512)), nil)
	_, err := Open(h.path, Options{})
	require.ErrorIs(t, err, ErrDamaged)
}

func TestAStoreIsBehindUntilItsNextCommit(t *testing.T) {
	h := newHistory(t, 2)
	h.lay(h.before, h.witness)
	require.NoError(t, h.opens(RolledBack, false).Close())
	db := h.opens(RolledBack, false)
	require.NoError(t, put(db, "held", nil))
	require.False(t, db.Behind())
	require.NoError(t, db.Close())
	h.opens(Intact, false)
}

func TestAWitnessThatIsOldOrDamagedProvesNothing(t *testing.T) {
	h := newHistory(t, 2)
	for _, witness := range [][]byte{nil, h.oldWitness, h.witness[:10], make([]byte, 30), noise(30), bytes.Repeat([]byte("9"), 30)} {
		h.lay(h.after, witness)
		require.NoError(t, h.opens(Intact, true).Close())
	}
	require.NoError(t, os.Remove(h.path+witnessSuffix))
	h.opens(Intact, true)
}

func TestTheBytesOfAWitnessStay(t *testing.T) {
	path := tempPath(t)
	require.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(path), "sojourn.db-commit"), []byte("00000000000000001234 2d8cc89b\n"), 0o600))
	require.EqualValues(t, 1234, witnessed(path))
}

func TestAMissingStoreIsToldFromANewOne(t *testing.T) {
	h := history{t: t, path: tempPath(t)}
	_, err := OpenReadOnly(h.path)
	require.ErrorIs(t, err, os.ErrNotExist)
	require.NoError(t, h.opens(Intact, false).Close())

	require.NoError(t, os.Remove(h.path))
	_, err = OpenReadOnly(h.path)
	require.ErrorIs(t, err, ErrMissing)
	h.opens(Recreated, false)
}

func TestAHeaderThatChangesUnderAnOpenStoreStopsIt(t *testing.T) {
	for name, use := range map[string]func(*DB) error{
		"a write": func(db *DB) error { return put(db, "new", nil) },
		"a read":  func(db *DB) error { _, err := contents(db); return err },
		"a check": func(db *DB) error { _, err := db.Check(t.Context()); return err },
	} {
		h := newHistory(t, 2)
		db := h.opens(Intact, true)
		disk, err := os.OpenFile(h.path, os.O_WRONLY, 0)
		require.NoError(t, err)
		at := h.newerHeader + headerFreeList
		_, err = disk.WriteAt([]byte{h.after[at] ^ 1}, int64(at))
		require.NoError(t, err)
		require.NoError(t, disk.Close())

		require.ErrorIs(t, use(db), ErrDamaged, name)
		require.NoError(t, db.Close())
		h.opens(HeaderMended, true)
	}
}

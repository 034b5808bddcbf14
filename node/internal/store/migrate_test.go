package store

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

const oldRecords = 12

// newOldHistory is a closed store of format 1, whose records all say "old".
func newOldHistory(t *testing.T, commits int) history {
	h := history{t: t, path: tempPath(t)}
	db := mustOpen(t, h.path, Options{})
	for range commits {
		require.NoError(t, db.Update(func(tx *Tx) error {
			tx.setFormat(1)
			putAll(tx, "old")
			return nil
		}))
	}
	h.newerHeader = int(1-db.lastCommit.Load()%2) * int(db.pageBytes) // which the next commit writes
	require.NoError(t, db.Close())
	h.before, h.oldWitness = mustRead(t, h.path), mustRead(t, h.path+witnessSuffix)
	return h
}

func putAll(tx *Tx, word string) {
	for i := range oldRecords {
		tx.Put(keyOf(i), bytes.Repeat([]byte(word), 1000))
	}
}

// rewriting has each record say "new", and then calls then. It fails on a record
// that it has rewritten before.
func rewriting(then func(*Tx) error) Migrations {
	steps := Migrations{}
	for to := 2; to < Format; to++ {
		steps[to] = func(*Tx) error { return nil }
	}
	steps[Format] = func(tx *Tx) error {
		if !bytes.HasPrefix(tx.Get(keyOf(0)), []byte("old")) {
			return errors.New("the step has run twice")
		}
		putAll(tx, "new")
		return then(tx)
	}
	return steps
}

var (
	rewrite    = rewriting(func(*Tx) error { return nil })
	outgrowing = rewriting(func(tx *Tx) error {
		tx.Put("large", make([]byte, 1<<20))
		return nil
	})
)

// requireFormat requires that the version and all records are of that format.
func requireFormat(t *testing.T, db *DB, format int) {
	t.Helper()
	want := bytes.Repeat([]byte(map[int]string{1: "old", Format: "new"}[format]), 1000)
	require.NoError(t, db.View(func(tx *Tx) error {
		require.Equal(t, format, tx.Format())
		for i := range oldRecords {
			require.True(t, bytes.Equal(want, tx.Get(keyOf(i))), "record %d", i)
		}
		return nil
	}))
	_, err := db.Check(t.Context())
	require.NoError(t, err)
}

// migrates requires that a start finds the store so, and leaves it migrated.
func (h history) migrates(recovery Recovery, format int) {
	h.t.Helper()
	db := h.opens(recovery, false)
	requireFormat(h.t, db, format)
	from, err := db.Migrate(rewrite)
	require.NoError(h.t, err)
	require.Equal(h.t, format, from)
	requireFormat(h.t, db, Format)
	require.Equal(h.t, recovery == RolledBack, db.Behind())
	require.NoError(h.t, db.Close())
}

func TestAStoreIsMigratedOnceAndDoesNotLookRestored(t *testing.T) {
	h := newOldHistory(t, 1)
	h.migrates(Intact, 1)
	after := mustRead(t, h.path)
	h.migrates(Intact, Format)
	require.True(t, bytes.Equal(after, mustRead(t, h.path)))

	// The file from before is an older copy like any other.
	h.lay(h.before, mustRead(t, h.path+witnessSuffix))
	h.opens(RolledBack, false)
}

func TestANewStoreNeedsNoMigration(t *testing.T) {
	from, err := mustOpen(t, tempPath(t), Options{}).Migrate(nil)
	require.NoError(t, err)
	require.Equal(t, Format, from)
}

// A commit writes its pages, syncs, writes its header, syncs, and writes the witness.
// A kill leaves the first few of those writes. A power cut may leave any of the
// pages, or tear the header.
func TestAMigrationThatIsCutAtAnyWriteLeavesOneFormatWhole(t *testing.T) {
	random, size := rand.New(rand.NewPCG(1, 2)), os.Getpagesize()
	// With one commit the file has to grow. With four, free pages and the other header are written.
	for _, commits := range []int{1, 4} {
		h := newOldHistory(t, commits)
		h.migrates(Intact, 1)
		after := mustRead(t, h.path)
		grown := slices.Concat(h.before, make([]byte, len(after)-len(h.before)))
		var pages []int
		for at := 2 * size; at < len(after); at += size {
			if !bytes.Equal(grown[at:at+size], after[at:at+size]) {
				pages = append(pages, at)
			}
		}
		require.NotEmpty(t, pages)
		with := func(pages []int) []byte {
			file := slices.Clone(grown)
			for _, at := range pages {
				copy(file[at:at+size], after[at:])
			}
			return file
		}
		for n := range len(pages) + 1 {
			shuffled := slices.Clone(pages)
			random.Shuffle(len(pages), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
			for _, written := range [][]int{pages[:n], shuffled[:n]} {
				h.lay(with(written), h.oldWitness)
				h.migrates(Intact, 1)
			}
		}
		h.lay(overwritten(with(pages), h.newerHeader, after[h.newerHeader:][:headerChecksum+4]), h.oldWitness)
		h.migrates(HeaderLost, 1)
		h.lay(with(append(pages, h.newerHeader)), h.oldWitness)
		require.True(t, bytes.Equal(after, mustRead(t, h.path)), "the migration has written more than the test knows of")
		h.migrates(Intact, Format)
	}
}

// migrateUntilKilled prints each point that it comes to, and goes on when it reads a line.
func migrateUntilKilled(path string) {
	pause := func(point string) {
		fmt.Println(point)
		_, _ = fmt.Scanln()
	}
	db, err := Open(path, Options{})
	if err == nil {
		pause("opened")
		_, err = db.Migrate(rewriting(func(*Tx) error {
			pause("rewritten")
			return nil
		}))
	}
	if err == nil {
		pause("migrated")
	}
	panic(err)
}

func killMigratorAt(t *testing.T, path, point string) {
	migrator := exec.Command(os.Args[0])
	migrator.Env = append(os.Environ(), "STORE_TEST_MIGRATOR="+path)
	in, err := migrator.StdinPipe()
	require.NoError(t, err)
	out, err := migrator.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, migrator.Start())
	lines := bufio.NewScanner(out)
	for lines.Scan() && lines.Text() != point {
		_, err = fmt.Fprintln(in)
		require.NoError(t, err)
	}
	require.Equal(t, point, lines.Text())
	require.NoError(t, migrator.Process.Kill())
	require.Error(t, migrator.Wait())
}

func TestAKillDuringAMigrationNeitherFakesNorHidesALoss(t *testing.T) {
	h := newOldHistory(t, 2)
	last := witnessed(h.path)
	for lost, recovery := range []Recovery{Intact, RolledBack, RolledBack} {
		for point, format := range map[string]int{"opened": 1, "rewritten": 1, "migrated": Format} {
			t.Logf("%d commits are lost, and the kill comes at %q", lost, point)
			h.lay(h.before, testimony(last+uint64(lost)))
			killMigratorAt(t, h.path, point)
			h.migrates(recovery, format)

			db := h.opens(recovery, false)
			require.NoError(t, put(db, "held", nil))
			require.NoError(t, db.Close())
			require.NoError(t, h.opens(Intact, false).Close())
		}
	}
}

func TestAMigrationThatFailsChangesNothing(t *testing.T) {
	failure := errors.New("a record makes no sense")
	for want, steps := range map[error]Migrations{failure: rewriting(func(*Tx) error { return failure }), ErrFull: outgrowing} {
		h := newOldHistory(t, 1)
		db := mustOpen(t, h.path, Options{MaxBytes: 1 << 20})
		_, err := db.Migrate(steps)
		require.ErrorIs(t, err, want)
		require.ErrorContains(t, err, "stays in format 1")
		require.NoError(t, db.Close())
		require.True(t, bytes.Equal(h.before, mustRead(t, h.path)))
		h.migrates(Intact, 1)
	}
}

func TestReadingAndCopyingKeepTheFormat(t *testing.T) {
	h := newOldHistory(t, 1)
	db, err := OpenReadOnly(h.path)
	require.NoError(t, err)
	defer db.Close()
	requireFormat(t, db, 1)
	copied, err := db.Copy(t.Context())
	require.NoError(t, err)
	defer copied.Close()
	file, err := copied.File()
	require.NoError(t, err)
	data, err := io.ReadAll(file)
	require.NoError(t, err)
	requireFormat(t, mustOpen(t, written(t, data), Options{}), 1)
	require.True(t, bytes.Equal(h.before, mustRead(t, h.path)))
}

func TestACopyFollowsAMigrationBetweenItsSteps(t *testing.T) {
	db := newOldHistory(t, 1).opens(Intact, false)
	require.NoError(t, put(db, "large", make([]byte, stepBytes)))
	require.NoError(t, put(db, "left", nil))
	copied, err := newCopy(t.TempDir())
	require.NoError(t, err)
	defer copied.Close()
	db.track(map[string]bool{})
	next, err := db.copyStep(copied, "")
	require.NoError(t, err)
	require.Equal(t, "left", next)
	requireFormat(t, copied.DB, 1)

	_, err = db.Migrate(rewrite)
	require.NoError(t, err)
	_, err = db.copyStep(copied, next)
	require.NoError(t, err)
	requireFormat(t, copied.DB, Format)
}

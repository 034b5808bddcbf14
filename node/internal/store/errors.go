package store

import (
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
)

var (
	// ErrLocked occurs when the store is already open, in this process or another.
	ErrLocked = errors.New("the store is in use by another peer")

	// ErrDamaged occurs when the file is not an intact store. The file is left
	// as it is, and every later transaction fails in the same way.
	ErrDamaged = errors.New("the store is damaged")

	// ErrMendable is the [ErrDamaged] that [OpenReadOnly] meets and [Open] mends.
	ErrMendable = damaged("one of its headers has a wrong byte, which the next start of the peer mends")

	// ErrMissing occurs when [OpenReadOnly] finds the store [Missing].
	ErrMissing = errors.New("the store is missing, though a peer has run here")

	// ErrUnmapped occurs when the store has lost its mapping, and could not be opened
	// again. The file is sound, but every later transaction fails in the same way.
	ErrUnmapped = errors.New("the store could not be opened again after it failed to grow")

	// ErrFull occurs when the disk, a quota, the address space or [Options.MaxBytes]
	// has no room for a transaction. That one is rolled back and the store stays usable.
	ErrFull = errors.New("the store is full")

	// ErrNewer occurs when a later release has written the store in a format
	// that this one does not know. The file is left as it is.
	ErrNewer = errors.New("the store was written by a newer release")
)

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

// guard runs f, which reads the mapped file, and reports a panic or a memory
// fault as damage. No caller's code may run in f: its bugs are not damage.
func guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case interface{ Addr() uintptr }:
			err = damaged("a page lies beyond the end of the file or cannot be read")
		default:
			err = damaged("a page is corrupt (%v)", cause)
		}
	}()
	return f()
}

// markFull makes err an ErrFull if it says that the disk has no room.
func markFull(err error) error {
	if LacksRoom(err) {
		return fmt.Errorf("%w: %w", ErrFull, err)
	}
	return err
}

// LacksRoom reports whether a write has failed because the disk or a quota is full.
func LacksRoom(err error) bool { return isAny(err, noRoom) }

// isAny compares the text, because bbolt flattens errors from growing the file.
func isAny(err error, errnos []error) bool {
	return err != nil && slices.ContainsFunc(errnos, func(errno error) bool { return strings.HasSuffix(err.Error(), errno.Error()) })
}

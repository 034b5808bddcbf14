//go:build unix

package store

import (
	"os"

	"golang.org/x/sys/unix"
)

var (
	noRoom      = []error{unix.ENOSPC, unix.EDQUOT, unix.EFBIG}
	noAddresses = []error{unix.ENOMEM}
)

// lock takes the lock that bbolt takes to write, and reports whether that was free.
func lock(file *os.File) bool { return unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB) == nil }

// unlock drops the lock on a file. Closing is not enough: the lock lasts as long
// as any mapping of the file, or any child of this program that has yet to exec.
func unlock(file *os.File) { _ = unix.Flock(int(file.Fd()), unix.LOCK_UN) }

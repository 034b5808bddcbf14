//go:build unix

package store

import (
	"os"

	"golang.org/x/sys/unix"
)

var noRoom = []error{unix.ENOSPC, unix.EDQUOT, unix.EFBIG}

// abandon releases a file that bbolt can no longer be trusted to close. Its
// mapping stays behind, and would keep the lock if that were not dropped here.
func abandon(file *os.File) error {
	_ = unix.Flock(int(file.Fd()), unix.LOCK_UN)
	return file.Close()
}

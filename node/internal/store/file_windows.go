package store

import (
	"math"
	"os"

	"golang.org/x/sys/windows"
)

var (
	noRoom      = []error{windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED}
	noAddresses = []error{windows.ERROR_NOT_ENOUGH_MEMORY}
)

// lockedByte is the one that bbolt locks, at the last offset that a file can have.
func lockedByte() *windows.Overlapped {
	return &windows.Overlapped{Offset: math.MaxUint32, OffsetHigh: math.MaxUint32}
}

// lock takes the lock that bbolt takes to write, and reports whether that was free.
func lock(file *os.File) bool {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	return windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, lockedByte()) == nil
}

// unlock drops the lock on a file. Closing does too, but not always at once.
func unlock(file *os.File) {
	_ = windows.UnlockFileEx(windows.Handle(file.Fd()), 0, 1, 0, lockedByte())
}

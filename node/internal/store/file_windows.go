package store

import (
	"os"

	"golang.org/x/sys/windows"
)

var noRoom = []error{windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED}

// abandon releases a file that bbolt can no longer be trusted to close. Its
// mapping stays behind.
func abandon(file *os.File) error { return file.Close() }

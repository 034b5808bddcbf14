package store

import (
	"os"

	"golang.org/x/sys/windows"
)

var noRoom = []error{windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED}

// unlock has nothing to do, since closing a file drops its lock.
func unlock(*os.File) {}

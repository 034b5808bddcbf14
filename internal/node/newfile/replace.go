package newfile

import (
	"errors"
	"os"
)

// A small file that comes and goes keeps its block of the disk meanwhile, under
// another name. So it can be written again when the disk is full, except on a file
// system that never writes in place.

func spareOf(path string) string { return path + ".draft" }

// Replace gives path that content and mode 0600. A reader finds it whole or not at
// all, also after a power cut. Only one process at a time may replace a file.
func Replace(path string, content []byte) error {
	Withdraw(path)
	spare := spareOf(path)
	if info, err := os.Lstat(spare); err == nil && !info.Mode().IsRegular() {
		_ = os.Remove(spare) // a link would have its target overwritten
	}
	_ = os.Chmod(spare, 0o600) // it may not exist
	file, err := os.OpenFile(spare, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	if _, err = file.Write(content); err == nil {
		err = errors.Join(file.Truncate(int64(len(content))), file.Sync())
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return err
	}
	return os.Rename(spare, path)
}

// Withdraw takes away a file, and keeps its room for the next [Replace].
func Withdraw(path string) {
	if os.Rename(path, spareOf(path)) != nil {
		_ = os.Remove(path)
	}
}

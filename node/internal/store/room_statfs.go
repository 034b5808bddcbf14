//go:build linux || darwin || freebsd

package store

import "golang.org/x/sys/unix"

// DiskRoom returns the bytes that an ordinary user may still write on the disk of a folder.
func DiskRoom(folder string) (uint64, error) {
	var disk unix.Statfs_t
	err := unix.Statfs(folder, &disk)
	return uint64(max(0, disk.Bavail)) * uint64(disk.Bsize), err //nolint:unconvert // the types differ between systems
}

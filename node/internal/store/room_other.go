//go:build !linux && !darwin && !freebsd && !windows

package store

import "errors"

// DiskRoom is not known on this system.
func DiskRoom(string) (uint64, error) { return 0, errors.ErrUnsupported }

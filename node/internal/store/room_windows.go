package store

import "golang.org/x/sys/windows"

// DiskRoom returns the bytes that this user may still write on the disk of a folder.
func DiskRoom(folder string) (room uint64, err error) {
	name, err := windows.UTF16PtrFromString(folder)
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(name, &room, nil, nil)
	}
	return room, err
}

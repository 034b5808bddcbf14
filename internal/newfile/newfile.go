package newfile

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Ensure is [Create] for a file that may exist already.
func Ensure(path string, fill func(draft string) error) error {
	if err := Create(path, fill); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

// Create creates path with mode 0600. It calls fill to write and sync an empty
// draft, which then takes the name. Of several racing calls one wins. The error
// is [fs.ErrExist] if the name is taken.
func Create(path string, fill func(draft string) error) error {
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		return cmp.Or(err, fs.ErrExist)
	}
	dir, prefix := filepath.Dir(path), "."+filepath.Base(path)+".draft-"
	draft, err := os.CreateTemp(dir, prefix)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if err = draft.Close(); err == nil {
		err = fill(draft.Name())
	}
	if err == nil {
		err = publish(draft.Name(), path)
	}
	if err != nil && !exists(path) {
		return err
	}
	removeDrafts(dir, prefix)
	syncDir(dir)
	if err != nil {
		return fs.ErrExist
	}
	return nil
}

// publish links rather than renames, because a rename would replace the file
// of a racer that is already using it.
func publish(draft, path string) error {
	err := os.Link(draft, path)
	if err == nil || exists(path) {
		return err
	}
	// FAT and Android have no hard links. There, only the check above
	// stands between two racers.
	return os.Rename(draft, path)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// removeDrafts clears up after killed processes. A live racer has lost by now.
func removeDrafts(dir, prefix string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// syncDir makes the new name durable. Windows and some file systems cannot
// sync a folder, so a failure is no error.
func syncDir(dir string) {
	if f, err := os.Open(dir); err == nil {
		_ = f.Sync()
		_ = f.Close()
	}
}

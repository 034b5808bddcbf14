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
	draft, err := os.CreateTemp(filepath.Dir(path), draftPrefix(path))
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
	if err != nil && !Exists(path) {
		return err
	}
	RemoveDrafts(path)
	SyncFolder(filepath.Dir(path))
	if err != nil {
		return fs.ErrExist
	}
	return nil
}

// publish links rather than renames, because a rename would replace the file
// of a racer that is already using it.
func publish(draft, path string) error {
	err := os.Link(draft, path)
	if err == nil || Exists(path) {
		return err
	}
	// FAT and Android have no hard links. There, only the check above
	// stands between two racers.
	return os.Rename(draft, path)
}

// Exists reports whether the name is taken.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func draftPrefix(path string) string { return "." + filepath.Base(path) + ".draft-" }

// RemoveDrafts clears up after processes that were killed during [Create]. The
// file must exist, so that any live racer has lost by now.
func RemoveDrafts(path string) {
	dir, prefix := filepath.Dir(path), draftPrefix(path)
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// SyncFolder makes the names in a folder durable. Windows and some file systems
// cannot sync a folder, so a failure is no error.
func SyncFolder(dir string) {
	if f, err := os.Open(dir); err == nil {
		_ = f.Sync()
		_ = f.Close()
	}
}

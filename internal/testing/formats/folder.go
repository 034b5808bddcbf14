package formats

import (
	"bytes"
	"compress/gzip"
	"flag"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const root = "testdata/formats"

var keep = flag.String("keep", "", "add what today's code writes to this folder under "+root)

// Folders returns the folder of each format that has the named file.
func Folders(t *testing.T, name string) (folders []string) {
	paths, err := filepath.Glob(filepath.Join(root, "*", name))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		folders = append(folders, filepath.Dir(path))
	}
	return folders
}

// Read returns a file, and unpacks one whose name ends in .gz.
func Read(t *testing.T, folder, name string) []byte {
	data, err := os.ReadFile(filepath.Join(folder, name))
	require.NoError(t, err)
	if strings.HasSuffix(name, ".gz") {
		zip, err := gzip.NewReader(bytes.NewReader(data))
		require.NoError(t, err)
		data, err = io.ReadAll(zip)
		require.NoError(t, err)
	}
	return data
}

// Keeper returns the function with which a test writes the files of a new
// format. It skips the test without -keep, and fails it if first exists.
func Keeper(t *testing.T, first string) (write func(name string, data []byte)) {
	if *keep == "" {
		t.Skip("it writes fixtures, and runs with -keep FOLDER")
	}
	require.NoFileExists(t, filepath.Join(root, *keep, first), "what a release has written is never written again")
	return func(name string, data []byte) {
		if strings.HasSuffix(name, ".gz") {
			var packed bytes.Buffer
			zip := gzip.NewWriter(&packed)
			_, _ = zip.Write(data) // into memory
			_ = zip.Close()
			data = packed.Bytes()
		}
		add(t, name, os.O_EXCL, data)
	}
}

func add(t *testing.T, name string, mode int, data []byte) {
	require.NoError(t, os.MkdirAll(filepath.Join(root, *keep), 0o755))
	file, err := os.OpenFile(filepath.Join(root, *keep, name), os.O_WRONLY|os.O_CREATE|mode, 0o644)
	require.NoError(t, err)
	_, err = file.Write(data)
	require.NoError(t, err)
	require.NoError(t, file.Close())
}

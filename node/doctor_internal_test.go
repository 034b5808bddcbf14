package node

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A folder stands in for a file without permissions, which root could write all the same.
func TestTheDoctorTriesWhetherAStoppedStoreCanBeWritten(t *testing.T) {
	folder := t.TempDir()
	findings := checkWritable(folder)
	require.Len(t, findings, 1)
	assert.Equal(t, "store-unwritable", findings[0].Code)

	path := filepath.Join(folder, storeFile)
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	assert.Empty(t, checkWritable(path))
}

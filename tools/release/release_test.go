package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const host = runtime.GOOS + "-" + runtime.GOARCH

func must(t *testing.T, dir string, argv ...string) string {
	t.Helper()
	out, err := run(dir, nil, argv...)
	require.NoError(t, err)
	return out
}

// project returns a repository that is laid out as Sojourn's, and quick to build.
func project(t *testing.T) string {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, fstest.MapFS{
		"go.mod":                        {Data: []byte("module example.com/small\ngo 1.26\n")},
		"LICENSE":                       {},
		"README.md":                     {},
		"tools/release/sojourn.service": {},
		"cmd/sojourn/main.go": {Data: []byte(`package main
import ("os"; "runtime/debug")
func main() { info, _ := debug.ReadBuildInfo(); os.Stdout.WriteString(info.Main.Version) }`)},
	}))
	must(t, dir, "git", "init")
	must(t, dir, "git", "add", ".")
	must(t, dir, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Begin")
	must(t, dir, "git", "tag", "v1.2.3")
	return dir
}

func TestAReleaseIsStampedAndDependsOnItsCommitAlone(t *testing.T) {
	if _, err := choose([]string{host}); err != nil || runtime.GOOS != "linux" {
		t.Skip("it runs a Linux archive")
	}
	const name = "sojourn-v1.2.3-" + host
	dir, again := project(t), t.TempDir()
	require.NoError(t, release(filepath.Join(dir, "tools"), "dist", []string{host}))
	dist := filepath.Join(dir, "dist")
	assert.Equal(t, name+".tar.gz: OK", must(t, dist, "sha256sum", "--check", "SHA256SUMS"))
	must(t, dist, "tar", "xf", name+".tar.gz")
	assert.Equal(t, "LICENSE\nREADME.md\nTHIRD_PARTY_NOTICES\nsojourn\nsojourn.service", must(t, dist, "env", "LC_ALL=C", "ls", name))
	assert.Equal(t, "v1.2.3", must(t, dist, filepath.Join(dist, name, "sojourn")))
	unpacked, err := os.Stat(filepath.Join(dist, name, "LICENSE"))
	require.NoError(t, err)
	assert.Equal(t, must(t, dir, "git", "log", "--format=%ct"), fmt.Sprint(unpacked.ModTime().Unix()))

	assert.ErrorContains(t, release(dir, "dist", []string{host}), "is not empty")

	require.NoError(t, os.WriteFile(filepath.Join(dir, "README.md"), []byte("not committed"), 0o600))
	t.Setenv("GOFLAGS", "-tags=other")
	t.Setenv("GOAMD64", "v2")
	require.NoError(t, release(dir, again, []string{host}))
	archive, err := os.ReadFile(filepath.Join(again, name+".tar.gz"))
	require.NoError(t, err)
	assert.Equal(t, must(t, dist, "cat", "SHA256SUMS"), fmt.Sprintf("%x  %s.tar.gz", sha256.Sum256(archive), name))
}

func TestAFailedReleaseHasNoChecksums(t *testing.T) {
	dir := project(t)
	assert.ErrorContains(t, release(dir, "dist", []string{"plan9"}), `no target "plan9"`)
	assert.ErrorContains(t, release(dir, "dist", []string{"ios-arm64"}), "node/mobile")
	assert.NoFileExists(t, filepath.Join(dir, "dist", "SHA256SUMS"))
}

func TestAModuleNeedsALicence(t *testing.T) {
	root := t.TempDir()
	require.NoError(t, os.CopyFS(root, fstest.MapFS{
		"NOTICE": {Data: []byte("a notice")}, "license.go": {}, "unused/LICENSE": {}, "used/COPYING.txt": {Data: []byte("its terms")},
	}))
	_, err := termsOf("m@v1", root, nil)
	assert.EqualError(t, err, "m@v1 has no licence file")

	used := filepath.Join(root, "used")
	text, err := termsOf("m@v1", root, []string{used, used})
	require.NoError(t, err)
	assert.Equal(t, "\n==== m@v1/NOTICE\n\na notice\n\n==== m@v1/used/COPYING.txt\n\nits terms\n", string(text))
}

func TestAZipHoldsItsFilesAtTheGivenTime(t *testing.T) {
	committed := time.Date(2026, 1, 2, 3, 4, 6, 0, time.UTC)
	archive, err := zipped([]file{{"folder/unit", "sojourn.service", 0o644}}, committed)
	require.NoError(t, err)
	r, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	require.NoError(t, err)
	content, err := fs.ReadFile(r, "folder/unit")
	require.NoError(t, err)
	assert.Contains(t, string(content), "[Service]")
	assert.True(t, committed.Equal(r.File[0].Modified))
}

package daemontest

import (
	"archive/zip"
	"bytes"
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/newfile"
)

// releases has the commit of each release, one a line and the oldest first.
const releases = "docs/promises/releases.txt"

// ReleasedBinary is like [Binary], for the oldest release. It builds that from
// the git history, and skips the test unless SOJOURN_NO_SKIP is set.
func ReleasedBinary(t *testing.T) string {
	t.Helper()
	if os.Getenv("SOJOURN_NO_SKIP") == "" {
		t.Skip("it builds an earlier release, which is slow; .ci/run runs it")
	}
	path, err := buildRelease()
	require.NoError(t, err)
	return path
}

var buildRelease = sync.OnceValues(func() (string, error) {
	root, err := moduleRoot()
	if err != nil {
		return "", err
	}
	list, err := os.ReadFile(filepath.Join(root, releases))
	if err != nil {
		return "", err
	}
	commit, _, _ := strings.Cut(string(list), "\n")
	source, err := sourceOf(root, strings.TrimSpace(commit))
	if err != nil {
		return "", err
	}
	return linkIn(source, "./cmd/sojourn", "released-sojourn")
})

// sourceOf returns a folder with the files of a commit. That stays in the user's
// cache, since Go reuses what it has compiled only for sources at the same path.
func sourceOf(repository, commit string) (string, error) {
	files, err := export(repository, commit)
	if err != nil {
		return "", err
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = buildDir
	}
	folder := filepath.Join(cache, "sojourn-releases", commit)
	if newfile.Exists(folder) {
		return folder, nil
	}
	// The folder appears whole, in case this run is killed or another is doing the same.
	draft := folder + "." + rand.Text()
	defer os.RemoveAll(draft)
	if err := os.CopyFS(draft, files); err != nil {
		return "", err
	}
	if err := os.Rename(draft, folder); err != nil && !newfile.Exists(folder) {
		return "", err
	}
	return folder, nil
}

// export reads the files of a commit, and changes nothing in the repository.
func export(repository, commit string) (*zip.Reader, error) {
	var complaint strings.Builder
	git := exec.Command("git", "archive", "--format=zip", "-0", commit)
	git.Dir, git.Stderr = repository, &complaint
	archive, err := git.Output()
	if err != nil {
		return nil, fmt.Errorf("cannot read the commit %q, which %s names, from the git history of %s. "+
			`This test needs git and a full clone, which "git fetch --unshallow" makes of a shallow one: %w: %s`, commit, releases, repository, err, complaint.String())
	}
	return zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
}

// binary returns the program of the peer's daemon and of its commands.
func (p *Peer) binary() string {
	if p.Released {
		return ReleasedBinary(p.t)
	}
	return Binary(p.t)
}

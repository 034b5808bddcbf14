package main

import (
	"debug/buildinfo"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	module = "github.com/sojourn-engine/sojourn"
	tag    = "v0.99.0"
)

// publish commits the working tree to a new bare repository, and tags it.
func publish(t *testing.T) (repository string) {
	tree, err := filepath.Abs("../..")
	require.NoError(t, err)
	repository = t.TempDir()
	must(t, repository, "git", "init", "--bare")
	git := func(args ...string) {
		must(t, tree, append([]string{"git", "--git-dir", repository, "--work-tree", tree, "-c", "user.name=test", "-c", "user.email=test@example.com"}, args...)...)
	}
	git("add", ".")
	git("commit", "-m", "Release")
	git("tag", tag)
	return repository
}

// becomeUser has the go command get Sojourn from a repository, and ask nothing of
// the network. Its module cache is a new one, filled from the real one, which so
// never learns the made-up version: even stamping a binary would note it there.
func becomeUser(t *testing.T, repository string) (gopath string) {
	downloads := filepath.Join(must(t, ".", "go", "env", "GOMODCACHE"), "cache", "download")
	gopath = t.TempDir()
	t.Cleanup(func() { must(t, gopath, "chmod", "-R", "u+w", ".") })
	for name, value := range map[string]string{
		"GOMODCACHE": filepath.Join(gopath, "mod"), "GOBIN": filepath.Join(gopath, "bin"),
		"GOPROXY": "file://" + downloads, "GONOPROXY": module, "GOSUMDB": "off", "GIT_ALLOW_PROTOCOL": "file",
		"GIT_CONFIG_COUNT": "1", "GIT_CONFIG_KEY_0": "url.file://" + repository + ".insteadOf", "GIT_CONFIG_VALUE_0": "https://" + module,
	} {
		t.Setenv(name, value)
	}
	return gopath
}

// tryOut runs a binary in an empty folder, with nothing in its environment.
func tryOut(t *testing.T, binary string) {
	dir := t.TempDir()
	sojourn := func(command string) string {
		return must(t, dir, "env", "-i", "HOME="+dir, "TMPDIR="+dir, binary, command)
	}
	assert.Contains(t, sojourn("version"), "sojourn "+tag+" (")
	story := sojourn("demo")
	assert.Contains(t, story, "=> completed")
	assert.Contains(t, story, "=> compensated")
}

func TestSojournInstallsOutsideItsCheckout(t *testing.T) {
	native, err := choose([]string{host})
	if err != nil || runtime.GOOS != "linux" {
		t.Skip("it runs a Linux archive")
	}
	repository, checkout := publish(t), t.TempDir()
	must(t, checkout, "git", "clone", repository, ".")
	must(t, checkout, "go", "mod", "download")
	must(t, checkout, "go", "mod", "graph") // fetches the go.mod of even those that are not built
	gopath := becomeUser(t, repository)
	// With the settings of a release, so that the dependencies are compiled once.
	user := func(t *testing.T, dir string, args ...string) string {
		t.Helper()
		out, err := run(dir, append(native[0].env(), "GOFLAGS=-trimpath"), append([]string{"go"}, args...)...)
		require.NoError(t, err)
		return out
	}

	t.Run("by go install", func(t *testing.T) {
		user(t, t.TempDir(), "install", module+"/cmd/sojourn@"+tag)
		tryOut(t, filepath.Join(gopath, "bin", "sojourn"))
	})

	t.Run("from an archive", func(t *testing.T) {
		dist, name := t.TempDir(), "sojourn-"+tag+"-"+host
		require.NoError(t, release(checkout, dist, []string{host}))
		must(t, dist, "tar", "xf", name+".tar.gz")
		binary := filepath.Join(dist, name, "sojourn")
		tryOut(t, binary)

		notices := must(t, dist, "grep", "^==== ", filepath.Join(name, noticesFile))
		assert.Contains(t, notices, "Go/LICENSE")
		info, err := buildinfo.ReadFile(binary)
		require.NoError(t, err)
		require.NotEmpty(t, info.Deps)
		for _, linked := range info.Deps {
			assert.Contains(t, notices, linked.Path+"@"+linked.Version+"/")
		}
	})

	t.Run("as a library", func(t *testing.T) {
		app := t.TempDir()
		require.NoError(t, os.CopyFS(app, os.DirFS("testdata/app")))
		user(t, app, "mod", "init", "example.com/app")
		user(t, app, "get", module+"/node@"+tag)
		assert.Equal(t, "completed hello, world", user(t, app, "run", ".", t.TempDir()))
	})

	// A pattern that still matches one file hides the loss of the others.
	t.Run("with all that it embeds", func(t *testing.T) {
		embedded := func(dir string) []string {
			return strings.Fields(user(t, dir, "list", "-find", "-f", "{{range .EmbedFiles}}{{$.ImportPath}}/{{.}} {{end}}", "./..."))
		}
		user(t, t.TempDir(), "mod", "download", module+"@"+tag)
		want := embedded(checkout)
		assert.Contains(t, want, module+"/node/internal/api/openapi.yaml")
		assert.Equal(t, want, embedded(filepath.Join(gopath, "mod", module+"@"+tag)))
	})
}

package promise

import (
	"go/build"
	"go/importer"
	"go/token"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/sojourn-engine/sojourn"

// importable returns the packages that another module can import. It reads their
// folders itself, so that go test does not reuse a result after they change.
func importable(t *testing.T) (paths []string) {
	dir := root(t)
	require.NoError(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || name == "." {
			return err
		}
		_, noModule := os.Stat(filepath.Join(dir, name, "go.mod"))
		if noModule == nil || isInternal(name) || entry.Name() == "testdata" || entry.Name()[0] == '.' {
			return fs.SkipDir
		}
		if pkg, _ := build.ImportDir(filepath.Join(dir, name), 0); len(pkg.GoFiles) > 0 && !pkg.IsCommand() {
			paths = append(paths, module+"/"+name)
		}
		return nil
	}))
	return paths
}

func TestGoPromises(t *testing.T) {
	paths := importable(t)
	var stderr strings.Builder
	list := exec.CommandContext(t.Context(), "go", append([]string{"list", "-export", "-f", "{{.Export}}"}, paths...)...)
	list.Stderr = &stderr
	exports, err := list.Output()
	require.NoError(t, err, stderr.String())

	var all []string
	for i, export := range strings.Split(strings.TrimSpace(string(exports)), "\n") {
		open := func(string) (io.ReadCloser, error) { return os.Open(export) }
		pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", open).Import(paths[i])
		require.NoError(t, err)
		lines, leaks := describeGo(module, pkg)
		assert.Empty(t, leaks, "a public name leads to a type that users cannot name")
		all = append(all, lines...)
	}
	if !t.Failed() {
		Check(t, "go.txt", all)
	}
}

func TestHTTPPromises(t *testing.T) {
	var all []string
	for name, file := range map[string]string{"local": "api/openapi.yaml", "coordinator": "api/partners.yaml", "supervisor": "supervisor/openapi.yaml"} {
		description, err := os.ReadFile(filepath.Join(root(t), "node", "internal", file))
		require.NoError(t, err)
		lines, err := describeHTTP(name, description)
		require.NoError(t, err)
		all = append(all, lines...)
	}
	Check(t, "http.txt", all)
}

package compat

import (
	"fmt"
	"go/build"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/process"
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

// compiled returns an importer of the packages with the given paths. It reads their
// folders too, for the same reason.
func compiled(t *testing.T, paths []string) types.Importer {
	var stderr strings.Builder
	list := exec.CommandContext(t.Context(), "go", append([]string{"list", "-export", "-f", "{{.ImportPath}} {{.Export}}"}, paths...)...)
	list.Stderr = &stderr
	listed, err := list.Output()
	require.NoError(t, err, stderr.String())
	exports := map[string]string{}
	for line := range strings.Lines(string(listed)) {
		path, export, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = export
		if dir, own := strings.CutPrefix(path, module); own {
			_, err := os.ReadDir(filepath.Join(root(t), dir))
			require.NoError(t, err)
		}
	}
	return importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
}

// One test has both, since finding the compiled packages takes most of the time.
func TestGoAndResultPromises(t *testing.T) {
	command, err := build.ImportDir(filepath.Join(root(t), "cmd", "sojourn"), 0)
	require.NoError(t, err)
	paths := importable(t)
	packages := compiled(t, slices.Concat(paths, command.Imports))
	t.Run("go", func(t *testing.T) { checkGo(t, paths, packages) })
	t.Run("results", func(t *testing.T) { checkResults(t, command, packages) })
}

func checkResults(t *testing.T, command *build.Package, packages types.Importer) {
	lines := program{
		Root: "rootCommand", Printers: []string{"present", "acknowledge"}, Statuses: []string{"exitFailed", "exitNoAnswer"},
	}.describe(t, command, packages)
	flags, err := os.ReadFile(filepath.Join(root(t), "docs", "promises", "cli.txt"))
	require.NoError(t, err)
	for _, has := range regexp.MustCompile(`(?m)^sojourn (\S+ --json):`).FindAllStringSubmatch(string(flags), -1) {
		assert.True(t, slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, has[1]) }), "%s goes through no printer", has[1])
	}
	Check(t, "results.txt", lines)
}

func checkGo(t *testing.T, paths []string, packages types.Importer) {
	var all []string
	for _, path := range paths {
		pkg, err := packages.Import(path)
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

func TestChoreographyPromises(t *testing.T) {
	language := Language{
		Candidates: Quoted(t, `\w+`, "../../partners/choreography", "../../partners/choreography/cdl"),
		Read: func(data []byte) error {
			_, err := load.Choreography(data, process.Limits{})
			return err
		},
	}
	const model, message = "{choreography: c, roles: [A, B], %s}", "{interaction: i, from: A, to: B"
	var all []string
	for place, text := range map[string]string{
		"model":       "HERE",
		"interaction": "do: " + message + ", HERE}",
		"exchange":    "do: " + message + ", request: {HERE}}",
		"rule":        "do: " + message + "}, across: {r: {key: '1', HERE}}",
		"trigger":     "do: " + message + "}, across: {r: {key: '1', on: {operation: i, HERE}}}",
	} {
		all = append(all, language.Keys(t, place, fmt.Sprintf(model, text))...)
	}
	// An activity is named by its first key.
	for _, kind := range language.Candidates {
		activity := fmt.Sprintf(model, fmt.Sprintf("do: {%q: x, HERE}", kind))
		if err := language.Read([]byte(activity)); err != nil && strings.Contains(err.Error(), `unknown key "HERE"`) && kind != "interaction" {
			all = append(all, language.Keys(t, kind, activity)...)
		}
	}
	// A record may have any field, so a known one is one that makes a difference.
	const record = `{"instance": "1", "from": "A", "to": "B", "operation": "i", "action": "request", "time": "2026-12-20T10:00:00Z"`
	plain, err := choreography.ParseRecord([]byte(record+"}"), process.Limits{})
	require.NoError(t, err)
	for _, key := range language.Candidates {
		if got, _ := choreography.ParseRecord(fmt.Appendf(nil, "%s, %q: []}", record, key), process.Limits{}); !reflect.DeepEqual(got, plain) {
			all = append(all, "record: "+key)
		}
	}
	Check(t, "choreography.txt", all)
}

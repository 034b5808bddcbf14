package apicheck

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

const root = "../.."

// public returns those packages of the module in a folder that another module can import.
func public(t *testing.T, dir string) *apidiff.Module {
	// With NeedSyntax and NeedDeps all is read from source, which is quicker than compiling a release.
	const mode = packages.NeedName | packages.NeedTypes | packages.NeedSyntax | packages.NeedImports | packages.NeedDeps
	loaded, err := packages.Load(&packages.Config{Context: t.Context(), Dir: dir, Mode: mode}, "./...")
	require.NoError(t, err)
	require.Zero(t, packages.PrintErrors(loaded))
	module := &apidiff.Module{}
	for _, pkg := range loaded {
		if pkg.Name != "main" && !strings.Contains(pkg.PkgPath+"/", "/internal/") {
			module.Packages = append(module.Packages, pkg.Types)
		}
	}
	require.NotEmpty(t, module.Packages)
	return module
}

// breaks returns the changes that docs/compatibility.md does not allow. It differs from apidiff twice: a
// struct may stop being comparable, and nothing else may change but by addition, so no number grows wider.
func breaks(before, after *apidiff.Module) (found []string) {
	for _, change := range apidiff.ModuleChanges(before, after).Changes {
		added := change.Compatible && strings.HasSuffix(change.Message, ": added")
		if !added && !strings.HasSuffix(change.Message, ": old is comparable, new is not") {
			found = append(found, change.Message)
		}
	}
	return found
}

// checkOut returns a folder with the files of a commit.
func checkOut(t *testing.T, commit string) string {
	dir, archive := t.TempDir(), filepath.Join(t.TempDir(), "release.tar")
	output, err := exec.CommandContext(t.Context(), "git", "-C", root, "archive", "-o", archive, commit).CombinedOutput()
	if err != nil && os.Getenv("SOJOURN_NO_SKIP") == "" {
		t.Skipf("it needs git, and a clone whose history has the release: %v: %s", err, output)
	}
	require.NoError(t, err, "%s", output)
	output, err = exec.CommandContext(t.Context(), "tar", "-xf", archive, "-C", dir).CombinedOutput()
	require.NoError(t, err, "%s", output)
	return dir
}

func TestThePublicPackagesKeepWhatWasReleased(t *testing.T) {
	releases, err := os.ReadFile(filepath.Join(root, "docs", "promises", "releases.txt"))
	require.NoError(t, err)
	commits := strings.Fields(string(releases))
	require.NotEmpty(t, commits)
	for _, commit := range commits {
		t.Run(commit, func(t *testing.T) {
			assert.Empty(t, breaks(public(t, checkOut(t, commit)), public(t, root)), "Keep the old beside the new")
		})
	}
}

func TestBreaksAreSeen(t *testing.T) {
	const source = `package p
const Limit = 10
var ErrFull error
type Kind int32
type Listener interface{ Hear(k Kind) }
type base struct{ Shared int }
type Status struct { *base; ID string; secret int }
type Alias = Status
func (s Status) Get() {}
func (s *Status) Set(to Kind) {}
func (base) Promoted() {}
func Open(name string, more ...int) (s *Status, c <-chan error) { return }
func Close() {}
func Map[T any](f func(T) T) {}`
	edited := func(old, new string) *apidiff.Module {
		require.Contains(t, source, old)
		dir := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module m\ngo 1.26"), 0o600))
		require.NoError(t, os.WriteFile(filepath.Join(dir, "p.go"), []byte(strings.Replace(source, old, new, 1)), 0o600))
		return public(t, dir)
	}
	before := edited("", "")
	for _, edit := range [][2]string{
		{"Limit = 10", "Limit = 11"}, {"Limit = 10", "Limit int = 10"}, {"var ErrFull", "var errFull"},
		{"Kind int32", "Kind string"}, {"Kind int32", "Kind int64"},
		{"Hear(k Kind)", "Hear(k Kind); Stop()"}, {"Hear(k Kind)", "Hear(k Kind); sealed()"},
		{"Shared int", ""}, {"ID string", "ID []byte"}, {"Alias = Status", "Alias Status"},
		{"(s Status) Get", "(s *Status) Get"}, {"Promoted", "promoted"},
		{"...int", "[]int"}, {"<-chan", "chan<-"}, {"func Close()", "var Close = func()"}, {"T any", "T comparable"},
	} {
		assert.NotEmpty(t, breaks(before, edited(edit[0], edit[1])), edit)
	}
	for _, edit := range [][2]string{
		{"secret int", "Names []string"}, {"(s *Status) Set", "(s Status) Set"}, {"func Open", "func Stop() {}\nfunc Open"},
		{"name string", "path string"}, {"s *Status, c", "s *Alias, c"},
	} {
		assert.Empty(t, breaks(before, edited(edit[0], edit[1])), edit)
	}
}

package structure

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/sojourn-engine/sojourn/"

// layers lists the packages from the top down. Each may import those after it.
var layers = []string{
	"cmd", "internal/bench", "examples", "internal/examples", "simulation", "node",
	"internal/peer/batch", "internal/peer/engine", "internal/peer", "internal/partners", "internal/recovery", "internal/agent",
	"internal/base/feature", "internal/dpdl/load", "internal/partners/choreography", "dpdl", "internal/process/graph", "internal",
	"agent", "recovery", "process",
}

var pure = []string{
	"agent", "recovery", "process", "dpdl",
	"internal/agent", "internal/recovery", "internal/process", "internal/dpdl", "internal/peer", "internal/partners",
	"internal/base", "internal/text/typo", "internal/testing/fakekeys",
	"simulation/internal/world", "simulation/internal/generate", "simulation/internal/judge", "simulation/internal/partners",
	"simulation/internal/observer", "simulation/internal/traffic",
}

var (
	impureImports = []string{"net", "os", "syscall", "crypto/rand", "math/rand", "github.com/libp2p", "go.etcd.io"}
	harmless      = []string{"math/rand/v2", "net/url"}
	clockReaders  = []string{"Now", "Since", "Until", "Sleep", "After", "AfterFunc", "Tick", "NewTimer", "NewTicker", "Local", "LoadLocation"}
	seededRandom  = []string{"New", "NewPCG", "Rand"}
)

func under(name, root string) bool { return name == root || strings.HasPrefix(name, root+"/") }

func underAny(name string, roots []string) bool {
	return slices.ContainsFunc(roots, func(root string) bool { return under(name, root) })
}

// layerOf returns the innermost layer that holds a name, or -1.
func layerOf(name string) int {
	found := -1
	for i, layer := range layers {
		if under(name, layer) && (found < 0 || under(layer, layers[found])) {
			found = i
		}
	}
	return found
}

// breaches returns what a source file does that its place forbids.
func breaches(t *testing.T, name string, source []byte) (found []string) {
	file, err := parser.ParseFile(token.NewFileSet(), name, source, 0)
	require.NoError(t, err)
	isPure := underAny(name, pure)
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		if own, ours := strings.CutPrefix(imported, module); ours {
			if layerOf(own) < layerOf(name) || isPure && !underAny(own, pure) && own != "internal/text/printable" {
				found = append(found, "imports "+own)
			}
		} else if isPure && underAny(imported, impureImports) && !slices.Contains(harmless, imported) {
			found = append(found, "imports "+imported)
		}
	}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.GoStmt:
			found = append(found, "starts a goroutine")
		case *ast.SelectorExpr:
			from, _ := n.X.(*ast.Ident)
			if from != nil && (from.Name == "time" && slices.Contains(clockReaders, n.Sel.Name) || from.Name == "rand" && !slices.Contains(seededRandom, n.Sel.Name)) {
				found = append(found, "uses "+from.Name+"."+n.Sel.Name)
			}
		}
		return true
	})
	if !isPure {
		found = slices.DeleteFunc(found, func(breach string) bool { return !strings.HasPrefix(breach, "imports") })
	}
	return found
}

func sources(t *testing.T) map[string][]byte {
	files, root := map[string][]byte{}, os.DirFS(filepath.Join("..", "..", ".."))
	require.NoError(t, fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir() && (entry.Name() == "testdata" || name != "." && layerOf(name) < 0):
			return fs.SkipDir
		case strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go"):
			files[name], err = fs.ReadFile(root, name)
		}
		return err
	}))
	require.Contains(t, files, "internal/peer/engine/engine.go")
	return files
}

func TestImportsPointDownAndPurePackagesStayPure(t *testing.T) {
	for name, source := range sources(t) {
		assert.Empty(t, breaches(t, name, source), name)
	}
}

func TestEveryPackageHasADocFile(t *testing.T) {
	files := sources(t)
	for name, source := range files {
		if !strings.Contains(string(source), "package main\n") {
			assert.NotNil(t, files[path.Join(path.Dir(name), "doc.go")], name)
		}
	}
}

func TestBreachesAreSeen(t *testing.T) {
	source := `package branch
import ("os"; "net/http"; "time"; "math/rand/v2"; "` + module + `internal/recovery/undo"; "` + module + `process")
func f() { go f(); time.Now(); rand.IntN(2); rand.New(nil) }`
	assert.Equal(t, []string{"imports os", "imports net/http", "imports internal/recovery/undo", "starts a goroutine", "uses time.Now", "uses rand.IntN"},
		breaches(t, "internal/agent/branch/f.go", []byte(source)))
	assert.Empty(t, breaches(t, "node/f.go", []byte(source)))
	assert.Equal(t, []string{"imports node"}, breaches(t, "internal/peer/engine/f.go", []byte(`package engine; import "`+module+`node"`)))
}

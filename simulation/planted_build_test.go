package simulation

import (
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const modulePath = "github.com/sojourn-engine/sojourn"

var bugPoint = regexp.MustCompile(`(?m)^\t*// bugpoint: (.*?)\r?$`)

// buildPlanted builds testdata/planted over copies of the source that have every
// bug. The environment variable BUG switches one on.
func buildPlanted(t *testing.T, bugs []plantedBug) (binary string) {
	root, err := filepath.Abs("..")
	require.NoError(t, err)
	copies, err := plant(os.DirFS(root), bugs)
	require.NoError(t, err)
	dir, overlay := t.TempDir(), map[string]string{}
	for name, source := range copies {
		file := filepath.Join(dir, fmt.Sprint(len(overlay), ".go"))
		overlay[filepath.Join(root, name)] = file
		require.NoError(t, os.WriteFile(file, []byte(source), 0o600))
	}
	config, err := json.Marshal(map[string]map[string]string{"Replace": overlay})
	require.NoError(t, err)
	binary, configPath := filepath.Join(dir, "planted.exe"), filepath.Join(dir, "overlay.json")
	require.NoError(t, os.WriteFile(configPath, config, 0o600))
	out, err := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-overlay", configPath, "-o", binary, "./testdata/planted").CombinedOutput()
	require.NoError(t, err, "%s", out)
	return binary
}

// plant returns the files that change or are added if the bugs are put at their points.
func plant(module fs.FS, bugs []plantedBug) (map[string]string, error) {
	sources, folders, err := readModule(module)
	if err != nil {
		return nil, err
	}
	var errs []error
	copies, seen := map[string]string{}, map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(sources)) {
		var uses []string
		source := bugPoint.ReplaceAllStringFunc(sources[name], func(line string) (code string) {
			point := bugPoint.FindStringSubmatch(line)[1]
			for _, bug := range bugs {
				if bug.point == point {
					code += fmt.Sprintf("if plantedBug == %q {\n%s\n}\n", bug.name, bug.code)
					uses = append(uses, strings.Fields(bug.uses)...)
				}
			}
			if code == "" {
				errs = append(errs, fmt.Errorf("the point %s in %s has no bug", point, name))
			}
			if seen[point] {
				errs = append(errs, fmt.Errorf("the point %s stands a second time in %s", point, name))
			}
			seen[point] = true
			return code
		})
		if source == sources[name] {
			continue
		}
		source, pkg, err := addImports(source, uses, folders)
		if err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", name, err))
		}
		copies[name] = source
		copies[path.Join(path.Dir(name), "planted.go")] = "package " + pkg + `; import "os"; var plantedBug = os.Getenv("BUG")`
	}
	for _, bug := range bugs {
		if !seen[bug.point] {
			errs = append(errs, fmt.Errorf("the bug %q has no point %s", bug.name, bug.point))
		}
	}
	return copies, errors.Join(errs...)
}

// readModule returns the source files that are not tests, and their folders by
// the last part of their paths.
func readModule(module fs.FS) (sources map[string]string, folders map[string][]string, err error) {
	sources, folders = map[string]string{}, map[string][]string{}
	err = fs.WalkDir(module, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		if dir := path.Dir(name); !slices.Contains(folders[path.Base(dir)], dir) {
			folders[path.Base(dir)] = append(folders[path.Base(dir)], dir)
		}
		source, err := fs.ReadFile(module, name)
		sources[name] = string(source)
		return err
	})
	return sources, folders, err
}

// addImports has a source import the named packages, and also returns the name of its
// own. A name means what the source imports as that already, or else the module's
// package of that name wherever it is, or else the standard library's.
func addImports(source string, names []string, folders map[string][]string) (_, pkg string, _ error) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, "", source, parser.ImportsOnly)
	if err != nil {
		return "", "", err
	}
	var added string
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		imported := slices.ContainsFunc(file.Imports, func(spec *ast.ImportSpec) bool {
			return path.Base(strings.Trim(spec.Path.Value, `"`)) == name
		})
		switch own := folders[name]; {
		case imported:
		case len(own) > 1:
			return "", "", fmt.Errorf("the package %s may be any of %v", name, own)
		case len(own) == 1:
			added += fmt.Sprintf("; import %q", path.Join(modulePath, own[0]))
		default:
			added += fmt.Sprintf("; import %q", name)
		}
	}
	at := positions.Position(file.Name.End()).Offset
	return source[:at] + added + source[at:], file.Name.Name, nil
}

func TestBugsAndPointsMustMatch(t *testing.T) {
	file := func(point string) *fstest.MapFile {
		return &fstest.MapFile{Data: []byte("package p\nimport \"slices\"\nfunc f() {\n\t// bugpoint: " + point + "\n}\n")}
	}
	bugs := []plantedBug{{name: "b", point: "here", uses: "slices wire time", code: "return"}}
	module := fstest.MapFS{"any/where/f.go": file("here"), "moved/wire/w.go": {}}
	copies, err := plant(module, bugs)
	require.NoError(t, err)
	assert.Contains(t, copies["any/where/f.go"], `package p; import "time"; import "`+modulePath+"/moved/wire\"\n")
	assert.Contains(t, copies["any/where/f.go"], "if plantedBug == \"b\" {\nreturn\n}")

	module["x.go"], module["y.go"], module["other/wire/w.go"] = file("here"), file("idle"), &fstest.MapFile{}
	_, err = plant(module, append(bugs, plantedBug{name: "lost", point: "gone"}))
	for _, want := range []string{"here stands a second time", "idle in y.go has no bug", `"lost" has no point gone`, "wire may be any of"} {
		assert.ErrorContains(t, err, want)
	}
}

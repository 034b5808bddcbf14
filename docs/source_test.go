package docs

import (
	"go/build"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/testing/manual"
)

const module = "github.com/sojourn-engine/sojourn/"

// source returns the text of the checkout's files that fit a pattern.
func source(t *testing.T, pattern string) string {
	paths, err := filepath.Glob(filepath.Join(checkout, pattern))
	require.NoError(t, err)
	var all strings.Builder
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		all.Write(text)
	}
	return all.String()
}

func findInExamples(t *testing.T, block *manual.Block) {
	words := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	assert.True(t, strings.Contains(words(source(t, "*/example*_test.go")), words(block.Text)), "no example*_test.go has this code")
}

var (
	box   = regexp.MustCompile(`(\w+)\["([\w/]+)`)
	arrow = regexp.MustCompile(`(?m)^ *(\w+) --> (.+)$`)
)

// compareWithImports wants each public package in a box, and an import for each arrow.
func compareWithImports(t *testing.T, block *manual.Block) {
	imports, folders := map[string][]string{}, map[string]string{}
	for _, found := range box.FindAllStringSubmatch(block.Text, -1) {
		pkg, err := build.ImportDir(filepath.Join(checkout, found[2]), 0)
		require.NoError(t, err)
		folders[found[1]], imports[found[2]] = found[2], pkg.Imports
	}
	arrows := arrow.FindAllStringSubmatch(block.Text, -1)
	assert.Len(t, arrows, strings.Count(block.Text, "-->"))
	for _, found := range arrows {
		for to := range strings.SplitSeq(found[2], " & ") {
			assert.Contains(t, imports[folders[found[1]]], module+folders[to], found[0])
		}
	}
	named := regexp.MustCompile(`"|<br>`).Split(block.Text, -1)
	for _, top := range []string{"agent", "dpdl", "node", "process", "recovery", "simulation"} {
		nested, _ := filepath.Glob(filepath.Join(checkout, top, "*", "doc.go")) // the pattern is sound
		assert.Contains(t, named, top)
		for _, file := range nested {
			assert.Contains(t, named, path.Join(top, filepath.Base(filepath.Dir(file))))
		}
	}
}

var (
	sourcePath = regexp.MustCompile(`^(agent|cmd|dpdl|examples|internal|node|recovery|simulation|tools)/[\w./-]+$`)
	testName   = regexp.MustCompile(`func ((?:Test|Benchmark)\w+)\(`)
	// namedCode is a link such as [`Submit`](../node/submit.go).
	namedCode = regexp.MustCompile("\\[`(?:\\w+\\.)?(\\w+)`\\]\\(([^)]+\\.go)\\)")
)

func TestTheCodeThatPagesNameExists(t *testing.T) {
	for _, page := range pages(t) {
		for _, found := range namedCode.FindAllStringSubmatch(page.Prose, -1) {
			declared := regexp.MustCompile(`(?m)^func (\([^)]*\) )?` + found[1] + `\(`)
			assert.True(t, declared.MatchString(source(t, path.Join(path.Dir(page.Path), found[2]))), "%s: %s", page.Path, found[0])
		}
		commands := page.Spans()
		for _, span := range commands {
			if sourcePath.MatchString(span.Text) && span.Text != "examples/homes" {
				_, err := os.Stat(filepath.Join(checkout, span.Text))
				assert.NoError(t, err, "%s:%d", page.Path, span.Line)
			}
		}
		for _, block := range page.Blocks {
			commands = append(commands, block.Commands()...)
		}
		for _, command := range commands {
			for _, args := range command.Calls("go") {
				assert.Empty(t, missingFrom(t, args), "%s:%d: %s", page.Path, command.Line, command.Text)
			}
		}
	}
}

// missingFrom returns the folders and tests that a go command names in vain.
func missingFrom(t *testing.T, args []string) (missing []string) {
	dir, tests := ".", ""
	for i, arg := range args {
		if i > 0 && args[i-1] == "-C" {
			dir = arg
		} else if strings.HasPrefix(arg, "./") {
			folder := path.Join(dir, strings.TrimSuffix(arg, "..."))
			if _, err := os.Stat(filepath.Join(checkout, folder)); err != nil {
				missing = append(missing, arg)
			}
			tests += source(t, folder+"/*_test.go")
		}
	}
	for i, arg := range args {
		if i > 0 && (args[i-1] == "-run" || args[i-1] == "-bench") && arg != "^$" {
			fits := func(found []string) bool { return regexp.MustCompile(arg).MatchString(found[1]) }
			if !slices.ContainsFunc(testName.FindAllStringSubmatch(tests, -1), fits) {
				missing = append(missing, arg)
			}
		}
	}
	return missing
}

func TestAGoCommandThatNamesNothingIsNoticed(t *testing.T) {
	assert.Empty(t, missingFrom(t, strings.Fields("test ./docs -run NamesNothing")))
	assert.Equal(t, []string{"./gone", "Gone"}, missingFrom(t, strings.Fields("test ./docs ./gone -run Gone")))
}

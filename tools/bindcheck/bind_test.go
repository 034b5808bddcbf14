package bindcheck

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func run(t *testing.T, dir string, argv ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	require.NoError(t, err, "%v\n%s", argv, stderr.String())
	return strings.TrimSpace(string(out))
}

// bind returns the generated text, by file extension.
func bind(t *testing.T, gobind, dir, pkg string) map[string]string {
	t.Helper()
	// Gobind ignores compile errors.
	run(t, dir, "go", "build", pkg)
	out, text := t.TempDir(), map[string]string{}
	run(t, dir, gobind, "-lang=go,java,objc", "-outdir", out, pkg)
	require.NoError(t, filepath.WalkDir(out, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(path)
		text[filepath.Ext(path)] += string(content)
		return err
	}))
	return text
}

func skipped(text string) (lines []string) {
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "// skipped ") {
			lines = append(lines, line)
		}
	}
	return lines
}

func TestNothingOfTheFacadeIsSkipped(t *testing.T) {
	gobind := run(t, ".", "go", "tool", "-n", "gobind")

	// Gobind wants its own module among the requirements. As an app would, this
	// keeps that out of Sojourn's go.mod with a module beside it.
	mobile := run(t, ".", "go", "list", "-m", "-f", "{{.Path}}@{{.Version}}", "golang.org/x/mobile")
	root, err := filepath.Abs("../..")
	require.NoError(t, err)
	app := t.TempDir()
	run(t, app, "go", "mod", "init", "app")
	run(t, app, "go", "get", mobile)
	run(t, app, "go", "work", "init", ".", root)

	text := bind(t, gobind, app, "github.com/sojourn-engine/sojourn/node/mobile")
	assert.True(t, strings.Contains(text[".java"], "native Peer start("), "the Java has no start")
	assert.True(t, strings.Contains(text[".h"], " MobileStart("), "the Objective-C has no start")
	for extension := range text {
		assert.Empty(t, skipped(text[extension]), extension)
	}
}

func TestWhatIsSkippedIsSeen(t *testing.T) {
	text := bind(t, run(t, ".", "go", "tool", "-n", "gobind"), ".", "./testdata/unbindable")
	for _, extension := range []string{".java", ".h"} {
		found := strings.Join(skipped(text[extension]), "\n")
		for _, name := range []string{"Thing.Labels", "Thing.Names", "Listener.Count", "Total"} {
			assert.Contains(t, found, name, extension)
		}
		assert.NotContains(t, found, "Fine")
	}
}

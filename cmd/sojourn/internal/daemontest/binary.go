package daemontest

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// testsPerCore is above Go's one because these tests mostly wait.
const testsPerCore = 3

var buildDir string

// Main runs a package's tests. Its TestMain must call it.
func Main(m *testing.M) {
	_ = flag.Set("test.parallel", strconv.Itoa(testsPerCore*runtime.GOMAXPROCS(0))) // the command line overrides it
	var err error
	if buildDir, err = os.MkdirTemp("", "sojourn-build"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(buildDir)
	m.Run()
}

// Binary returns the path of the sojourn binary, which it builds once a run.
func Binary(t *testing.T) string {
	t.Helper()
	path, err := build()
	require.NoError(t, err)
	return path
}

// ExamplesBinary is like [Binary], for the program that runs the examples.
func ExamplesBinary(t *testing.T) string {
	t.Helper()
	path, err := buildExamples()
	require.NoError(t, err)
	return path
}

var (
	build         = sync.OnceValues(func() (string, error) { return link("./cmd/sojourn") })
	buildExamples = sync.OnceValues(func() (string, error) { return link("./examples") })
)

func moduleRoot() (string, error) {
	root, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}").Output()
	if err != nil {
		return "", fmt.Errorf("find the module: %w", err)
	}
	return strings.TrimSpace(string(root)), nil
}

func link(program string) (string, error) {
	root, err := moduleRoot()
	if err != nil {
		return "", err
	}
	path, err := linkIn(root, program, filepath.Base(program))
	return path, errors.Join(err, dependOnSources(root))
}

// linkIn builds a program of the module at root, and gives it that name.
func linkIn(root, program, name string) (string, error) {
	path := filepath.Join(buildDir, name)
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	cmd := exec.Command("go", "build", "-ldflags=-s -w", "-buildvcs=false", "-o", path, program)
	cmd.Dir = root
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build the binary: %w\n%s", err, out)
	}
	// Whatever the umask, since a [Shell] runs it as another user.
	return path, errors.Join(rewrite(path), os.Chmod(buildDir, 0o755), os.Chmod(path, 0o755))
}

// rewrite writes a program again in one piece. Linux then caches it in large
// pages, which saves each of its thousand starts a sixth of its page faults.
func rewrite(path string) error {
	program, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	// A child that inherited the open file would keep it from being run.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	return os.WriteFile(path, program, 0o755)
}

// dependOnSources keeps go test from reusing a result after the binary's source
// has changed. Its cache knows only the folders that the test process has read.
func dependOnSources(root string) error {
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, _ error) error {
		if path != root && entry.IsDir() && strings.HasPrefix(entry.Name(), ".") {
			return filepath.SkipDir
		}
		return nil
	})
}

package compat

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var recording = flag.Bool("record", false, "add new promises to the files in docs/promises")

const recordCommand = "go test ./internal/testing/compat ./dpdl ./simulation/internal/scenario ./node ./cmd/sojourn -run Promise -record"

// Check fails the test unless the lines that hold now are those in the named
// file of docs/promises. With the flag -record it first adds those that are new.
func Check(t *testing.T, file string, holding []string) {
	t.Helper()
	if err := compare(filepath.Join(root(t), "docs", "promises", file), holding, *recording); err != nil {
		t.Error(err)
	}
}

// root returns the folder of the module in which the test runs.
func root(t *testing.T) string {
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("the test runs outside a module", err)
	return ""
}

func compare(path string, holding []string, record bool) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	recorded := set(strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' }))
	holding = set(holding)
	broken, added := without(recorded, holding), without(holding, recorded)
	switch {
	case len(broken) > 0:
		// Nothing is recorded, since the new lines may be the other half of the break.
		return errors.Join(
			complain(broken, "- ", "this change breaks what %s promises to users. Keep the old beside the new", path),
			complain(added, "+ ", "these are new"))
	case record && len(added) > 0:
		return os.WriteFile(path, []byte(strings.Join(holding, "\n")+"\n"), 0o644)
	}
	return complain(added, "+ ", "%s lacks these. If they are meant to last for ever, run %q", path, recordCommand)
}

func complain(lines []string, mark, format string, args ...any) error {
	if len(lines) == 0 {
		return nil
	}
	return fmt.Errorf("%s:\n%s%s", fmt.Sprintf(format, args...), mark, strings.Join(lines, "\n"+mark))
}

func set(lines []string) []string { return slices.Compact(slices.Sorted(slices.Values(lines))) }

func without(lines, sorted []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool {
		_, found := slices.BinarySearch(sorted, line)
		return found
	})
}

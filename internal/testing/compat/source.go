package compat

import (
	"go/build"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"
)

// Quoted returns the texts that match a pattern in the source of packages.
func Quoted(t *testing.T, pattern string, dirs ...string) (words []string) {
	quoted := regexp.MustCompile(`"(` + pattern + `)"`)
	for _, dir := range dirs {
		pkg, err := build.ImportDir(dir, 0)
		require.NoError(t, err)
		for _, name := range pkg.GoFiles {
			source, err := os.ReadFile(filepath.Join(dir, name))
			require.NoError(t, err)
			for _, match := range quoted.FindAllSubmatch(source, -1) {
				words = append(words, string(match[1]))
			}
		}
	}
	return set(words)
}

package node_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/promise"
	"github.com/sojourn-engine/sojourn/node"
)

// quotedWords returns the texts that match a pattern in the source of packages.
func quotedWords(t *testing.T, pattern string, dirs ...string) (words []string) {
	quoted := regexp.MustCompile(`"(` + pattern + `)"`)
	for _, dir := range dirs {
		files, err := os.ReadDir(dir)
		require.NoError(t, err)
		for _, file := range files {
			if name := file.Name(); strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") {
				source, err := os.ReadFile(filepath.Join(dir, name))
				require.NoError(t, err)
				for _, match := range quoted.FindAllSubmatch(source, -1) {
					words = append(words, string(match[1]))
				}
			}
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(words)))
}

func TestMetricPromises(t *testing.T) {
	promise.Check(t, "metrics.txt", quotedWords(t, `sojourn_\w+`, "."))
}

// anyName stands for a key that the user chooses, and is no key of the parser's.
const anyName = "NAME"

func refusesKey(path []string, key string) bool {
	text := fmt.Sprintf("{%q: null}", key)
	for _, outer := range slices.Backward(path) {
		text = fmt.Sprintf("{%q: %s}", outer, text)
	}
	_, err := node.ParseConfig([]byte(text))
	return err != nil && strings.Contains(err.Error(), fmt.Sprintf("unknown key %q", key))
}

// keysBelow asks the parser which of the candidates it knows below a path.
func keysBelow(candidates []string, path ...string) (keys []string) {
	if !refusesKey(path, anyName) {
		if path = append(slices.Clip(path), anyName); !refusesKey(path, anyName) {
			return nil
		}
	}
	for _, key := range candidates {
		if !refusesKey(path, key) {
			below := append(slices.Clip(path), key)
			keys = append(append(keys, strings.Join(below, ".")), keysBelow(candidates, below...)...)
		}
	}
	return keys
}

func TestConfigPromises(t *testing.T) {
	// The verbs of a service are named with the journal.
	promise.Check(t, "config.txt", keysBelow(quotedWords(t, `[a-z][\w-]*`, ".", "../internal/agent")))
}

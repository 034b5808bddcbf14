package compat

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"
)

// A Language is described by asking its reader, whose errors quote the keys and
// the words that it refuses.
type Language struct {
	Candidates []string // at least its keys and words
	Read       func(document []byte) error
}

// Nonsense is no key, and no word of an enumeration.
const Nonsense = "NONSENSE"

// here marks the map that a document is about.
const here = "HERE"

// Keys returns the promises of the map that has the key HERE in a YAML document:
// the keys that it takes, and their words.
func (l Language) Keys(t *testing.T, place, document string) (lines []string) {
	var root any
	require.NoError(t, yaml.Unmarshal([]byte(document), &root), place)
	marked := findMarked(root)
	require.NotNil(t, marked, place)
	delete(marked, here)
	given := maps.Clone(marked)
	refusal := func(word string, keys ...string) string {
		clear(marked)
		maps.Copy(marked, given)
		for _, key := range keys {
			if word != "" || marked[key] == nil {
				marked[key] = cmp.Or(word, "x")
			}
		}
		text, err := json.Marshal(root)
		require.NoError(t, err)
		return fmt.Sprint(l.Read(text))
	}
	require.Contains(t, refusal("", Nonsense), strconv.Quote(Nonsense), "%s takes any key", place)
	unknown := func(refusal, key string) bool { return strings.Contains(refusal, "unknown key "+strconv.Quote(key)) }
	// A key may make the map another kind of thing, to which its own keys are foreign.
	displaces := func(refusal string) bool {
		return slices.ContainsFunc(slices.Collect(maps.Keys(given)), func(key string) bool { return unknown(refusal, key) })
	}
	candidates := slices.Clone(l.Candidates)
	if all := refusal("", candidates...); !displaces(all) { // most need no reading of their own
		candidates = slices.DeleteFunc(candidates, func(key string) bool { return unknown(all, key) })
	}
	for _, key := range candidates {
		if own := refusal("", key); !strings.Contains(own, strconv.Quote(key)) && !displaces(own) {
			at := place + ": " + key
			lines = append(append(lines, at), l.Words(at, func(word string) string { return refusal(word, key) })...)
		}
	}
	return lines
}

func findMarked(v any) map[string]any {
	children, _ := v.([]any)
	if m, isMap := v.(map[string]any); isMap {
		if _, marked := m[here]; marked {
			return m
		}
		children = slices.Collect(maps.Values(m))
	}
	for _, child := range children {
		if found := findMarked(child); found != nil {
			return found
		}
	}
	return nil
}

var aboutNonsense = regexp.MustCompile(`.*"` + Nonsense + `".*`)

// Words returns the words that the reader offers in place of nonsense, and then
// takes. The function gives its error for a word.
func (l Language) Words(at string, refusal func(word string) string) (lines []string) {
	offer := aboutNonsense.FindString(refusal(Nonsense))
	for _, word := range strings.FieldsFunc(offer, func(r rune) bool { return r == ' ' || r == ',' }) {
		if slices.Contains(l.Candidates, word) && !strings.Contains(strings.ToUpper(refusal(word)), strings.ToUpper(strconv.Quote(word))) {
			lines = append(lines, fmt.Sprintf("%s may be %q", at, word))
		}
	}
	return lines
}

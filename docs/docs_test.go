package docs

import (
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/load"
	"github.com/sojourn-engine/sojourn/process"
)

var (
	fence       = regexp.MustCompile("(?ms)^( *)```(\\w*)\n(.*?)^ *```$")
	codeSpan    = regexp.MustCompile("`[^`\n]*`")
	link        = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

func pages(t *testing.T) []string {
	paths, err := filepath.Glob("*.md")
	require.NoError(t, err)
	return append(paths, "../README.md")
}

func read(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func TestDefinitionsCompile(t *testing.T) {
	found := 0
	for _, page := range pages(t) {
		text := read(t, page)
		for _, at := range fence.FindAllStringSubmatchIndex(text, -1) {
			language, block := text[at[4]:at[5]], text[at[6]:at[7]]
			if language != "yaml" || !strings.HasPrefix(strings.TrimSpace(block), "dpdl:") {
				continue
			}
			found++
			// Blank lines in front make each problem's line that of the page.
			padding := strings.Repeat("\n", strings.Count(text[:at[6]], "\n"))
			graph, err := load.Definition([]byte(padding+block), process.Limits{})
			if assert.NoError(t, err, page) {
				assert.Empty(t, graph.Warnings, page)
			}
		}
	}
	assert.NotZero(t, found)
}

// anchors returns the fragments that GitHub gives to the headings of a page.
func anchors(text string) (all []string) {
	for _, match := range heading.FindAllStringSubmatch(fence.ReplaceAllString(text, ""), -1) {
		all = append(all, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return all
}

func TestRelativeLinksResolve(t *testing.T) {
	found := 0
	for _, page := range pages(t) {
		prose := codeSpan.ReplaceAllString(fence.ReplaceAllString(read(t, page), ""), "")
		for _, match := range link.FindAllStringSubmatch(prose, -1) {
			target, err := url.Parse(match[1])
			if !assert.NoError(t, err, page) || target.IsAbs() {
				continue
			}
			found++
			path := page
			if target.Path != "" {
				path = filepath.Join(filepath.Dir(page), target.Path)
			}
			_, err = os.Stat(path)
			if assert.NoError(t, err, page) && target.Fragment != "" && filepath.Ext(path) == ".md" {
				assert.Contains(t, anchors(read(t, path)), target.Fragment, "%s links to %s", page, match[1])
			}
		}
	}
	assert.NotZero(t, found)
}

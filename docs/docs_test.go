package docs

import (
	"net/url"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/testing/manual"
)

const checkout = ".."

var (
	codeSpan    = regexp.MustCompile("`[^`\n]*`")
	link        = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

func pages(t *testing.T) []manual.Page {
	all, err := manual.Read(checkout)
	require.NoError(t, err)
	require.NotEmpty(t, all)
	return all
}

// anchors returns the fragments that GitHub gives to the headings of a page.
func anchors(page manual.Page) (all []string) {
	for _, match := range heading.FindAllStringSubmatch(page.Prose, -1) {
		all = append(all, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return all
}

func TestRelativeLinksResolve(t *testing.T) {
	byPath, inReadme := map[string]manual.Page{}, map[string]bool{}
	for _, page := range pages(t) {
		byPath[page.Path] = page
	}
	for _, page := range byPath {
		for _, match := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(page.Prose, ""), -1) {
			target, err := url.Parse(match[1])
			if !assert.NoError(t, err, page.Path) || target.IsAbs() {
				continue
			}
			file := page.Path
			if target.Path != "" {
				file = path.Join(path.Dir(page.Path), target.Path)
			}
			inReadme[file] = inReadme[file] || page.Path == "README.md"
			_, err = os.Stat(path.Join(checkout, file))
			if assert.NoError(t, err, page.Path) && target.Fragment != "" {
				assert.Contains(t, anchors(byPath[file]), target.Fragment, "%s links to %s", page.Path, match[1])
			}
		}
	}
	for file := range byPath {
		assert.True(t, inReadme[file] || path.Dir(file) != "docs", "the README does not lead to %s", file)
	}
}

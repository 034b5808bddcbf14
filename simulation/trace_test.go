package simulation

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/net/html"
)

const unruly = `
peers:
  - {name: "<script>alert(1)</script>"}
  - {name: shop, services: {book: {undo: true}}}
  - {name: bank, services: {pay: {undo: true}}}
processes:
  peer: "<script>alert(1)</script>"
  definition:
    dpdl: 1
    name: sale
    steps: [{id: both, parallel: [[{id: a, call: book}], [{id: b, call: pay}]]}, {id: c, call: pay}]
rules: {step: c, does: refuse, reason: "</title></svg><img src=x>\e[2J"}
actions: {kind: crash, trigger: {step: a}}
`

func TestTimeline(t *testing.T) {
	t.Parallel()
	var page strings.Builder
	require.NoError(t, parse(t, unruly).Trace(1).WriteHTML(&page))
	root, err := html.Parse(strings.NewReader(page.String()))
	require.NoError(t, err)
	var drawn, texts []string
	for n := range root.Descendants() {
		if n.Type == html.TextNode {
			texts = append(texts, n.Data)
			continue
		}
		assert.NotContains(t, []string{"script", "img", "link"}, n.Data)
		for _, a := range n.Attr {
			if a.Key == "class" {
				drawn = append(drawn, n.Data+"."+a.Val)
			}
		}
	}
	assert.Subset(t, drawn, []string{"g.agent", "g.clone", "g.fault", "g.undo", "rect.fault", "rect.undo"})
	assert.Subset(t, texts, []string{"<script>alert(1)</script>", "shop", "bank", "undo a (book)"})
}

func TestTimelineShowsOutcomesAndViolationsAsText(t *testing.T) {
	t.Parallel()
	var page strings.Builder
	require.NoError(t, parse(t, unruly+`expect: {waiting: "<i>&lt;%d"}`).Trace(1).WriteHTML(&page))
	assert.Regexp(t, `<p>  error: .*&lt;/title&gt;&lt;/svg&gt;&lt;img src=x&gt;\\x1b\[2J</p>`, page.String())
	assert.Regexp(t, `Violation, expect: .*&lt;i&gt;&amp;lt;%d`, page.String())
	assert.NotContains(t, page.String(), "\x1b")
	assert.NotContains(t, page.String(), "%!", "a format and its values do not fit")
}

func TestTextTraceIsSafeForATerminal(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	require.NoError(t, parse(t, unruly).Trace(1).WriteText(&text))
	assert.Contains(t, text.String(), "do c: refused: </title>")
	assert.NotContains(t, text.String(), "\x1b")
}

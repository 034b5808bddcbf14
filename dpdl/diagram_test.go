package dpdl_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/dpdl"
)

const drawn = `dpdl: 1
name: a "small" one
steps:
  - id: pick
    choose:
      - {when: 'size < "\\"', steps: {id: pay, call: debit, undo: {id: refund, call: credit}}}
  - {id: end, call: ship, if: a && b}
transactions: [{id: t, type: SEQUENCE, steps: [pay, end]}]
`

func TestMermaid(t *testing.T) {
	assert.Equal(t, `flowchart TD
  n1(["start"])
  n2(["end"])
  n9["end<br/>call ship<br/>if a #38;#38; b"]
  n10[["SEQUENCE t"]]
  subgraph g3 ["pick"]
    n4{{"choose"}}
    n5(["end pick"])
    n6["pay<br/>call debit"]
    subgraph g7 ["undo pay"]
      n8["refund<br/>call credit"]
    end
  end
  n6 -.->|"undo"| n8
  n4 -->|"size #60; #34;#92;#92;#34;"| n6
  n6 --> n5
  n4 -->|"otherwise"| n5
  n1 --> n4
  n9 --> n2
  n10 -.-> n6
  n10 -.-> n9
  n5 --> n9
`, write(t, parse(t, drawn), dpdl.Mermaid))
}

func TestDot(t *testing.T) {
	text := write(t, parse(t, drawn), dpdl.Dot)
	for _, want := range []string{
		`label="a \"small\" one";`,
		"subgraph cluster_3 {\n    label=\"pick\";",
		`n9 [shape=box, label="end\ncall ship\nif a &amp;&amp; b"];`,
		`n4 -> n6 [label="size < \"\\\\\""];`,
		"n10 -> n6 [style=dashed];",
	} {
		assert.Contains(t, text, want)
	}
}

func TestUsersTextStaysInLabels(t *testing.T) {
	const mermaidLabel, dotLabel = `"([^"<>&;#|\x60\x00-\x1f]|#\d+;|<br/>)+"`, `"([^"\\\x00-\x1f]|\\["\\n])+"`
	grammars := map[dpdl.Format]string{
		dpdl.Mermaid: `^ *(flowchart TD|end|subgraph g\d+ \[L\]|n\d+[\[({]+L[\])}]+|n\d+ -\.?->(\|L\|)? n\d+)$`,
		dpdl.Dot: `^ *(digraph process \{|\}|labelloc=t;|label=L;|subgraph cluster_\d+ \{|n\d+ \[shape=\w+, label=L\];|` +
			`n\d+ -> n\d+( \[(label=L)?(, )?(style=dashed)?\])?;)$`,
	}
	for f, label := range map[dpdl.Format]string{dpdl.Mermaid: mermaidLabel, dpdl.Dot: dotLabel} {
		grammar := regexp.MustCompile(strings.ReplaceAll(grammars[f], "L", label))
		for seed := range seeds {
			for line := range strings.Lines(write(t, definitions.Example(seed), f)) {
				require.Regexp(t, grammar, strings.TrimSuffix(line, "\n"))
			}
		}
	}
}

func TestTransitionFromALaterBranchIsDrawn(t *testing.T) {
	text := write(t, parse(t, "{dpdl: 1, steps: {id: p, parallel: [{id: a, call: x, after: b}, {id: b, call: y}]}}"), dpdl.Mermaid)
	assert.Contains(t, text, `n6["a<br/>call x"]`)
	assert.Contains(t, text, "n7 --> n6")
}

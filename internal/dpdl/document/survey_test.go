package document

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/sojourn-engine/sojourn/process"
)

// parsedValues counts as a survey does. It reports false for what no file here may have.
func parsedValues(y *yaml.Node) (count int, usable bool) {
	count, usable = 1, y.Style&yaml.TaggedStyle == 0 || y.Tag == "!!str" && y.Kind == yaml.ScalarNode
	for i, child := range y.Content {
		inside, fine := parsedValues(child)
		if isKey := y.Kind == yaml.MappingNode && i%2 == 0; isKey {
			inside, fine = 0, fine && child.Kind != yaml.MappingNode && child.Kind != yaml.SequenceNode
		}
		count, usable = count+inside, usable && fine
	}
	return count, usable
}

// If the survey took text for punctuation, or the reverse, its count would be off. Here
// all brackets get shields, which must change nothing.
func FuzzTheSurveyCountsWhatTheParserBuilds(f *testing.F) {
	for _, seed := range []string{
		"a: &x {b: [1, 2.5, ~], 'c''': \"\\\"]\"}\nc: {<<: *x}\n", "- a: |2-\n     [x,\n\n    - y\n  b: c\n   - d, [e\n- >\n  f: g\n-\n",
		"{\"a\":1, b:, c, [d: e]: f}", "[a: b, {c: d}, 'e': f, g:h, # i, [\n j]", "a: b #c, d\n#- e\nf:\n- g\n- - h\n  - i: j\n    k:\n",
		"%YAML 1.1\n--- [a,\n b]\n...\n", "a: !!str b, c\n&d e: http://f/[g]\nh: \"i\n  - j\"\n",
		"- [[a], &b {c: [d,\n    [e]]}, *b]\n- &f [g]\n- h:\n    {i: j,\n k: l}\n", "# a\n  {b: [[c]],\n\td: e}",
	} {
		f.Add(seed)
	}
	f.Fuzz(requireAgreement)
}

// Most strings of bytes are no YAML, and far more of these are.
func TestTheSurveyOnJumbledTokens(t *testing.T) {
	tokens := []string{
		"a", "b c", "1", "é", ": ", ":", "- ", "-", "? ", ",", ", ", "[", "]", "{", "}", "[a]", "{a: b}", "k: ", "\n", "\n", "\n ", "\n  ", "\n   ", " ", "\t",
		"'", `"`, "'x'", `"y"`, `\`, " #", "#", "|", ">2", "|-\n", "&x ", "*x", "!!str ", "---", "...",
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 30_000 {
		var text strings.Builder
		for range 1 + random.IntN(12) {
			text.WriteString(tokens[random.IntN(len(tokens))])
		}
		requireAgreement(t, text.String())
	}
}

func requireAgreement(t *testing.T, text string) {
	found, err := surveyYAML(text, process.LimitError{Max: 4 << 20}, 0)
	if err != nil || !isUTF8([]byte(text)) || strings.ContainsFunc(text, func(r rune) bool { return !printable(r) || r == '\ufeff' }) {
		return
	}
	root, err := compose(text, nil)
	if err != nil {
		return
	}
	want, usable := parsedValues(root)
	if !usable || root.Kind == yaml.ScalarNode {
		return
	} else if strings.Contains(text, "?") {
		assert.LessOrEqual(t, found.values, want, "%q", text) // a key after "?" needs no colon, and is then not counted
	} else {
		assert.Equal(t, want, found.values, "%q", text)
	}
	assert.Zero(t, found.strays, "%q", text)
	shielded, err := compose(text, found.shields)
	if assert.NoError(t, err, "%q", text) {
		assert.Equal(t, outline(root), outline(shielded), "%q", text)
	}
}

func outline(y *yaml.Node) string {
	text := fmt.Sprintf("(%d:%d %v %q &%s", y.Line, y.Column, y.Kind, y.Value, y.Anchor)
	if isBlank(y) {
		text = "(" // it has no place of its own
	}
	for _, child := range y.Content {
		text += outline(child)
	}
	return text + ")"
}

func TestAShieldKeepsThePlacesOfMistakes(t *testing.T) {
	for _, text := range []string{"  {a: [b}", "[[a], [b: c: d]]", "- [a,\n   [b], 'c", "[a]\n[b]"} {
		found, err := surveyYAML(text, process.LimitError{}, 0)
		require.NoError(t, err)
		require.NotEmpty(t, found.shields)
		_, want := compose(text, nil)
		require.Error(t, want)
		_, err = compose(text, found.shields)
		assert.Equal(t, want, err, text)
	}
}

func TestSlips(t *testing.T) {
	read := func(text string) (process.Problems, error) {
		var r Reader
		root, err := r.Parse([]byte(text))
		if err != nil {
			return nil, err
		}
		r.ValueLike(root, map[string]any{"text": ""})
		return r.Warnings(), r.Err()
	}
	for text, want := range map[string]string{
		"{a: Thanks, see you soon}": `1:13: the comma ends the value "Thanks"`,
		"a: {b: 1, c:2}":            `1:11: "c:2" is read as one key`,
		"a: Order #12 is late":      `1:10: "#12 is late" is read as a comment`,
		"a: #ff0000":                `1:4: "#ff0000" is read as a comment`,
		"a: [cut, -f1,2]":           `1:13: this comma parts two items`,
		"a: &co Ltd":                `1:4: "&co" is read as an anchor`,
		"a: 01067":                  `1:4: a: "01067" is read as 1067;`,
		"a: [+15550100]":            `1:5: "+15550100" is read as 15550100;`,
		"a: 0x1F":                   `is read as 31;`,
		"a: 12e4":                   `is read as 120000;`,
		"a: 0.12345678901234567891": `is read as 0.12345678901234568;`,
		"text: 1.10":                `is read as 1.1;`,
		"text: TRUE":                `is read as true;`,
	} {
		warnings, err := read(text)
		require.NoError(t, err)
		require.Len(t, warnings, 1, text)
		assert.Contains(t, warnings[0].String(), want)
	}
	for text, want := range map[string]string{
		`{"order": {"amount": 12,50}}`: `1:24: the comma cuts "12,50" in two`,
		"a: {b: 1,000.5, c: 2}":        `the comma cuts "1,000.5" in two`,
		`{"a": 9007199254740993.0}`:    `1:7: a: "9007199254740993.0" has more digits than a number can hold`,
	} {
		_, err := read(text)
		assert.ErrorContains(t, err, want)
	}
	for _, text := range []string{
		"{a, b}", `{a: "Thanks, see you", b: '01067', c: "#1"}`, "a: Thanks, see you", "a: [1,2,3]", "a: [[1,2], [3,4]]", "[&a b, *a]", "{a: 1,2: b}", "{a: 1, b: , c:}", "{a: 1,}",
		"a: 1 # one", "a: #no value yet", "a: C#", "a: |\n  b #c", "a: [0, 0.5, -0.5, 12.50, 1e3, 1e-06, 1.5e10]", "text: 5",
	} {
		warnings, err := read(text)
		assert.NoError(t, err, text)
		assert.Empty(t, warnings, text)
	}
}

func TestAKeyThatACommaHasMadeIsExplained(t *testing.T) {
	var r Reader
	root, err := r.Parse([]byte("{fail: Sorry, none left}"))
	require.NoError(t, err)
	r.Keys(root, "fail")
	assert.ErrorContains(t, r.Err(), `unknown key "none left"; the comma ends the value "Sorry"`)
}

package document_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/process"
)

var defaults = process.Limits{}

func value(text string) (any, error) {
	root, err := document.Parse([]byte(text), defaults)
	if err != nil {
		return nil, err
	}
	var r document.Reader
	v := r.Value(root)
	return v, r.Err()
}

type object = map[string]any

func TestValues(t *testing.T) {
	for text, want := range map[string]any{
		"": nil, "# note": nil, "~": nil, `"null"`: "null", "True": true, "no": "no", "on": "on",
		"010": int64(10), "0o10": int64(8), "0xFF": int64(255), "-5": int64(-5), "1_000": "1_000", "0b1": "0b1", "12:30": "12:30",
		"-9223372036854775808": int64(math.MinInt64), "18446744073709551615": uint64(math.MaxUint64),
		"1.0": 1.0, "1e3": 1000.0, "2026-12-20": "2026-12-20", "!!str 5": "5", "|\n  5\n": "5\n", "a ! b": "a ! b",
		"%YAML 1.2\n---\na\n...\n": "a", "---\na\n---\n": "a",
		"{\n\t\"a\"\n: [\"\\ud83d\\ude00\\/\", null, \"1\", 1]}": object{"a": []any{"😀/", nil, "1", int64(1)}},
		"[&a {x: 1}, *a]": []any{object{"x": int64(1)}, object{"x": int64(1)}},
		"{<<: [{a: p, b: p}, {b: q, c: q}], a: own, '<<': text}": object{"a": "own", "b": "p", "c": "q", "<<": "text"},
	} {
		got, err := value(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
}

func laughs() string {
	text := "- &a0 ha\n"
	for i := range 100 {
		text += fmt.Sprintf("- &a%d [*a%d, *a%[2]d]\n", i+1, i)
	}
	return text
}

func TestMistakesNameTheirPlaceAndCause(t *testing.T) {
	deep := func(n int, inner string) string { return strings.Repeat("[", n) + inner + strings.Repeat("]", n) }
	for _, c := range [][2]string{
		{"a:\n\tb: 1", "2:1: this line is indented with a tab"},
		{"a:\n  b: 1\n\tc: 2", "3:1: this line is indented with a tab"},
		{"a: 1\nb: 2\na: 3", `3:1: the key "a" is repeated; it is first on line 1`},
		{`{"é": 1, "é": 2}`, `1:10: the key "é" is repeated`},
		{"a:\u00a01\nb: 2", "1:3: this is a no-break space"},
		{"```yaml\na: 1", "1:1: this line is a Markdown fence"},
		{"a: 'x \u2028y'", `1:7: the control character U+2028 must be written "\u2028"`},
		{"a: 1\n---\nb: 2", "2:1: a second document starts here"},
		{"{\"a\": 1}\n{\"a\": 2}", "2:1: a second document starts here"},
		{`["\ud83d"]`, `1:3: \ud83d is only half of a character`},
		{"a: \"x\nb: 1", "1:4: this quote is never closed"},
		{"a: {b: ${x}}", "1:9: inside {…} or […], text with ${…} needs quotes"},
		{"a: [1, 2\nb: 3", "2:2: did not find expected ',' or ']' for the bracket at 1:4"},
		{"if: x ? y : z", `1:11: unexpected ":"`},
		{"a: 1\nb\nc: 2", `2:1: expected "key: value"`},
		{"if: !paid", "1:5: YAML reads this as a tag"},
		{"é: ! paid", "1:4: YAML reads this as a tag"},
		{"if: !(a && b)", "1:5: YAML reads this as a tag"},
		{"[a]: 1", "1:1: a key must be text, not a list"},
		{"<<: 1", "1:5: <<: expected a map"},
		{"&a [*a]", "1:5: the alias *a is inside its own anchor"},
		{"a: *b", "1:4: unknown anchor"},
		{"a: \x1b", "1:4: the control character U+001B"},
		{"a: 1\nb: caf\xe9", "2:7: byte 0xE9 is not UTF-8"},
		{"\xff\xfea\x00\x00\xd8", "1:2: the UTF-16 text breaks off"},
		{"a: 18446744073709551616", "1:4: a: \"18446744073709551616\" does not fit in 64 bits"},
		{"a: .nan", "is not a finite number"},
		{deep(65, "a"), "over the limit nesting (64)"},
		{deep(1000, "1"), "over the limit nesting (64)"},
		{deep(100_000, ""), "over the limit nesting"},
		{"- [" + strings.Repeat("[],", 200_000), "1:589825: the YAML has more than 393216 of the marks"},
		{"- &a " + deep(200, "") + "\n- " + deep(200, "*a"), "2:203: the document is over the limit nesting (64)"},
		{laughs(), "more than 262144 values, which take too much memory"},
		{"- &a " + strings.Repeat("x", 1<<20) + strings.Repeat("\n- *a", 4), "what the aliases stand for is over the limit definitionBytes"},
		{strings.Repeat(" ", 4<<20+1), "1:1: the file is over the limit definitionBytes"},
	} {
		_, err := value(c[0])
		var problems process.Problems
		if assert.ErrorAs(t, err, &problems, c[1]) && assert.Len(t, problems, 1) {
			assert.Contains(t, problems[0].String(), c[1])
		}
	}
}

func TestMarksInTextDoNotCount(t *testing.T) {
	const most = 98_304
	parse := func(text string) error {
		_, err := document.Parse([]byte(text), process.Limits{DefinitionBytes: 1 << 20})
		return err
	}
	commas := strings.Repeat(",", most+1)
	block := "- a: |\n    x: [" + commas + "\n\n     - y\n  b: ${x in ['a, b']}\n"
	root, err := document.Parse([]byte(block), process.Limits{DefinitionBytes: 1 << 20})
	require.NoError(t, err)
	assert.Equal(t, "x: ["+commas+"\n\n - y\n", root.Children[0].Get("a").Text)
	for _, text := range []string{
		`a: {b: "\"` + commas + `", c: 'it''s,'}`, "a: 1 # " + commas, "a: " + strings.Repeat("1:", most+1) + "1",
	} {
		assert.NoError(t, parse(text), "%.20s", text)
	}
	assert.ErrorContains(t, parse(block+"  c: 'open"), "6:6: this quote is never closed")

	list := strings.Repeat("[],", most/2+1)
	for _, onlySeemsText := range []string{
		"# a: |\n  [" + list + "]", `a: [b - "` + list + `"]`, "- a: |\n    b\n  c: [" + list + "]",
	} {
		assert.Regexp(t, `more than 98304 of the marks .* as JSON.* definitionBytes \(1048576\)`, parse(onlySeemsText), "%.20s", onlySeemsText)
	}
}

func TestNames(t *testing.T) {
	root, err := document.Parse([]byte("e\u0301: [o\u0308]\né: u\u0308"), defaults)
	require.NoError(t, err)
	var r document.Reader
	assert.Equal(t, []string{"ö"}, r.Names(root.Children[0]))
	assert.Equal(t, "ü", r.Name(root.Children[1]))
	assert.Equal(t, "u\u0308", r.Value(root.Children[1]), "data stays as it is")
	assert.Equal(t, "é", r.Named(root)[0].Key)
	assert.EqualError(t, r.Err(), `2:1: the key "é" is repeated, with its accents typed in another way`)
}

func TestReader(t *testing.T) {
	root, err := document.Parse([]byte("one: 007\nmany: [a, ~, [b]]\nblank:\ncount: '5'\n"), defaults)
	require.NoError(t, err)
	var r document.Reader
	assert.Equal(t, []string{"007"}, r.Strings(root.Get("one")))
	assert.Equal(t, 7, r.Int(root.Get("one")))
	assert.Zero(t, r.Duration(root.Get("blank")))
	assert.Zero(t, r.String(root.Get("absent").Get("deeper")))
	require.NoError(t, r.Err())

	assert.Zero(t, r.Int(root.Get("count")))
	assert.Equal(t, []string{"a"}, r.Strings(root.Get("many")))
	assert.False(t, r.Keys(root, "one", "many", "count"))
	assert.EqualError(t, r.Err(), `2:11: expected text, found nothing
2:14: expected text, found a list
3:1: unknown key "blank"; the keys here are one, many, count
4:8: count: expected a whole number, found the text "5"`)
}

func repeat(format string, size int) string {
	var text strings.Builder
	for i := 0; text.Len() < size; i++ {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestProblemsAreBounded(t *testing.T) {
	root, err := document.Parse([]byte(repeat("k%d: 1\n", 50_000)), defaults)
	require.NoError(t, err)
	var r document.Reader
	r.Keys(root, "name")
	assert.Len(t, r.Err(), 1001)
	assert.ErrorContains(t, r.Err(), "too many problems")
}

// Each shape has made some YAML parser quadratic.
func BenchmarkLargest(b *testing.B) {
	const size = 4<<20 - 1000
	for _, c := range [][2]string{
		{"wide map", repeat("k%d: 1\n", size)},
		{"blank values", repeat("k%d:\n", size)},
		{"one line", "[" + repeat("%7d, ", size) + "]"},
		{"one line of JSON", "[" + repeat("%d,", size) + "0]"},
		{"deep and wide", strings.Repeat("[", 300) + repeat("%7d, ", size) + strings.Repeat("]", 300)},
		{"anchors", repeat("- &a%d x\n- *a%[1]d\n", size)},
		{"comments", repeat("- a # %d\n#\n", size)},
	} {
		b.Run(c[0], func(b *testing.B) {
			b.SetBytes(int64(len(c[1])))
			for b.Loop() {
				_, err := document.Parse([]byte(c[1]), defaults)
				require.NoError(b, err)
			}
		})
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"a: &x {b: [1, 2.5, ~]}\nc: {<<: *x}\nd: |\n  text\n", `{"a": ["\ud83d\ude00", true]}`, "- - ! a\n\t- 'b",
		inUTF16(binary.BigEndian, "a: 1"), "<?xml encoding='sjis'?>\x82", "%YAML 1.2\n--- !!str a",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := value(string(data)); err != nil {
			requirePlaces(t, err)
		}
	})
}

func requirePlaces(t *testing.T, err error) {
	var problems process.Problems
	require.ErrorAs(t, err, &problems)
	for _, p := range problems {
		require.Regexp(t, `^[1-9]\d*:[1-9]\d*: [^\x00-\x1f]+$`, p.String())
	}
}

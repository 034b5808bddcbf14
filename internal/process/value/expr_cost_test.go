package value

import (
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/process"
)

func largeLookup() func(string) any {
	items, table := make([]any, 10_000), map[string]any{}
	for i := range items {
		items[i], table[strconv.Itoa(i)] = int64(i), true
	}
	variables := map[string]any{
		"text": strings.Repeat("a", 1<<20), "items": items, "table": table,
		"words": slices.Repeat([]any{"word"}, 10_000),
	}
	return func(name string) any { return variables[name] }
}

func TestCostBoundsWork(t *testing.T) {
	// shared is small in memory, and 2^50 items to whatever walks it.
	shared := "[1]" + strings.Repeat(".map(x, [x, x])", 50)
	lookup := largeLookup()
	for name, src := range map[string]string{
		"string doubling":       "['a']" + strings.Repeat(".map(x, x + x)", 50),
		"bytes doubling":        "[b'a']" + strings.Repeat(".map(x, x + x)", 50),
		"list doubling":         "[[1]]" + strings.Repeat(".map(x, x + x)", 50),
		"nested comprehensions": "items.all(a, items.all(b, items.all(c, true)))",
		"absorbed errors":       "items.exists(a, items.exists(b, 1 / 0 == 1)) || true",
		"map literals":          "items.map(a, items.map(b, {'a': {'b': {}}}))",
		"map ranges":            "items.all(a, table.exists(k, true))",
		"shared equality":       shared + ".all(x, x == x)",
		"shared membership":     shared + ".all(x, x in [x])",
		"shared flatten":        shared + ".flatten(60)",
		"shared format":         "'%s'.format(" + shared + ")",
		"membership":            "items.exists(a, -1 in items)",
		"long keys":             "items.exists(a, table[text])",
		"long literal keys":     "items.map(a, {text: 1})",
		"size of text":          "items.all(a, size(text) > 0)",
		"conversion":            "items.map(a, bytes(text))",
		"replace":               "text.replace('', text)",
		"split":                 "items.map(a, text.split(''))",
		"join":                  "words.join(text)",
		"indexOf":               "(text + text).indexOf(text + 'b')",
		"range":                 "lists.range(999999) + lists.range(999999)",
		"distinct":              "items.distinct()",
		"sort":                  "items.map(a, items.sort())",
		"regex match":           "text.matches('(a?){1000}b')",
		"regex compile":         "items.exists(a, ''.matches('a{1000}' + string(a)))",
		"regex classes":         `items.exists(a, ''.matches(r'[\pL\pN]' + string(a)))`,
		"regex folding":         `items.exists(a, ''.matches(r'(?i)[B-\x{1E942}]' + string(a)))`,
	} {
		t.Run(name, func(t *testing.T) {
			e, err := NewCompiler(process.Limits{}).Expr(src)
			require.NoError(t, err)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err = e.Eval(lookup)
			runtime.ReadMemStats(&after)
			requireOverLimit(t, "expressionCost", err)
			assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(200<<20), "bytes allocated, garbage included")
		})
	}
	_, err := evalExpr(t, shared, process.Limits{ValueBytes: 1 << 16}, lookup)
	requireOverLimit(t, "valueBytes", err)
}

func TestCostAllowsOrdinaryWorkOnLargeData(t *testing.T) {
	lookup := largeLookup()
	for _, src := range []string{
		"size(items.filter(a, a % 2 == 0).map(a, {'n': a * 1.5})) == 5000",
		"items.all(a, items != null && items != [] && a < size(items) && string(a) in table)",
		"items.sortBy(a, -a)[0] == 9999",
		"table.all(k, table[k])",
		"words.all(w, w.matches('^[a-z]+$'))",
		"(text + text).upperAscii().endsWith('A')",
	} {
		got, err := evalExpr(t, src, process.Limits{}, lookup)
		require.NoError(t, err)
		assert.Equal(t, true, got, src)
	}
}

package value

import (
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/process"
)

var sampleVariables = map[string]any{
	"name": "Ada", "qty": int64(4), "price": 2.5, "nothing": nil, "type": "urgent",
	"huge":    uint64(math.MaxUint64),
	"order":   map[string]any{"id": int64(1<<53 + 1), "tags": []any{"a", "b"}},
	"stock":   map[string]any{"e": 0.5, "c": int64(3), "a": int64(1), "d": nil, "b": int64(2)},
	"steps.a": map[string]any{"peer": "north"}, "steps.b-c": map[string]any{"peer": "south"},
}

func sampleLookup(name string) any { return sampleVariables[name] }

func evalExpr(t require.TestingT, src string, limits process.Limits, lookup func(string) any) (any, error) {
	e, err := NewCompiler(limits).Expr(src)
	require.NoError(t, err)
	return e.Eval(lookup)
}

var exprResults = map[string]any{
	`1 + 0.5`:                       1.5,
	`price * qty`:                   10.0,
	`[7 / 2, 7 / 2.0, -7 % 2]`:      []any{int64(3), 3.5, int64(-1)},
	`[-price, -qty, -2u, 5 % 1.5]`:  []any{-2.5, int64(-4), int64(-2), 0.5},
	`1 == 1.0 && qty > price`:       true,
	`order.id + 2`:                  int64(1<<53 + 3),
	`order.id > 9007199254740992.0`: true,
	`huge - 1`:                      uint64(math.MaxUint64 - 1),
	`huge - huge - 1`:               int64(-1),
	`9223372036854775807 + 1`:       uint64(1 << 63),
	`nothing == null`:               true,
	`1 / 0 == 1 || true`:            true,
	`qty > 9 ? 1 / 0 : name + '!'`:  "Ada!",
	`type + '!'`:                    "urgent!",
	`type(qty) == int`:              true,

	`steps.a.peer + steps["b-c"].peer`:      "northsouth",
	`[has(order.id), has(order.x)]`:         []any{true, false},
	`order.?a.b.c.d.e.f.g.h.i.orValue(qty)`: int64(4),
	`order.?x.orValue(qty)`:                 int64(4),
	`[order.?x, ?order.?x, ?stock[?'a']]`:   []any{nil, int64(1)},
	`order.?tags.optMap(t, t + ['c'])`:      []any{"a", "b", "c"},
	`optional.of([]).optMap(l, [l+[1], l])`: []any{[]any{int64(1)}, []any{}},
	`order.tags[qty - 3]`:                   "b",
	`'a' in order.tags && 'a' in stock`:     true,

	`stock.map(k, k).join()`:                               "abcde",
	`{'z': 1, 'y': 1, 2: 1, 1: 1}.filter(k, true)`:         []any{int64(1), int64(2), "y", "z"},
	`[0, 1].exists(n, 1 / n == 1)`:                         true,
	`[1, 2].exists_one(n, n > 1) && [1].all(qty, qty < 2)`: true,
	`[1].map(qty, qty + .qty)`:                             []any{int64(5)},
	`[3, 0.5, 2u].sort()`:                                  []any{0.5, int64(2), int64(3)},
	`['bb', 'c', 'aa'].sortBy(s, size(s))`:                 []any{"c", "bb", "aa"},
	`[].sortBy(s, s)`:                                      []any{},
	`[[1], [1]].flatten().distinct()`:                      []any{int64(1)},
	`[math.ceil(price), math.ceil(qty)]`:                   []any{3.0, int64(4)},
	`math.greatest(price, qty, 1)`:                         int64(4),
	`name.upperAscii().replace('D', '-').split('-')`:       []any{"A", "A"},
	`'%.2f for %d'.format([price, qty])`:                   "2.50 for 4",
	`name.matches('(?i)^[a-z]+$')`:                         true,
	`b'hi'`:                                                "aGk=",

	`duration('1d') + duration('24h')`:                        "2d",
	`timestamp('2030-01-01T12:00:00+02:00') + duration('1h')`: "2030-01-01T11:00:00Z",
	`timestamp('2030-01-01T12:00:00Z').getHours('+02:00')`:    int64(14),
}

func TestExprResults(t *testing.T) {
	for src, want := range exprResults {
		got, err := evalExpr(t, src, process.Limits{}, sampleLookup)
		if assert.NoError(t, err) {
			assert.Equal(t, want, got, src)
		}
	}
}

func TestAFieldIsFoundAsTypedOrElseAsAName(t *testing.T) {
	const typed, name = "e\u0301", "\u00e9"
	variables := map[string]any{
		"answer": map[string]any{name: map[string]any{name: int64(1)}},
		"both":   map[string]any{typed: int64(2), name: int64(3)},
	}
	for src, want := range map[string]any{
		"answer.F.F": int64(1), "answer.?F.F.orValue(0)": int64(1), "answer.F.?F.orValue(0)": int64(1), "has(answer.F)": true,
		"both.F": int64(2), "both.F + both." + name: int64(5), "has({}.F)": false, "both.?x.F.orValue(0)": int64(0), "'F' in answer": false,
	} {
		got, err := evalExpr(t, strings.ReplaceAll(src, "F", typed), process.Limits{}, func(name string) any { return variables[name] })
		require.NoError(t, err, src)
		require.Equal(t, want, got, src)
	}
}

func TestExprEvalErrors(t *testing.T) {
	for src, cause := range map[string]string{
		`order.missing`:                         "no such key: missing",
		`stock['a\nb']`:                         `no such key: a\nb`,
		`name + qty`:                            "cannot apply + to string and int",
		`nothing < 1`:                           "cannot apply < to null and int",
		`-name`:                                 "cannot apply - to string",
		`qty && true`:                           "not true or false",
		`price / 0`:                             "division by zero",
		`huge + 1`:                              "does not fit 64 bits",
		`1e308 * 10`:                            "not a finite number",
		`{1: 2}`:                                "must be text",
		`{[1]: 2}`:                              "cannot be of type list",
		`type(1)`:                               "not data",
		`[?stock]`:                              "must be optional",
		`[stock].join()`:                        "list of strings",
		`qty.map(x, x)`:                         "not a list or a map",
		`[1, 'a'].sort()`:                       "have no order",
		`name.matches('(')`:                     "missing closing )",
		`timestamp(0).getHours('Europe/Paris')`: "time zone must be",
	} {
		_, err := evalExpr(t, src, process.Limits{}, sampleLookup)
		assert.ErrorContains(t, err, cause)
		assert.ErrorContains(t, err, fmt.Sprintf("%q", src))
	}
}

func TestExprCompileErrors(t *testing.T) {
	for src, cause := range map[string]string{
		` `:                          "empty",
		`1 +`:                        "ends too early",
		`a = 1`:                      "column 3",
		"a +\n)":                     "line 2, column 1",
		`a.startswith('x')`:          "did you mean startsWith?",
		`now()`:                      "unknown function now",
		`startsWith(a, 'x')`:         "string.startsWith(string)",
		`size()`:                     "not called this way",
		`a.map(x)`:                   "map does not take these arguments",
		`Order{id: 1}`:               "no message types",
		`steps`:                      "steps.ID.peer",
		`steps.a`:                    "steps.ID.peer",
		`steps.a.output`:             "steps.ID.peer",
		`steps[a].peer`:              "steps.ID.peer",
		strings.Repeat("(", 1000):    "250 levels",
		strings.Repeat("a", 1+1<<15): "longer than",
	} {
		_, err := NewCompiler(process.Limits{}).Expr(src)
		if assert.ErrorContains(t, err, cause) {
			assert.NotContains(t, err.Error(), "\n")
		}
	}
}

func TestExprReads(t *testing.T) {
	for src, want := range map[string][]string{
		`z.y + a[b] + a`:                 {"a", "b", "z"},
		`x.map(x, x + y).all(z, z) && z`: {"x", "y", "z"},
		`xs.sortBy(x, math.abs(x))`:      {"xs"},
		`type(a) == list`:                {"a"},
		`size(list)`:                     {"list"},
		`steps.a.peer == steps.b.peer`:   {"steps.a", "steps.b"},
		`xs.map(steps, steps.a.peer)`:    {"xs"},
		`true`:                           nil,
	} {
		e, err := NewCompiler(process.Limits{}).Expr(src)
		require.NoError(t, err)
		assert.Equal(t, want, e.Reads(), src)
	}
}

func TestExprHoldsAndText(t *testing.T) {
	for _, c := range []struct {
		src, text, notBool string
		holds              bool
	}{
		{src: "", holds: true},
		{src: "qty > 1", text: "true", holds: true},
		{src: "qty < 1", text: "false"},
		{src: "name", text: "Ada", notBool: `gives "Ada", not true or false`},
		{src: "nothing", text: "null", notBool: "gives null"},
	} {
		var e *Expr
		if c.src != "" {
			var err error
			e, err = NewCompiler(process.Limits{}).Expr(c.src)
			require.NoError(t, err)
		}
		assert.Equal(t, c.src, e.String())
		text, err := e.Text(sampleLookup)
		require.NoError(t, err)
		assert.Equal(t, c.text, text)
		holds, err := e.Holds(sampleLookup)
		assert.Equal(t, c.holds, holds)
		if c.notBool == "" {
			assert.NoError(t, err)
		} else {
			assert.ErrorContains(t, err, c.notBool)
		}
	}
}

func TestPlainPathsAgreeWithCEL(t *testing.T) {
	word := rapid.OneOf(rapid.SampledFrom([]string{"a", "b", "list"}), rapid.Just("a"), rapid.SampledFrom(strings.Fields("true null in if while steps größe")))
	rapid.Check(t, func(t *rapid.T) {
		src := strings.Join(rapid.SliceOfN(word, 1, 4).Draw(t, "path"), ".")
		v := map[string]any{"a": someValue(2).Draw(t, "a"), "b": someValue(2).Draw(t, "b")}
		lookup := func(string) any { return v }

		// Parentheses change nothing but the route.
		fast, err := NewCompiler(process.Limits{}).Expr(src)
		slow, slowErr := NewCompiler(process.Limits{}).Expr("(" + src + ")")
		require.Equal(t, slowErr == nil, err == nil)
		require.Equal(t, slow.Reads(), fast.Reads())
		got, err := fast.Eval(lookup)
		want, slowErr := slow.Eval(lookup)
		require.Equal(t, slowErr == nil, err == nil)
		require.Equal(t, want, got)
	})
}

func TestExprsAreSharedSafelyAndTheCacheIsBounded(t *testing.T) {
	padding := strings.Repeat("a", formulaCacheBytes/100)
	var wg sync.WaitGroup
	for worker := range 4 {
		wg.Go(func() {
			for i := range 50 {
				_, err := NewCompiler(process.Limits{}).Expr(fmt.Sprint(padding, worker, "_", i))
				assert.NoError(t, err)
				e, err := NewCompiler(process.Limits{}).Expr(`[1, 2].map(x, x * n)[1]`)
				assert.NoError(t, err)
				got, err := e.Eval(func(string) any { return int64(i) })
				assert.NoError(t, err)
				assert.Equal(t, int64(2*i), got)
			}
		})
	}
	wg.Wait()
	formulaCache.Lock()
	defer formulaCache.Unlock()
	held := 0
	for src := range formulaCache.bySource {
		held += len(src)
	}
	assert.LessOrEqual(t, held, formulaCacheBytes)
}

func BenchmarkExpr(b *testing.B) {
	for _, src := range []string{"order.id", "price * qty > 5 && name != ''"} {
		b.Run("eval "+src, func(b *testing.B) {
			e, err := NewCompiler(process.Limits{}).Expr(src)
			require.NoError(b, err)
			for b.Loop() {
				_, err = e.Eval(sampleLookup)
			}
			require.NoError(b, err)
		})
		b.Run("uncached compile "+src, func(b *testing.B) {
			var err error
			for b.Loop() {
				_, err = newFormula(src)
			}
			require.NoError(b, err)
		})
	}
}

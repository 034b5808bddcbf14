package cel_test

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/debug"
	"github.com/google/cel-go/ext"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	celsyntax "github.com/sojourn-engine/sojourn/internal/process/cel"
)

func newEnv(t require.TestingT) *cel.Env {
	env, err := cel.NewEnv(cel.OptionalTypes(), ext.Math(), ext.Lists())
	require.NoError(t, err)
	return env
}

var (
	// Each parser counts depth in its own way, and only cel-go has messages.
	knownDifference  = regexp.MustCompile(`over the limit|no message types`)
	nameOutsideASCII = regexp.MustCompile(`[\pL\pM\p{Nd}]`)
)

// requireAgreement has both parsers refuse src, or both give the same tree.
func requireAgreement(t require.TestingT, env *cel.Env, src string) {
	got, err := celsyntax.Parse(src, env.Macros())
	want, issues := env.Parse(src)
	switch {
	case err != nil && !knownDifference.MatchString(err.Error()):
		require.Error(t, issues.Err(), "%q is refused: %v", src, err)
	case err != nil:
	case issues.Err() != nil:
		foreign := strings.Map(func(r rune) rune {
			if r < utf8.RuneSelf {
				return -1
			}
			return r
		}, src)
		require.Regexp(t, nameOutsideASCII, foreign, "%q is accepted: %v", src, issues.Err())
	default:
		require.Equal(t, debug.ToDebugString(want.NativeRep().Expr()), debug.ToDebugString(got), src)
	}
	if err == nil && !strings.Contains(src, "//") {
		require.Equal(t, len(src), celsyntax.ClosingBrace(src+"} }"), src)
	}
}

var samples = []string{
	`a || b && c || d || e && f && g && h`, `a ? b : c ? d : e`, `a < b <= c in d == e != f > g >= h`, `a - b - c * d / e % f + g`,
	`[-1, - 1, --1, ---1, -1u, -1.5, -.5e3, -a, --a, !a, !!a, !-1, a-1, a - -1, -1.f(), -(1), -9223372036854775808]`,
	`[0, 007, 0x1F, 0xeu, -0x1e, 1U, 1e3, 1E-3, 1.5e+3, true, false, null]`, `9223372036854775808`, `1e999`, `18446744073709551616u`,
	`["a", 'b', """c"d""", '''e` + "\r\n" + `f''', r"\", R'''\''', b"\xff\377é", bR'\n', "\xff\X41\377\u00e9\U0001F600\a\b\f\n\r\t\v\\\"\'\?\` + "`\"]",
	`"\q"`, `b"\u00e9"`, `"\ud800"`, `"\400"`, `"a`, "'a\nb'", `'''a`, `rb"a"`, `"\`,
	"a.b.?c[0][?1].`d-e/f g`.if.f(1, 2) // note\n + .g + .h()", `a.in`, `a.?b()`, `if`, `.`, `f(1,)`, `T{a: 1}`, `-!a`, `!-a`, `a = 1`, "`a`",
	`[[], [,], [1,], [?a, b], {}, {,}, {?a: 1, "b": 2,}]`, `[,1]`, `[1,,]`, `{1}`,
	`has(a.b) && a.all(x, x) && a.exists(x, x) && a.exists_one(x, x) && a.map(x, x) == a.map(x, x, x).filter(x, x)`,
	`a.optMap(x, x).optFlatMap(x, x) + a.sortBy(x, x) + math.least(1, 2, 3) + math.greatest(a) + a.least(1)`,
	`has(a)`, `a.all(1, x)`, `a.all(x)`, `math.least()`, `(1).sortBy(x, x)`,
}

func FuzzAgreesWithCELGo(f *testing.F) {
	env := newEnv(f)
	for _, macro := range env.Macros() {
		require.Contains(f, strings.Join(samples, " "), macro.Function()+"(")
	}
	for _, src := range samples {
		f.Add(src)
	}
	f.Fuzz(func(t *testing.T, src string) {
		if utf8.ValidString(src) {
			requireAgreement(t, env, src)
		}
	})
}

func TestAgreesWithCELGoOnAnyRunOfTokens(t *testing.T) {
	env := newEnv(t)
	tokens := rapid.SampledFrom(strings.Fields(`a a a 1 1 1.5 2u e x r b 'x' ' - - ! + * < in && || ? : . . , ( ) [ ] { } has( .map(a, null`))
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			requireAgreement(t, env, strings.Join(rapid.SliceOfN(tokens, 1, 7).Draw(t, "tokens"), ""))
		}
	})
}

func TestNamesMayBeInAnyScript(t *testing.T) {
	for _, name := range []string{"größe", "gro\u0308ße", "数量", "मूल्य", "السعر", "_1"} {
		assert.True(t, celsyntax.IsName(name), name)
		e, err := celsyntax.Parse(name+"."+name, nil)
		require.NoError(t, err)
		assert.Equal(t, name, e.AsSelect().Operand().AsIdent())
		assert.Equal(t, name, e.AsSelect().FieldName())
	}
	for _, name := range []string{"", "1a", "a-b", "a b", "€", "\u0308o", "in", "while"} {
		assert.False(t, celsyntax.IsName(name), name)
	}
}

func TestMistakesNameTheirPlaceAndCause(t *testing.T) {
	for src, want := range map[string]string{
		`größe = 1`:      "syntax error at column 7: = is not an operator; write ==",
		"a &&\n  b c":    `syntax error at line 2, column 5: expected an operator, found "c"`,
		`[1 2]`:          `syntax error at column 4: expected "]", found "2"`,
		`a + “b”`:        `syntax error at column 5: expected a value, found "“"`,
		`a + 'b`:         "syntax error at column 5: this quote is never closed",
		`'\d'`:           `syntax error at column 1: \d starts no valid escape`,
		`f(1,`:           "syntax error: it ends too early",
		`1 + package`:    "syntax error at column 5: package is a reserved word",
		`a.all(1, true)`: "syntax error at column 3: argument must be a simple name",

		strings.Repeat("(", 251):        "over the limit of 250 levels",
		"a" + strings.Repeat(".b", 250): "over the limit of 250 levels",
	} {
		_, err := celsyntax.Parse(src, newEnv(t).Macros())
		assert.ErrorContains(t, err, want)
	}
	_, err := celsyntax.Parse(strings.Repeat("a || ", 5000)+strings.Repeat("1 + ", 200)+"1", nil)
	assert.NoError(t, err)
}

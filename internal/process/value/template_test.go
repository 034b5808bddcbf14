package value

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/process"
)

func evalTemplate(t require.TestingT, v any, limits process.Limits) (any, error) {
	e, err := CompileTemplate(v, limits)
	require.NoError(t, err)
	return e.Eval(sampleLookup)
}

func TestTemplateStrings(t *testing.T) {
	for src, want := range map[string]any{
		`${qty}`:                        int64(4),
		`${ order.tags }`:               []any{"a", "b"},
		`${nothing}`:                    nil,
		` ${qty}`:                       " 4",
		`${qty}${qty}`:                  "44",
		`${name}: ${price}, ${nothing}`: "Ada: 2.5, null",
		`=${{'b': '<', 'a': [1]}}`:      `={"a":[1],"b":"<"}`,
		`$${qty} is ${qty}`:             "${qty} is 4",
		`$ } { $$ ${'$'}${qty}`:         "$ } { $$ $4",
		`${"}"}${'\'}'}${'${qty}'}`:     "}'}${qty}",
		`${r'\'}${'''a'}'''}${''}`:      `\a'}`,
		"${qty // it's }\n + 1}":        int64(5),
	} {
		got, err := evalTemplate(t, src, process.Limits{})
		require.NoError(t, err, src)
		assert.Equal(t, want, got, src)
	}
}

func TestTemplateStructure(t *testing.T) {
	e, err := CompileTemplate(map[string]any{"${key}": []any{1, "${qty}", "${name}${qty}"}, "z": "$${"}, process.Limits{})
	require.NoError(t, err)
	assert.Equal(t, []string{"name", "qty"}, e.Reads())
	assert.Equal(t, `{"${key}":[1,"${qty}","${name}${qty}"],"z":"$${"}`, e.String())
	_, constant := e.Constant()
	assert.False(t, constant)
	got, err := e.Eval(sampleLookup)
	require.NoError(t, err)
	assert.Equal(t, map[string]any{"${key}": []any{int64(1), int64(4), "Ada4"}, "z": "${"}, got)
}

func TestTemplateErrorsNameThePlace(t *testing.T) {
	for _, c := range []struct {
		v           any
		path, cause string
	}{
		{"${qty", "", "no closing"},
		{"${'}", "", "no closing"},
		{[]any{"${}"}, "0", "empty"},
		{map[string]any{"a": "${qty}", "b": []any{1, map[string]any{"c": "${1 +}"}}, "z": "${"}, "b.1.c", "ends too early"},
		{struct{}{}, "", "not JSON-like"},
	} {
		_, err := CompileTemplate(c.v, process.Limits{})
		var place *TemplateError
		require.ErrorAs(t, err, &place)
		assert.Equal(t, c.path, place.Path)
		assert.ErrorContains(t, place.Err, c.cause)
	}
}

func TestTemplateSharesItsLimits(t *testing.T) {
	const costly, large = "${size(lists.range(60))}", "${order}"
	for _, c := range []struct {
		one, many any
		limit     string
		limits    process.Limits
	}{
		{costly, []any{costly, costly}, "expressionCost", process.Limits{ExpressionCost: 100}},
		{large, slices.Repeat([]any{large}, 8), "valueBytes", process.Limits{ValueBytes: 100}},
		{"=" + large, strings.Repeat(large, 8), "valueBytes", process.Limits{ValueBytes: 100}},
		{large, []any{large}, "nesting", process.Limits{Nesting: 2}},
	} {
		_, err := evalTemplate(t, c.one, c.limits)
		require.NoError(t, err)
		_, err = evalTemplate(t, c.many, c.limits)
		requireOverLimit(t, c.limit, err)
	}
}

func TestConstantTemplatesAgreeWithCEL(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune(`${}'"\a/é`))).Draw(t, "text")
		e, err := CompileTemplate(map[string]any{"k": []any{strings.ReplaceAll(text, "${", "$${"), 1}}, process.Limits{})
		require.NoError(t, err)
		got, constant := e.Constant()
		require.True(t, constant)
		want, err := evalTemplate(t, "${{'k': ["+strconv.Quote(text)+", 1]}}", process.Limits{})
		require.NoError(t, err)
		require.Equal(t, want, got)
	})
}

func FuzzTemplate(f *testing.F) {
	for _, seed := range []string{"a ${name} $${b}", `${r'\'}`, "${{'a': {}}}", "${'''", "${steps.a.peer}"} {
		f.Add(seed)
	}
	for src := range exprResults {
		f.Add("${" + src + "}")
	}
	f.Fuzz(func(t *testing.T, src string) {
		limits := process.Limits{ValueBytes: 4096, ExpressionCost: 10_000}
		e, err := CompileTemplate(src, limits)
		if err != nil {
			require.ErrorAs(t, err, new(*TemplateError))
			require.NotContains(t, err.Error(), "\n")
			return
		}
		v, err := e.Eval(func(name string) any {
			require.Contains(t, e.Reads(), name)
			return sampleLookup(name)
		})
		again, errAgain := e.Eval(sampleLookup)
		require.Equal(t, v, again)
		if err != nil {
			require.EqualError(t, errAgain, err.Error())
			require.NotContains(t, err.Error(), "\n")
			require.NotContains(t, err.Error(), "internal error: ")
			return
		}
		r := newRoom(limits)
		require.True(t, r.admits(v, 0))
	})
}

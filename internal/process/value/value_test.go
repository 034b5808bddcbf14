package value

import (
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/process"
)

// someNumber favours the places where int64, uint64 and float64 part ways.
func someNumber() *rapid.Generator[any] {
	return rapid.OneOf(
		rapid.Int64().AsAny(),
		rapid.Uint64Min(1<<63).AsAny(),
		rapid.Float64Range(-1e30, 1e30).AsAny(),
		rapid.SampledFrom([]any{
			int64(1 << 53), int64(1<<53 + 1), float64(1 << 53), int64(math.MaxInt64), int64(math.MinInt64),
			uint64(1 << 63), float64(1 << 63), float64(-1 << 63), uint64(math.MaxUint64), float64(1 << 64),
		}),
	)
}

func someValue(depth int) *rapid.Generator[any] {
	kinds := []*rapid.Generator[any]{rapid.Just[any](nil), rapid.Bool().AsAny(), someNumber(), rapid.String().AsAny()}
	if depth > 0 {
		item := someValue(depth - 1)
		kinds = append(kinds,
			rapid.SliceOfN(item, 0, 3).AsAny(),
			rapid.MapOfN(rapid.SampledFrom([]string{"a", "b", "list"}), item, 0, 3).AsAny())
	}
	return rapid.OneOf(kinds...)
}

func requireOverLimit(t require.TestingT, name string, err error) {
	var limit *process.LimitError
	require.ErrorAs(t, err, &limit)
	require.Equal(t, name, limit.Name)
}

func TestNormalizeConverts(t *testing.T) {
	type label string
	seven := 7
	for _, c := range []struct{ in, want any }{
		{int8(-3), int64(-3)},
		{uint64(3), int64(3)},
		{uint64(1 << 63), uint64(1 << 63)},
		{float32(0.1), 0.1},
		{2.0, 2.0},
		{json.Number("18446744073709551615"), uint64(math.MaxUint64)},
		{json.RawMessage(`{"a":1}`), map[string]any{"a": int64(1)}},
		{label("a\uFFFDb"), "a\uFFFDb"},
		{[]byte("hi"), "aGk="},
		{time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC), "2030-01-02T03:04:05Z"},
		{&seven, int64(7)},
		{(*time.Time)(nil), nil},
		{[]any(nil), []any{}},
		{map[string]any(nil), map[string]any{}},
		{map[any]any{"a": []int{1}, "b": nil}, map[string]any{"a": []any{int64(1)}, "b": nil}},
		{map[label][1]bool{"a": {true}}, map[string]any{"a": []any{true}}},
	} {
		got, err := Normalize(c.in, process.Limits{})
		require.NoError(t, err)
		assert.Equal(t, c.want, got)
	}
}

func TestNormalizeRefuses(t *testing.T) {
	var loop any
	loop = &loop
	for want, in := range map[string]any{
		"NaN is not a finite":  map[string]any{"a": math.NaN(), "b": math.Inf(1), "c": struct{}{}},
		"+Inf is not a finite": float32(math.Inf(1)),
		"must be text":         map[any]any{1: 1, nil: 2},
		"byte 2 of":            []string{"a\xffb"},
		"not valid UTF-8":      map[string]any{"\xff": nil},
		"func() is not":        func() {},
		"*interface {} is not": loop,
		"more digits":          json.Number("1e999"),
	} {
		_, err := Normalize(in, process.Limits{})
		assert.ErrorContains(t, err, want)
	}
}

func TestNormalizeIsBounded(t *testing.T) {
	var shared any
	for range 60 {
		shared = []any{shared, shared}
	}
	_, err := Normalize(shared, process.Limits{ValueBytes: 1 << 16})
	requireOverLimit(t, "valueBytes", err)

	cycle := map[string]any{}
	cycle["self"] = cycle
	_, err = Normalize(cycle, process.Limits{})
	requireOverLimit(t, "nesting", err)

	_, err = Normalize([][]int{{1}}, process.Limits{Nesting: 2})
	require.NoError(t, err)
	_, err = Normalize([][]int{{1}}, process.Limits{Nesting: 1})
	requireOverLimit(t, "nesting", err)
}

func TestNormalizeLeavesItsInputAndCopiesNoValue(t *testing.T) {
	raw := map[string]any{"a": []any{1}}
	v, err := Normalize(raw, process.Limits{})
	require.NoError(t, err)
	assert.Equal(t, map[string]any{"a": []any{1}}, raw)
	assert.Zero(t, testing.AllocsPerRun(10, func() { _, _ = Normalize(v, process.Limits{}) }))
}

func TestValuesSurviveCBORAndSizeIsTheLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := someValue(3).Draw(t, "v")
		data, err := cbor.Marshal(v)
		require.NoError(t, err)
		require.Equal(t, len(data), Size(v))

		var decoded any
		require.NoError(t, cbor.Unmarshal(data, &decoded))
		back, err := Normalize(decoded, process.Limits{ValueBytes: len(data)})
		require.NoError(t, err)
		require.Equal(t, v, back)
		if len(data) > 1 {
			_, err = Normalize(v, process.Limits{ValueBytes: len(data) - 1})
			requireOverLimit(t, "valueBytes", err)
		}
	})
}

func TestDecodeJSON(t *testing.T) {
	v, err := DecodeJSON([]byte(` [9007199254740993, -9223372036854775808, 18446744073709551615, 1.0, 1e2, {"a":null}] `), process.Limits{})
	require.NoError(t, err)
	assert.Equal(t, []any{int64(1<<53 + 1), int64(math.MinInt64), uint64(math.MaxUint64), 1.0, 100.0, map[string]any{"a": nil}}, v)

	for _, bad := range []string{"", "[1", "[1,]", "{1:2}", "1 2", "{}]", "[}", "NaN"} {
		_, err := DecodeJSON([]byte(bad), process.Limits{})
		assert.ErrorContains(t, err, "invalid JSON", bad)
	}
	_, err = DecodeJSON([]byte(strings.Repeat("[", 1<<20)), process.Limits{})
	requireOverLimit(t, "nesting", err)

	list := []byte("[" + strings.Repeat("0,", 29) + "0]")
	_, err = DecodeJSON(list, process.Limits{ValueBytes: 32})
	require.NoError(t, err)
	_, err = DecodeJSON(list, process.Limits{ValueBytes: 31})
	requireOverLimit(t, "valueBytes", err)
}

func FuzzDecodeJSON(f *testing.F) {
	for _, seed := range []string{`{"a":[1,2.5,null,"\ud800"]}`, `18446744073709551616`, `[1,]`, `{"a":1,"a":2}`, "\"\xff\"", `{"a":}`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		limits := process.Limits{Nesting: 8, ValueBytes: 256}
		v, err := DecodeJSON(data, limits)
		if err != nil {
			var limit *process.LimitError
			if !errors.As(err, &limit) && !errors.Is(err, ErrBadText) && !strings.Contains(err.Error(), "fits 64 bits") {
				require.False(t, json.Valid(data), err)
			}
			return
		}
		require.True(t, json.Valid(data))
		r := newRoom(limits)
		require.True(t, r.admits(v, 0))
	})
}

func TestCompareOrdersKinds(t *testing.T) {
	ascending := []any{
		nil, false, true, -0.5, int64(0), uint64(1 << 63), 1e30, "", "a",
		[]any{}, []any{int64(1)}, []any{1.0, nil}, []any{1.5},
		map[string]any{}, map[string]any{"a": int64(1)}, map[string]any{"a": int64(2)}, map[string]any{"b": nil},
	}
	for i, a := range ascending {
		for j, b := range ascending {
			assert.Equal(t, min(1, max(-1, i-j)), Compare(a, b), "%v, %v", a, b)
		}
	}
}

func TestCompareIsExact(t *testing.T) {
	exact := func(n any) *big.Rat {
		if f, ok := n.(float64); ok {
			return new(big.Rat).SetFloat64(f)
		}
		r, _ := new(big.Rat).SetString(jsonText(n))
		return r
	}
	assert.Equal(t, 1, Compare(int64(1<<53+1), float64(1<<53)))
	rapid.Check(t, func(t *rapid.T) {
		a, b := someNumber().Draw(t, "a"), someNumber().Draw(t, "b")
		require.Equal(t, exact(a).Cmp(exact(b)), Compare(a, b))
	})
}

package value_test

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

func input(text string) value.Input {
	return value.Input{JSON: []byte(text), Total: process.LimitError{Name: "agentBytes", Max: 16 << 20}}
}

func TestANumberIsNeverMadeAnother(t *testing.T) {
	for _, text := range []string{
		"89000000000000012345", "-9223372036854775809", "89000000000000016384", "9007199254740993.0", "1234567890123456.78", "8.9000000000000012345e19", "1e999",
	} {
		got, err := value.DecodeJSON([]byte("["+text+"]"), process.Limits{})
		require.NoError(t, err)
		assert.Equal(t, []any{text}, got, "in what a service answers it is kept as text")

		_, err = input(`{"n": [` + text + `]}`).Decode()
		assert.ErrorIs(t, err, value.ErrInexact)
		assert.ErrorContains(t, err, `"n": `+text)
	}
	for text, want := range map[string]float64{
		"100000000000000000000": 1e20, "0.10000000000000001": 0.1, "0.33333333333333333333": 1.0 / 3,
		"6.02214076e23": 6.02214076e23, "99999999999999991611392.000000": 1e23, "-0.0": 0,
	} {
		got, err := input(`{"n": ` + text + `}`).Decode()
		require.NoError(t, err, text)
		assert.Equal(t, want, got["n"], text)
	}
}

func TestEveryFloatIsTakenAsProgramsPrintIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64).Draw(t, "f")
		shortest, _ := json.Marshal(f)
		for _, text := range []string{string(shortest), fmt.Sprintf("%.16e", f)} {
			got, rounded, err := value.ParseDecimal(text)
			require.NoError(t, err, text)
			require.False(t, rounded, text)
			require.Equal(t, f, got)
		}
	})
}

func TestAllComparisonsAgree(t *testing.T) {
	names := map[string]any{"odd": int64(1<<53 + 1), "even": float64(1 << 53), "same": int64(1 << 53)}
	for _, claim := range []string{
		"odd != even", "!(odd in [even])", "!(even in [odd])", "[odd] != [even]", "{'a': [odd]} != {'a': [even]}", "!([odd] in [[even]])",
		"optional.of(odd) != optional.of(even)", "size([odd, even].distinct()) == 2", "!(even in {odd: 1})",
		"math.greatest(even, odd) == odd", "math.least([odd, even]) == even",

		"same in [even]", "{'a': [same]} == {'a': [even]}", "size([same, even].distinct()) == 1", "{1: 2} == {1u: 2.0}", "[] != {}", "null != 0",
	} {
		e, err := value.CompileExpr(claim, process.Limits{})
		require.NoError(t, err)
		holds, err := e.Holds(func(name string) any { return names[name] })
		assert.NoError(t, err)
		assert.True(t, holds, claim)
	}
}

func TestAnInputPastALimitIsRefusedBeforeItIsBuilt(t *testing.T) {
	items := "[" + strings.Repeat(`{"":0},`, 50_000) + "0]"
	limits := process.Limits{ValueBytes: 200_000}
	for want, text := range map[string]string{
		"valueBytes": `{"a": ` + items + `, "b": [` + items + "," + items + `]}`,
		"agentBytes": `{"a": ` + items + `, "b": ` + items + `, "c": ` + items + `}`,
		"nesting":    `{"a": ` + items + `, "b": ` + strings.Repeat("[", 100),
	} {
		in := value.Input{JSON: []byte(text), Limits: limits, Total: process.LimitError{Name: "agentBytes", Max: 400_000}}
		var err error
		assert.Less(t, testing.AllocsPerRun(1, func() { _, err = in.Decode() }), 100.0, want)
		assert.ErrorContains(t, err, want)
	}
}

// A duration and a timestamp are stored as text, from which an expression must get them back.
func TestWhatIsStoredAsTextReadsBack(t *testing.T) {
	eval := func(t require.TestingT, source string, x any) any {
		e, err := value.CompileExpr(source, process.Limits{})
		require.NoError(t, err)
		v, err := e.Eval(func(string) any { return x })
		require.NoError(t, err, "%s with %v", source, x)
		return v
	}
	rapid.Check(t, func(t *rapid.T) {
		unit := rapid.SampledFrom([]time.Duration{1, time.Millisecond, time.Second, time.Hour, 24 * time.Hour}).Draw(t, "unit")
		d := time.Duration(rapid.Int64().Draw(t, "ns")).Truncate(unit)
		duration := fmt.Sprintf("duration('%dns')", d)
		require.Equal(t, true, eval(t, "duration(x) == "+duration, eval(t, duration, nil)))

		moment := "timestamp('2000-01-01T00:00:00+02:00') + " + duration
		require.Equal(t, true, eval(t, "timestamp(x) == "+moment, eval(t, moment, nil)))
	})
}

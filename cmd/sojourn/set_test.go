package main

import (
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

var oneOfEachType = variables{"text": "", "whole": int64(0), "decimal": 0.5, "flag": false, "list": []any{}, "map": map[string]any{}, "any": nil}

var fittingSets = map[string]any{
	"text=007": "007", "text=": "", "text=a=b, c": "a=b, c", "text=true": "true",
	"whole=007": int64(7), "whole=18446744073709551615": uint64(math.MaxUint64), "whole=2.5": 2.5,
	"decimal=2": 2.0, "decimal=-1e3": -1000.0, "flag=true": true,
	"list=[1, a]": []any{int64(1), "a"}, `map={"a": 1}`: map[string]any{"a": int64(1)},
	"any=12": int64(12), "any=007": "007", `any="12"`: "12", "any=[1": "[1", "any=null": nil,
}

func TestASetTakesTheTypeOfItsDefault(t *testing.T) {
	for pair, want := range fittingSets {
		values, err := parseSets(io.Discard, []string{pair}, oneOfEachType.asDeclared)
		require.NoError(t, err, pair)
		require.Len(t, values, 1)
		for _, value := range values {
			require.Equal(t, want, value, pair)
		}
	}
	for _, pair := range []string{"text", "=1", "txt=a", "whole=", "whole=many", "whole=18446744073709551616", "decimal=.nan", "flag=1", "list=1", "map=[]", "map={a: 12,50}", `any={"a": 1, "a": 2}`, "decimal=9007199254740993", "text=\xff"} {
		_, err := parseSets(io.Discard, []string{pair}, oneOfEachType.asDeclared)
		require.Error(t, err, pair)
	}
}

// Whatever is accepted reaches the peer as the same value, of the same type.
func FuzzSet(f *testing.F) {
	for pair := range fittingSets {
		f.Add(pair)
	}
	f.Fuzz(func(t *testing.T, pair string) {
		values, err := parseSets(io.Discard, []string{pair}, oneOfEachType.asDeclared)
		if err != nil {
			return
		}
		sent, err := localapi.Values(values)
		require.NoError(t, err)
		received, err := value.DecodeJSON(sent, process.Limits{Nesting: 65})
		require.NoError(t, err)
		require.Equal(t, values, received)
	})
}

func TestASetWarnsOfWhatItsDeclarationDoesNotSettle(t *testing.T) {
	for pair, want := range map[[2]string]int{
		{"any", "12e4"}: 1, {"any", "1e-400"}: 1, {"any", "12.50"}: 0, {"whole", "0.12345678901234567891"}: 1,
		{"list", "[01067]"}: 1, {"map", "{a: Hi, you}"}: 1, {"decimal", "+01.5"}: 0, {"list", "[1067]"}: 0,
	} {
		warnings := 0
		_, err := oneOfEachType.asDeclared(pair[0], pair[1], func(string) { warnings++ })
		require.NoError(t, err)
		require.Equal(t, want, warnings, pair)
	}
}

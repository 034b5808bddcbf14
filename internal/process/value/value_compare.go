package value

import (
	"cmp"
	"maps"
	"math/big"
	"slices"
	"strings"
)

// Compare orders any two values, and returns -1, 0 or +1. Null comes first,
// then false and true, numbers by their exact value, text, lists and maps.
// Lists compare item by item, and maps entry by entry in key order.
func Compare(a, b any) int {
	if c := cmp.Compare(valueRank(a), valueRank(b)); c != 0 {
		return c
	}
	switch a := a.(type) {
	case int64, uint64, float64:
		return compareNumbers(a, b)
	case string:
		return strings.Compare(a, b.(string))
	case []any:
		return slices.CompareFunc(a, b.([]any), Compare)
	case map[string]any:
		b := b.(map[string]any)
		return slices.CompareFunc(slices.Sorted(maps.Keys(a)), slices.Sorted(maps.Keys(b)), func(x, y string) int {
			if x != y {
				return strings.Compare(x, y)
			}
			return Compare(a[x], b[y])
		})
	}
	return 0
}

func valueRank(v any) int {
	switch v := v.(type) {
	case bool:
		if v {
			return 2
		}
		return 1
	case int64, uint64, float64:
		return 3
	case string:
		return 4
	case []any:
		return 5
	case map[string]any:
		return 6
	}
	return 0
}

// compareNumbers is exact. Rounding to float64 never reverses an order, so
// only numbers that round alike, and are too large to round exactly, need more.
func compareNumbers(a, b any) int {
	x, y := toFloat(a), toFloat(b)
	if c := cmp.Compare(x, y); c != 0 || !(x >= 1<<53 || x <= -1<<53) {
		return c
	}
	return toBigFloat(a).Cmp(toBigFloat(b))
}

func toFloat(number any) float64 {
	switch n := number.(type) {
	case int64:
		return float64(n)
	case uint64:
		return float64(n)
	}
	return number.(float64)
}

func toBigFloat(number any) *big.Float {
	switch n := number.(type) {
	case int64:
		return new(big.Float).SetInt64(n)
	case uint64:
		return new(big.Float).SetUint64(n)
	}
	return big.NewFloat(number.(float64))
}

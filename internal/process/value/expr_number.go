package value

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
)

// Data from JSON does not say whether 5 is meant as an int or a double, so
// here, unlike in plain CEL, numbers of every kind work together.

func celNumber(v ref.Val) (any, bool) {
	switch v := v.(type) {
	case types.Int:
		return int64(v), true
	case types.Uint:
		return uint64(v), true
	case types.Double:
		return float64(v), !math.IsNaN(float64(v))
	}
	return nil, false
}

// arithmetic returns nil unless both operands are numbers. Two whole numbers
// give an exact whole number, and division drops the remainder.
func arithmetic(operator string, a, b ref.Val) ref.Val {
	x, xOK := celNumber(a)
	y, yOK := celNumber(b)
	switch {
	case !xOK || !yOK:
		return nil
	case (operator == operators.Divide || operator == operators.Modulo) && toFloat(y) == 0:
		return types.NewErr("division by zero")
	case a.Type() == types.DoubleType || b.Type() == types.DoubleType:
		return types.Double(decimalArithmetic(operator, toFloat(x), toFloat(y)))
	case a.Type() == b.Type():
		if out := celFunctions()[operator].call([]ref.Val{a, b}); !types.IsError(out) {
			return out
		}
	}
	return wideArithmetic(operator, x, y)
}

func decimalArithmetic(operator string, x, y float64) float64 {
	switch operator {
	case operators.Add:
		return x + y
	case operators.Subtract:
		return x - y
	case operators.Multiply:
		return x * y
	case operators.Divide:
		return x / y
	}
	return math.Mod(x, y)
}

// wideArithmetic serves whole numbers that cross between int64 and uint64.
func wideArithmetic(operator string, a, b any) ref.Val {
	x, _ := toBigFloat(a).Int(nil)
	y, _ := toBigFloat(b).Int(nil)
	z := new(big.Int)
	switch operator {
	case operators.Add:
		z.Add(x, y)
	case operators.Subtract:
		z.Sub(x, y)
	case operators.Multiply:
		z.Mul(x, y)
	case operators.Divide:
		z.Quo(x, y)
	default:
		z.Rem(x, y)
	}
	switch {
	case z.IsInt64():
		return types.Int(z.Int64())
	case z.IsUint64():
		return types.Uint(z.Uint64())
	}
	return types.NewErr("overflow: %s does not fit 64 bits", z)
}

// celOrder compares numbers exactly, where CEL would round a large whole number
// to compare it with a double. It reports whether a and b have an order.
func celOrder(a, b ref.Val) (int, bool) {
	x, xOK := celNumber(a)
	y, yOK := celNumber(b)
	if xOK && yOK {
		return compareNumbers(x, y), true
	}
	if a, ok := a.(traits.Comparer); ok {
		order, ok := a.Compare(b).(types.Int)
		return int(order), ok
	}
	return 0, false
}

func comparison(operator string, a, b ref.Val) ref.Val {
	if operator == operators.Equals || operator == operators.NotEquals {
		return types.Bool(celEqual(a, b) == (operator == operators.Equals))
	}
	order, ok := celOrder(a, b)
	switch {
	case !ok:
		return nil
	case operator == operators.Less:
		return types.Bool(order < 0)
	case operator == operators.LessEquals:
		return types.Bool(order <= 0)
	case operator == operators.Greater:
		return types.Bool(order > 0)
	}
	return types.Bool(order >= 0)
}

// sortList orders list by the key at each index. Equal keys keep their order.
func sortList(list, by ref.Val) ref.Val {
	if list.Type() != types.ListType {
		return types.NewErr("cannot sort %s: it is not a list", celTypeName(list))
	}
	keys := slices.Collect(celItems(by))
	places := make([]int, len(keys))
	for i, key := range keys {
		if _, ok := celOrder(keys[0], key); !ok {
			return types.NewErr("cannot sort: %s and %s have no order", celTypeName(keys[0]), celTypeName(key))
		}
		places[i] = i
	}
	slices.SortFunc(places, func(i, j int) int {
		order, _ := celOrder(keys[i], keys[j])
		return cmp.Or(order, i-j)
	})
	sorted := make([]ref.Val, len(places))
	for i, place := range places {
		sorted[i] = list.(traits.Lister).Get(types.Int(place))
	}
	return celList(sorted)
}

// compareKeys is a total order, though a map literal may hold both 1 and 1u.
func compareKeys(a, b ref.Val) int {
	x, _ := celScalar(a)
	y, _ := celScalar(b)
	return cmp.Or(Compare(x, y), strings.Compare(celTypeName(a), celTypeName(b)))
}

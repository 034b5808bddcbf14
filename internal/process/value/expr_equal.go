package value

import (
	"slices"

	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
)

// CEL's library rounds a whole number to compare it with a double, and so finds
// 9007199254740993 equal to 9007199254740992.0. Every function that compares
// values is done here instead, so that all of them agree with == and <.

func celEqual(a, b ref.Val) bool {
	if x, isNumber := celNumber(a); isNumber {
		y, isNumber := celNumber(b)
		return isNumber && compareNumbers(x, y) == 0
	}
	if a.Type() != b.Type() {
		return false
	}
	switch a := a.(type) {
	case traits.Lister:
		return celLen(a) == celLen(b) && slices.EqualFunc(slices.Collect(celItems(a)), slices.Collect(celItems(b)), celEqual)
	case traits.Mapper:
		return celLen(a) == celLen(b) && !slices.ContainsFunc(slices.Collect(celItems(a)), func(key ref.Val) bool {
			other, found := b.(traits.Mapper).Find(key)
			return !found || !celEqual(a.Get(key), other)
		})
	case *types.Optional:
		if b := b.(*types.Optional); a.HasValue() && b.HasValue() {
			return celEqual(a.GetValue(), b.GetValue())
		}
	}
	return types.Equal(a, b) == types.True
}

// listContains returns nil unless list is a list.
func listContains(list, sought ref.Val) ref.Val {
	if list.Type() != types.ListType {
		return nil
	}
	for item := range celItems(list) {
		if celEqual(sought, item) {
			return types.True
		}
	}
	return types.False
}

// distinct returns nil unless list is a list.
func distinct(list ref.Val) ref.Val {
	if list.Type() != types.ListType {
		return nil
	}
	var kept []ref.Val
	for item := range celItems(list) {
		if !slices.ContainsFunc(kept, func(earlier ref.Val) bool { return celEqual(earlier, item) }) {
			kept = append(kept, item)
		}
	}
	return celList(kept)
}

// extreme returns the greatest of some numbers, or with the sign -1 the least. They
// are the arguments, or the items of a list. It returns nil for anything else.
func extreme(args []ref.Val, sign int) ref.Val {
	if len(args) == 1 && args[0].Type() == types.ListType {
		args = slices.Collect(celItems(args[0]))
	}
	var best ref.Val
	for _, arg := range args {
		if _, isNumber := celNumber(arg); !isNumber {
			return nil
		}
		if best == nil {
			best = arg
		} else if order, _ := celOrder(arg, best); order == sign {
			best = arg
		}
	}
	return best
}

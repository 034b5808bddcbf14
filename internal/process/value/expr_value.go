package value

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
)

// export turns what CEL gave into a value.
func (r *room) export(v ref.Val, depth int) (any, error) {
	switch v := v.(type) {
	case types.Null:
		return r.scalar(nil)
	case types.Bool, types.Int, types.Uint, types.Double, types.String, types.Bytes:
		return r.normalize(v.Value(), depth)
	case types.Timestamp:
		return r.scalar(v.UTC().Format(time.RFC3339Nano))
	case types.Duration:
		return r.scalar(FormatDuration(v.Duration))
	case *types.Optional:
		if !v.HasValue() {
			return r.scalar(nil)
		}
		return r.export(v.GetValue(), depth)
	case traits.Lister:
		return r.exportList(v, depth)
	case traits.Mapper:
		return r.exportMap(v, depth)
	}
	return nil, fmt.Errorf("a %s is not data", celTypeName(v))
}

func (r *room) exportList(v traits.Lister, depth int) (any, error) {
	if input, ok := v.Value().([]any); ok {
		return r.normalize(input, depth)
	}
	if err := r.open(celLen(v), depth); err != nil {
		return nil, err
	}
	list := make([]any, 0, celLen(v))
	for item := range celItems(v) {
		out, err := r.export(item, depth+1)
		if err != nil {
			return nil, err
		}
		list = append(list, out)
	}
	return list, nil
}

func (r *room) exportMap(v traits.Mapper, depth int) (any, error) {
	if input, ok := v.Value().(map[string]any); ok {
		return r.normalize(input, depth)
	}
	if err := r.open(celLen(v), depth); err != nil {
		return nil, err
	}
	m := make(map[string]any, celLen(v))
	for key := range celItems(v) {
		if key.Type() != types.StringType {
			return nil, errKeyNotText
		}
		m[celText(key)] = nil
	}
	for _, key := range slices.Sorted(maps.Keys(m)) {
		_, err := r.text(key)
		if err == nil {
			m[key], err = r.export(v.Get(types.String(key)), depth+1)
		}
		if err != nil {
			return nil, err
		}
	}
	return m, nil
}

// celScalar returns the Go form of a bool, number or string.
func celScalar(v ref.Val) (any, bool) {
	switch v.(type) {
	case types.Bool, types.String:
		return v.Value(), true
	}
	return celNumber(v)
}

// celText returns v if it is a string, and otherwise "".
func celText(v ref.Val) string {
	s, _ := v.(types.String)
	return string(s)
}

// celLen returns the items of a list or map, the bytes of a string, or zero.
func celLen(v ref.Val) int {
	if s, ok := v.(types.String); ok {
		return len(s)
	}
	if sized, ok := v.(traits.Sizer); ok {
		return int(sized.Size().(types.Int))
	}
	return 0
}

// celItems yields the items of a list, or the keys of a map in no fixed order.
func celItems(v ref.Val) iter.Seq[ref.Val] {
	return func(yield func(ref.Val) bool) {
		for it := v.(traits.Iterable).Iterator(); it.HasNext() == types.True; {
			if !yield(it.Next()) {
				return
			}
		}
	}
}

func celList(items []ref.Val) ref.Val {
	return types.NewRefValList(types.DefaultTypeAdapter, items)
}

func celTypeName(v ref.Val) string {
	switch v.(type) {
	case types.Null:
		return "null"
	case types.Timestamp:
		return "timestamp"
	case types.Duration:
		return "duration"
	}
	return v.Type().TypeName()
}

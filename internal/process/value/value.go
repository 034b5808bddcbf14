package value

import (
	"encoding"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/process"
)

// Normalize turns JSON-like Go data into a value, within the limits Nesting
// and ValueBytes. What is a value already is returned without a copy.
//
// The result survives CBOR and JSON: NaN, the infinities and bad UTF-8 are
// refused, and a nil slice or map is an empty one.
// As in encoding/json, bytes become base64 and a type that marshals
// to text, such as time.Time, becomes that text.
func Normalize(v any, limits process.Limits) (any, error) {
	r := newRoom(limits)
	return r.normalize(v, 0)
}

// Size returns about how many bytes a value takes in CBOR. It is the measure
// that the limit ValueBytes applies to.
func Size(v any) int {
	size := ownSize(v)
	switch v := v.(type) {
	case []any:
		for _, item := range v {
			size += Size(item)
		}
	case map[string]any:
		for key, item := range v {
			size += textSize(key) + Size(item)
		}
	}
	return size
}

// ownSize is the size of a value without the values and keys inside it.
func ownSize(v any) int {
	switch v := v.(type) {
	case int64:
		return headSize(uint64(max(v, ^v)))
	case uint64:
		return headSize(v)
	case float64:
		return 9
	case string:
		return textSize(v)
	case []any:
		return headSize(uint64(len(v)))
	case map[string]any:
		return headSize(uint64(len(v)))
	}
	return 1
}

func textSize(s string) int { return headSize(uint64(len(s))) + len(s) }

// headSize is the size of the CBOR head that holds n (RFC 8949, section 3).
func headSize(n uint64) int {
	switch {
	case n < 24:
		return 1
	case n <= math.MaxUint8:
		return 2
	case n <= math.MaxUint16:
		return 3
	case n <= math.MaxUint32:
		return 5
	}
	return 9
}

// A room is the space that one value may fill. Every part takes at least a
// byte each time it is reached, so a walk ends even on shared or cyclic data.
type room struct {
	nesting, bytes, used int
}

func newRoom(limits process.Limits) room {
	limits = canonical.Limits(limits)
	return room{nesting: limits.Nesting, bytes: limits.ValueBytes}
}

func (r *room) take(size int) error {
	if r.used += size; r.used > r.bytes {
		return &process.LimitError{Name: "valueBytes", Max: r.bytes}
	}
	return nil
}

// open checks a list or map of n items that lies inside depth others, before
// anything is allocated for it.
func (r *room) open(n, depth int) error {
	if depth >= r.nesting {
		return &process.LimitError{Name: "nesting", Max: r.nesting}
	}
	if n > r.bytes-r.used {
		return &process.LimitError{Name: "valueBytes", Max: r.bytes}
	}
	return r.take(headSize(uint64(n)))
}

func (r *room) normalize(v any, depth int) (any, error) {
	if trial := *r; trial.admits(v, depth) {
		*r = trial
		return v, nil
	}
	return r.convert(v, depth)
}

// admits reports whether v is a value and fits. It gives no reason, because
// the first fault that it meets depends on map order.
func (r *room) admits(v any, depth int) bool {
	switch x := v.(type) {
	case nil, bool, int64:
		return r.take(ownSize(v)) == nil
	case uint64:
		return x > math.MaxInt64 && r.take(ownSize(v)) == nil
	case float64:
		return finite(x) && r.take(ownSize(v)) == nil
	case string:
		return r.admitsText(x)
	case []any:
		if x == nil || r.open(len(x), depth) != nil {
			return false
		}
		for _, item := range x {
			if !r.admits(item, depth+1) {
				return false
			}
		}
		return true
	case map[string]any:
		if x == nil || r.open(len(x), depth) != nil {
			return false
		}
		for key, item := range x {
			if !r.admitsText(key) || !r.admits(item, depth+1) {
				return false
			}
		}
		return true
	}
	return false
}

func (r *room) admitsText(s string) bool {
	return r.take(textSize(s)) == nil && utf8.ValidString(s)
}

func finite(f float64) bool { return !math.IsNaN(f) && !math.IsInf(f, 0) }

// convert copies v into a value. It visits keys in order, so the same data
// always gives the same error.
func (r *room) convert(v any, depth int) (any, error) {
	rv := reflect.ValueOf(v)
	if !rv.IsValid() || rv.Kind() == reflect.Pointer && rv.IsNil() {
		return r.scalar(nil)
	}
	switch v := v.(type) {
	case json.Number:
		n, err := parseNumber(string(v))
		if err != nil {
			return nil, fmt.Errorf("%s %w", quoteShort(string(v)), err)
		}
		return r.scalar(n)
	case json.RawMessage:
		return r.decode(v, depth)
	case []byte:
		return r.scalar(base64.StdEncoding.EncodeToString(v))
	case encoding.TextMarshaler:
		text, err := v.MarshalText()
		if err != nil {
			return nil, err
		}
		return r.convert(string(text), depth)
	}
	switch kind := rv.Kind(); {
	case kind == reflect.Bool:
		return r.scalar(rv.Bool())
	case kind == reflect.String:
		return r.text(rv.String())
	case rv.CanInt():
		return r.scalar(rv.Int())
	case rv.CanUint():
		return r.scalar(wholeNumber(rv.Uint()))
	case rv.CanFloat():
		return r.decimal(rv.Float(), rv.Type().Bits())
	case kind == reflect.Slice, kind == reflect.Array:
		return r.convertList(rv, depth)
	case kind == reflect.Map:
		return r.convertMap(rv, depth)
	case kind == reflect.Pointer:
		// Only a pointer to a pointer or to an interface can form a cycle
		// that passes through no list or map.
		if to := rv.Elem(); to.Kind() != reflect.Pointer && to.Kind() != reflect.Interface {
			return r.convert(to.Interface(), depth)
		}
	}
	return nil, fmt.Errorf("a Go %T is not JSON-like data", v)
}

func (r *room) scalar(v any) (any, error) {
	if err := r.take(ownSize(v)); err != nil {
		return nil, err
	}
	return v, nil
}

func (r *room) text(s string) (any, error) {
	if err := CheckText(s); err != nil {
		return nil, err
	}
	return r.scalar(s)
}

func wholeNumber(n uint64) any {
	if n > math.MaxInt64 {
		return n
	}
	return int64(n)
}

func (r *room) decimal(f float64, bits int) (any, error) {
	if !finite(f) {
		return nil, fmt.Errorf("%v is not a finite number", f)
	}
	if bits == 32 {
		// Widen the digits rather than the bits, so that 0.1 stays 0.1.
		f, _ = strconv.ParseFloat(strconv.FormatFloat(f, 'g', -1, 32), 64)
	}
	return r.scalar(f)
}

func (r *room) convertList(rv reflect.Value, depth int) (any, error) {
	if err := r.open(rv.Len(), depth); err != nil {
		return nil, err
	}
	list := []any{}
	for i := range rv.Len() {
		item, err := r.convert(rv.Index(i).Interface(), depth+1)
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	return list, nil
}

var errKeyNotText = errors.New("the keys of a map must be text")

func (r *room) convertMap(rv reflect.Value, depth int) (any, error) {
	if err := r.open(rv.Len(), depth); err != nil {
		return nil, err
	}
	m := make(map[string]any, rv.Len())
	for key, item := range rv.Seq2() {
		if key.Kind() == reflect.Interface {
			key = key.Elem()
		}
		if key.Kind() != reflect.String {
			return nil, errKeyNotText
		}
		m[key.String()] = item.Interface()
	}
	for _, key := range slices.Sorted(maps.Keys(m)) {
		_, err := r.text(key)
		if err == nil {
			m[key], err = r.convert(m[key], depth+1)
		}
		if err != nil {
			return nil, err
		}
	}
	return m, nil
}

// quoteShort quotes users' text for a one-line message.
func quoteShort(s string) string { return strconv.Quote(clip(s, 80)) }

// clip cuts s to n characters, and marks the cut.
func clip(s string, n int) string {
	for i := range s {
		if n--; n < 0 {
			return s[:i] + "…"
		}
	}
	return s
}

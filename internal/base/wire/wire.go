package wire

import (
	"fmt"
	"math"
	"math/big"
	"reflect"

	"github.com/fxamacker/cbor/v2"
)

// maxDepth leaves room for steps nested to their limit, at four levels a step,
// around a value nested to its own.
const maxDepth = 2048

// Raw is a value that is already encoded. It is nested as a byte string, so that
// it can be passed on without being read.
type Raw = []byte

// Inline is a value that is already encoded, and is nested as it is.
type Inline = cbor.RawMessage

var (
	encoder = must(cbor.EncOptions{
		Sort:          cbor.SortCoreDeterministic,
		ShortestFloat: cbor.ShortestFloat16,
		NilContainers: cbor.NilContainerAsEmpty,
		Time:          cbor.TimeRFC3339Nano,
	}.EncMode())

	// The decoder checks that the input is whole before it allocates, so a
	// claimed length costs no more than the bytes that were sent.
	decoder = must(cbor.DecOptions{
		MaxNestedLevels:  maxDepth,
		MaxArrayElements: 1 << 24,
		MaxMapPairs:      1 << 24,
		IndefLength:      cbor.IndefLengthForbidden,
		TagsMd:           cbor.TagsForbidden,
		NaN:              cbor.NaNDecodeForbidden,
		Inf:              cbor.InfDecodeForbidden,
		UTF8:             cbor.UTF8DecodeInvalid,
		IntDec:           cbor.IntDecConvertSignedOrBigInt,
		DefaultMapType:   reflect.TypeFor[map[string]any](),
	}.DecMode())
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Marshal encodes one of the engine's own types, which cannot fail.
func Marshal[T any](v T) []byte { return must(encoder.Marshal(v)) }

// Unmarshal decodes data, which may come from anywhere.
func Unmarshal[T any](data []byte, into *T) error { return decoder.Unmarshal(data, into) }

// Version returns the version of a frame or an agent, or zero if it has none.
// That is its field 0, which can be read whatever has become of the others.
func Version(data []byte) int {
	var head struct {
		Version int `cbor:"0,keyasint"`
	}
	_ = Unmarshal(data, &head)
	return head.Version
}

// A Value is a user's datum inside an encoded structure. It decodes to the same
// Go types that were encoded, which a bare any does not promise.
type Value struct{ V any }

// MarshalCBOR implements [cbor.Marshaler].
func (v Value) MarshalCBOR() ([]byte, error) { return encoder.Marshal(v.V) }

// UnmarshalCBOR implements [cbor.Unmarshaler].
func (v *Value) UnmarshalCBOR(data []byte) (err error) {
	var decoded any
	if err = decoder.Unmarshal(data, &decoded); err == nil {
		v.V, err = Restore(decoded)
	}
	return err
}

// Restore turns a freshly decoded any back into a user's datum, in place.
func Restore(v any) (_ any, err error) {
	switch v := v.(type) {
	case nil, bool, int64, float64, string:
	case big.Int:
		if !v.IsUint64() || v.Uint64() <= math.MaxInt64 {
			return nil, fmt.Errorf("the number %s does not fit 64 bits", &v)
		}
		return v.Uint64(), nil
	case []any:
		for i := range v {
			if v[i], err = Restore(v[i]); err != nil {
				return nil, err
			}
		}
	case map[string]any:
		for key := range v {
			if v[key], err = Restore(v[key]); err != nil {
				return nil, err
			}
		}
	default:
		return nil, fmt.Errorf("a %T is not a value", v)
	}
	return v, nil
}

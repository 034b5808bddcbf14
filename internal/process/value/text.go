package value

import (
	"cmp"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// ErrBadText occurs when text could be kept only by altering it.
var ErrBadText = errors.New("not valid UTF-8")

// CheckText refuses text at its first byte that is not UTF-8.
func CheckText(text string) error {
	if utf8.ValidString(text) {
		return nil
	}
	at := 0
	for {
		r, size := utf8.DecodeRuneInString(text[at:])
		if r == utf8.RuneError && size == 1 {
			return fmt.Errorf("%w: byte %d of %s is 0x%02X", ErrBadText, at+1, quoteShort(text), text[at])
		}
		at += size
	}
}

// HalfCharacter finds the first escape in a JSON string that is a surrogate
// without its partner, which package json would replace. It returns "" for none.
func HalfCharacter[T string | []byte](text T) (escape string, at int) {
	for i := 0; i < len(text); i++ {
		if text[i] != '\\' {
			continue
		}
		if r := escapedUnit(text[i:]); !utf16.IsSurrogate(r) {
			i++
		} else if utf16.DecodeRune(r, escapedUnit(text[i+escapeLen:])) != utf8.RuneError {
			i += 2*escapeLen - 1
		} else {
			return string(text[i : i+escapeLen]), i
		}
	}
	return "", 0
}

const escapeLen = len(`\uD83D`)

// escapedUnit returns the code of the \u escape that text starts with, or 0.
func escapedUnit[T string | []byte](text T) rune {
	if len(text) < escapeLen || text[0] != '\\' || text[1] != 'u' {
		return 0
	}
	unit, _ := strconv.ParseUint(string(text[2:escapeLen]), 16, 16) // a bad escape is syntax
	return rune(unit)
}

// CheckTexts is [CheckText] for all text in Go data that package json would write,
// and in which it would replace bad UTF-8.
func CheckTexts(data any) error { return checkTexts(reflect.ValueOf(data), map[place]bool{}) }

// checkTexts may enter a field that package json passes over, so it watches for cycles.
func checkTexts(v reflect.Value, seen map[place]bool) (err error) {
	if kind := v.Kind(); kind == reflect.Pointer || kind == reflect.Map {
		at := place{v.Type(), v.Pointer()}
		if seen[at] {
			return nil
		}
		seen[at] = true
	}
	switch {
	case !v.IsValid(), writesItself(v.Type()), v.CanAddr() && writesItself(reflect.PointerTo(v.Type())):
	case v.Kind() == reflect.String:
		return CheckText(v.String())
	case v.Kind() == reflect.Pointer, v.Kind() == reflect.Interface:
		return checkTexts(v.Elem(), seen)
	case v.Kind() == reflect.Slice, v.Kind() == reflect.Array, v.Kind() == reflect.Map:
		for key, item := range v.Seq2() {
			err = cmp.Or(err, checkTexts(key, seen), checkTexts(item, seen))
		}
	case v.Kind() == reflect.Struct:
		for _, field := range reflect.VisibleFields(v.Type()) {
			if item, absent := v.FieldByIndexErr(field.Index); absent == nil && field.IsExported() && !field.Anonymous && field.Tag.Get("json") != "-" {
				err = cmp.Or(err, checkTexts(item, seen))
			}
		}
	}
	return err
}

type place struct {
	of      reflect.Type
	address uintptr
}

func writesItself(t reflect.Type) bool {
	return t.Implements(reflect.TypeFor[json.Marshaler]()) || t.Implements(reflect.TypeFor[encoding.TextMarshaler]())
}

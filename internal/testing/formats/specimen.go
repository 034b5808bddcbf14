package formats

import (
	"encoding/hex"
	"hash/crc32"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// specimensFile has a name and the hexadecimal bytes of one specimen a line.
const specimensFile = "specimens.txt"

// Records has the types to pin, by names that never change.
type Records map[string]Record

// A Record is a type that is stored or sent.
type Record struct {
	of     reflect.Type
	recode func([]byte) ([]byte, error)
}

// Of returns the record of a type.
func Of[T any]() Record {
	return Record{reflect.TypeFor[T](), func(data []byte) ([]byte, error) {
		record := new(T)
		err := wire.Unmarshal(data, record)
		return wire.Marshal(record), err
	}}
}

// Specimens pins the encoding of each record. A specimen has every field set, at
// any depth. Each that was ever kept must decode and encode to the same bytes,
// and today's must be among them. A package checks those in its own folders, and those
// that heirs gives it. New ones go to its own.
func Specimens(t *testing.T, records Records) {
	kept := map[string]bool{}
	for _, s := range specimensToCheck(t) {
		kept[s.name+" "+s.text] = true
		data, err := hex.DecodeString(s.text)
		require.NoError(t, err)
		require.Contains(t, records, s.name)
		again, err := records[s.name].recode(data)
		require.NoError(t, err, "%s can no longer be read", s.name)
		require.Equal(t, data, again, "%s has lost a field, or gained one that is not omitted when empty", s.name)
	}
	for _, name := range slices.Sorted(maps.Keys(records)) {
		today := reflect.New(records[name].of)
		fill(today.Elem(), 0, nil)
		line := name + " " + hex.EncodeToString(wire.Marshal(today.Interface()))
		if *keep != "" && !kept[line] {
			add(t, specimensFile, os.O_APPEND, []byte(line+"\n"))
		} else {
			assert.True(t, kept[line], "%s has a new field: if docs/compatibility.md allows it, run this test with -keep and the latest folder", name)
		}
	}
}

// A specimen is one line of a kept file.
type specimen struct{ name, text string }

// specimensToCheck returns what the package under test has kept and has inherited.
func specimensToCheck(t *testing.T) []specimen {
	module, pkg := locate(t)
	inherited := slices.DeleteFunc(specimensIn(t, filepath.Join(module, estate)), func(s specimen) bool { return checkerOf(s.name) != pkg })
	if pkg == estate {
		return inherited
	}
	return append(inherited, specimensIn(t, ".")...)
}

// specimensIn returns the specimens of every format in the folder of a package.
func specimensIn(t *testing.T, pkg string) (all []specimen) {
	formats, err := fs.Glob(os.DirFS(pkg), root+"/*/"+specimensFile)
	require.NoError(t, err)
	for _, file := range formats {
		for line := range strings.Lines(string(Read(t, pkg, file))) {
			name, text, _ := strings.Cut(strings.TrimSpace(line), " ")
			all = append(all, specimen{name, text})
		}
	}
	return all
}

// fill sets all that v holds. A type is left empty inside itself.
func fill(v reflect.Value, seed uint32, within []reflect.Type) {
	if slices.Contains(within, v.Type()) {
		return
	}
	if v.Type() == reflect.TypeFor[time.Time]() {
		v.Set(reflect.ValueOf(time.Unix(int64(seed), 0).UTC()))
		return
	}
	filled := func(of reflect.Type) reflect.Value {
		item := reflect.New(of).Elem()
		fill(item, seed, within)
		return item
	}
	switch small := 1 + seed%100; v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			if value.CanSet() || field.Anonymous {
				fill(value, crc32.ChecksumIEEE([]byte(field.Tag.Get("cbor"))), append(within, v.Type()))
			}
		}
	case reflect.Pointer:
		v.Set(filled(v.Type().Elem()).Addr())
	case reflect.Slice:
		v.Set(reflect.Append(v, filled(v.Type().Elem())))
	case reflect.Array:
		v.Index(0).Set(filled(v.Type().Elem()))
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(filled(v.Type().Key()), filled(v.Type().Elem()))
	case reflect.Interface:
		v.Set(reflect.ValueOf("any"))
	case reflect.String:
		v.SetString("text")
	case reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(small).Convert(v.Type()))
	}
}

// Counts pins the numbers of an enumeration, whose constants count from zero.
func Counts[T ~uint8 | ~int](t *testing.T, constants ...T) {
	for want, got := range constants {
		assert.EqualValues(t, want, got, "a stored %T has changed its number", got)
	}
}

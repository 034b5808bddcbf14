package value_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

func FuzzDecodeAgreesWithPackageJSON(f *testing.F) {
	for _, seed := range []string{
		` {"a": [1, -0, 2.5E+3, true, false, null, {}, []], "b\n\u00e9": "\ud83d\ude00 \\ \" é"} `, "\"\xff\"", `"\ud83d"`, `{"a": 1, "a": 2}`, `1e999`,
		``, `[1,]`, `[,1]`, `{"a":1,}`, `{"a" 1}`, `{a: 1}`, `[1 2]`, `01`, `1.`, `+1`, `-`, `nul`, `truex`, `"\x"`, `"a`, `"a\`, "\"\n\"", `{}}`, `[}`, "1\x00", `{"a":`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := value.DecodeJSON(data, process.Limits{})
		fields := map[string]any{}
		errOfFields := value.DecodeFields(data, process.Limits{}, func(key []byte, v any) error {
			fields[string(key)] = v
			return nil
		})
		if !json.Valid(data) {
			require.Error(t, err)
			require.Error(t, errOfFields)
			return
		}
		if err != nil {
			require.Regexp(t, "over the limit nesting|not valid UTF-8", err.Error())
			return
		}
		require.True(t, utf8.Valid(data))
		var want any
		decoder := json.NewDecoder(bytes.NewReader(data))
		decoder.UseNumber()
		require.NoError(t, decoder.Decode(&want))
		want, err = value.Normalize(want, process.Limits{})
		if errors.Is(err, value.ErrInexact) {
			return
		}
		require.NoError(t, err)

		// A large document is measured first, which must find the same size.
		padded := append(bytes.Repeat([]byte(" "), 64<<10), data...)
		if document.CheckJSON(data) == nil {
			_, err = value.DecodeJSON(padded, process.Limits{ValueBytes: value.Size(want)})
			require.NoError(t, err)
		}
		require.Equal(t, want, got)
		if _, isObject := want.(map[string]any); isObject {
			require.NoError(t, errOfFields)
			require.Equal(t, want, fields)
		} else {
			require.ErrorIs(t, errOfFields, value.ErrNoObject)
		}
	})
}

func TestAMistakeInJSONIsPlaced(t *testing.T) {
	for text, want := range map[string]string{
		`{"a": [1, x]}`: "after byte 10: invalid character 'x'",
		`{"a": "b`:      "ends early",
		`{} 1`:          "after byte 3: more follows",
	} {
		_, err := value.DecodeJSON([]byte(text), process.Limits{})
		assert.ErrorContains(t, err, want, text)
	}
}

func TestBadTextIsFoundWherePackageJSONWouldReplaceIt(t *testing.T) {
	type inner struct{ Shown string }
	type outer struct {
		*inner
		Next    *outer
		Items   []any
		Skipped string `json:"-"`
		hidden  string
	}
	const bad = "\xff"
	for _, data := range []outer{
		{inner: &inner{bad}}, {Next: &outer{Items: []any{bad}}}, {Items: []any{map[string]int{bad: 1}}}, {Items: []any{map[int]*inner{1: {bad}}}},
	} {
		assert.ErrorIs(t, value.CheckTexts(data), value.ErrBadText, "%+v", data)
	}
	sound := &outer{Skipped: bad, hidden: bad, Items: []any{nil, "\ufffd", []byte(bad), json.RawMessage(`"\ufffd"`)}}
	sound.Next = sound
	assert.NoError(t, value.CheckTexts(sound))
}

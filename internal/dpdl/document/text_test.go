package document_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

// textOf reads a file whole and as a trickle, which must come to the same.
func textOf(t *testing.T, file string) (string, error) {
	text, err := document.Text([]byte(file), defaults)
	if strings.Contains(file, "<?xml") && len(file) > 1024 {
		return text, err // only the start of a stream can contradict its declaration
	}
	var streamed []byte
	stream, streamErr := document.Stream(iotest.OneByteReader(strings.NewReader(file)))
	if streamErr == nil {
		streamed, streamErr = io.ReadAll(stream)
	}
	if require.Equal(t, err, streamErr); err == nil {
		require.Equal(t, text, string(streamed))
	}
	return text, err
}

func TestText(t *testing.T) {
	// The first character of the second has a zero half in UTF-16, on the other side.
	for _, want := range []string{"a: é\nb: 😀\ufffd\n", "一个: 1\n", "шаг:\n- a\n", strings.Repeat("- é😀\n", 2000)} {
		for _, file := range []string{
			want, "\ufeff" + want, strings.ReplaceAll(want, "\n", "\r\n"), strings.ReplaceAll(want, "\n", "\r"),
			inUTF16(binary.LittleEndian, want), inUTF16(binary.LittleEndian, "\ufeff"+want),
			inUTF16(binary.BigEndian, want), inUTF16(binary.BigEndian, "\ufeff"+want),
		} {
			got, err := textOf(t, file)
			require.NoError(t, err)
			assert.Equal(t, want, got)
		}
	}

	const declared = "<?xml version='1.0' encoding='windows-1252'?>"
	got, err := textOf(t, declared+"<a>\x80</a>")
	require.NoError(t, err)
	assert.Equal(t, declared+"<a>€</a>", got)
	again, err := textOf(t, string(document.File(got)))
	require.NoError(t, err)
	assert.Equal(t, got, again)
}

func TestWhatIsNotTextIsNeverReplaced(t *testing.T) {
	for file, want := range map[string]string{
		"\ufeffa: 1\r\né: caf\xe9":          "2:7: byte 0xE9 is not UTF-8; save the file as UTF-8",
		"a: \xe6\x95":                       "1:4: byte 0xE6 is not UTF-8",
		"abc\x00":                           "1:4: the file holds a NUL character",
		"\xff\xfea\x00\r\x00\x00\xd8a\x00":  "2:1: the UTF-16 text breaks off",
		"\xfe\xff\x00a\x00":                 "1:2: the UTF-16 text breaks off",
		"<?xml encoding='morse'?>":          `1:1: unknown encoding "morse"`,
		"<?xml encoding='sjis'?>\r<a>\x82":  `2:4: the file is not in its declared encoding, "sjis"`,
		"<?xml encoding='latin1'?><a>é</a>": `1:1: the file declares the encoding "latin1" but seems to be UTF-8`,
	} {
		_, err := textOf(t, file)
		assert.ErrorContains(t, err, want)
	}
	_, err := document.Stream(iotest.ErrReader(io.ErrClosedPipe))
	assert.ErrorIs(t, err, io.ErrClosedPipe)
}

func TestJSONLosesNothing(t *testing.T) {
	for text, want := range map[string]string{
		`{"a": {"a": 1, "b": "\"a\":"}, "b": [{"a": "\\ud800 \ud83d\ude00"}]}`: "",
		"{\"a\": {\"b\": 1},\n \"\\u0061\": 2}":                                `2:2: the key "a" is repeated`,
		`[{"": 1, "": 2}]`:                                                     `1:10: the key "" is repeated`,
		`["é\ud83d!"]`:                                                         `1:4: \ud83d is only half of a character`,
		"[\"\xe9\"]":                                                           "1:3: byte 0xE9 is not UTF-8; save the file as UTF-8",
	} {
		if got, err := asJSON([]byte(text)); want == "" {
			require.NoError(t, err)
			assert.Equal(t, text, string(got))
		} else {
			assert.EqualError(t, err, want)
		}
	}
}

// keysIn counts the keys of a valid document, and how many are left once it is decoded.
func keysIn(t *testing.T, text []byte) (written, kept int) {
	count := func(text []byte) (colons int) {
		for inString, i := false, 0; i < len(text); i++ {
			switch c := text[i]; {
			case c == '\\':
				i++
			case c == '"':
				inString = !inString
			case c == ':' && !inString:
				colons++
			}
		}
		return colons
	}
	var v any
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	require.NoError(t, decoder.Decode(&v))
	again, err := json.Marshal(v)
	require.NoError(t, err)
	return count(text), count(again)
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{
		"a: é\r\n", inUTF16(binary.BigEndian, "一: 😀\r"), "<?xml encoding='sjis'?>\x82\xa0", `{"a": [{"\u0061": "\ud83d\ude00", "b": 1}], "c": 2}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		text, err := textOf(t, file)
		if err != nil {
			requirePlaces(t, err)
			return
		}
		require.True(t, utf8.ValidString(text) && !strings.ContainsAny(text, "\r\x00"))
		again, err := textOf(t, inUTF16(binary.LittleEndian, "\ufeff"+text))
		require.NoError(t, err)
		require.Equal(t, strings.TrimLeft(text, "\ufeff"), strings.TrimLeft(again, "\ufeff"))

		if err := document.CheckJSON([]byte(text)); json.Valid([]byte(text)) && (err == nil || strings.Contains(err.Error(), "is repeated")) {
			written, kept := keysIn(t, []byte(text))
			require.Equal(t, written > kept, err != nil)
		}
	})
}

func asJSON(data []byte) ([]byte, error) {
	text, err := document.JSONText(data)
	if err != nil {
		return nil, err
	}
	return text, document.CheckJSON(text)
}

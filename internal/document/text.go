package document

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/net/html/charset"

	"github.com/sojourn-engine/sojourn/process"
)

var (
	xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"'>]*)["']`)
	lineEnds    = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

// Text returns the content of a file as UTF-8 with "\n" line ends. It reads
// UTF-8, UTF-16 and any encoding that an XML declaration names, and guesses no
// other. The error is a [process.Problems].
func Text(data []byte, limits process.Limits) (string, error) {
	if limit := limits.OrDefaults().DefinitionBytes; len(data) > limit {
		return "", refuse(start, "the file is %v", &process.LimitError{Name: "definitionBytes", Max: limit})
	}
	text, err := decode(data)
	if err != nil {
		return "", err
	}
	text = lineEnds.Replace(strings.TrimPrefix(text, "\ufeff"))
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd") {
			return "", refuse(posAt(text, i), "byte 0x%02X is not UTF-8; save the file as UTF-8", text[i])
		}
		if r == 0 {
			return "", refuse(posAt(text, i), "the file holds a NUL character; save it as UTF-8 text")
		}
	}
	return text, nil
}

func decode(data []byte) (string, error) {
	// Without a byte-order mark, UTF-16 shows in the zero half of its first character.
	if len(data) >= 2 {
		switch a, b := data[0], data[1]; {
		case a == 0xFF && b == 0xFE, a != 0 && b == 0:
			return decodeUTF16(data, binary.LittleEndian)
		case a == 0xFE && b == 0xFF, a == 0 && b != 0:
			return decodeUTF16(data, binary.BigEndian)
		}
	}
	declared := xmlEncoding.FindSubmatch(data)
	if declared == nil || bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")) {
		return string(data), nil
	}
	encoding, _ := charset.Lookup(string(declared[1]))
	if encoding == nil {
		return "", refuse(start, "unknown encoding %q; save the file as UTF-8", declared[1])
	}
	decoded, err := encoding.NewDecoder().Bytes(data)
	if i := bytes.IndexRune(decoded, utf8.RuneError); err != nil || i >= 0 {
		return "", refuse(posAt(string(decoded), max(i, 0)), "the file is not in its declared encoding, %q", declared[1])
	}
	return string(decoded), nil
}

func decodeUTF16(data []byte, order binary.ByteOrder) (string, error) {
	var text strings.Builder
	for len(data) >= 2 {
		r, size := rune(order.Uint16(data)), 2
		if utf16.IsSurrogate(r) {
			if size = 4; len(data) < size {
				break
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); r == utf8.RuneError {
				break
			}
		}
		text.WriteRune(r)
		data = data[size:]
	}
	if len(data) > 0 {
		read := strings.TrimPrefix(text.String(), "\ufeff")
		return "", refuse(posAt(read, len(read)), "the UTF-16 text breaks off in the middle of a character")
	}
	return text.String(), nil
}

// start is where a problem with the whole file is reported.
var start = process.Pos{Line: 1, Col: 1}

// posAt returns the place of a byte offset in text. Columns count characters.
func posAt(text string, offset int) process.Pos {
	return advance(start, text[:offset])
}

// advance returns the place that follows text, which begins at pos.
func advance(pos process.Pos, text string) process.Pos {
	if last := strings.LastIndexByte(text, '\n'); last >= 0 {
		pos = process.Pos{Line: pos.Line + strings.Count(text, "\n"), Col: 1}
		text = text[last+1:]
	}
	pos.Col += utf8.RuneCountInString(text)
	return pos
}

func refuse(pos process.Pos, format string, args ...any) error {
	return process.Problems{{Pos: pos, Message: fmt.Sprintf(format, args...)}}
}

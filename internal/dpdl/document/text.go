package document

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/transform"

	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/process"
)

// Text returns the content of a file as UTF-8 with "\n" line ends. It reads
// UTF-8, UTF-16 and any encoding that an XML declaration names, and guesses no
// other. The error is a [process.Problems].
func Text(data []byte, limits process.Limits) (string, error) {
	return textWithin(data, definitionBytes(limits))
}

func definitionBytes(limits process.Limits) process.LimitError {
	return process.LimitError{Name: "definitionBytes", Max: canonical.Limits(limits).DefinitionBytes}
}

func textWithin(data []byte, size process.LimitError) (string, error) {
	if len(data) > size.Max {
		return "", refuse(start, "the file is %v", &size)
	}
	text, err := decode(data)
	return string(text), err
}

// File returns text that has been decoded, such as a string in a request, as a
// file that [Text] will not decode again, whatever its XML declaration says.
func File(text string) []byte {
	if strings.HasPrefix(strings.TrimSpace(text), "<?xml") {
		text = "\ufeff" + text
	}
	return []byte(text)
}

// JSONText is [Text] for JSON whose size the caller has bounded. To JSON all line ends are
// alike, so what is UTF-8 already is returned as it is, with no copy.
func JSONText(data []byte) ([]byte, error) {
	if isUTF8(data) {
		return bytes.TrimPrefix(data, []byte("\ufeff")), nil
	}
	return decode(data)
}

// isUTF8 is false for UTF-16 too, in which the punctuation of JSON has zero bytes.
func isUTF8(data []byte) bool { return utf8.Valid(data) && bytes.IndexByte(data, 0) < 0 }

func decode(data []byte) ([]byte, error) {
	decoder, err := decoderFor(data)
	if err != nil {
		return nil, err
	}
	text, _, err := transform.Bytes(decoder, data)
	if err != nil {
		return nil, err
	}
	return text, nil
}

// Stream is [Text] for a file of any length. A mistake in the encoding ends
// the reading with a [process.Problems].
func Stream(file io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(file)
	head, err := buffered.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	decoder, err := decoderFor(head)
	if err != nil {
		return nil, err
	}
	return transform.NewReader(buffered, decoder), nil
}

// A tidier is the last step of every decoding. It drops the byte-order mark,
// unifies line ends, and stops at the first thing that is not text.
type tidier struct {
	// cause says why something could not be decoded. It is "" for plain UTF-8.
	cause string
	// lossy says that the step before writes U+FFFD for what it cannot decode.
	lossy bool

	pos     process.Pos
	afterCR bool
}

func (t *tidier) Reset() { t.pos, t.afterCR = start, false }

func (t *tidier) Transform(dst, src []byte, atEOF bool) (written, read int, _ error) {
	for read < len(src) {
		rest := src[read:]
		if n := copy(dst[written:], rest[:plainLen(rest, len(dst)-written)]); n > 0 {
			written, read, t.pos.Col, t.afterCR = written+n, read+n, t.pos.Col+n, false
			continue
		}
		r, size := utf8.DecodeRune(rest)
		switch {
		case !atEOF && !utf8.FullRune(rest):
			return written, read, transform.ErrShortSrc
		case r == utf8.RuneError && (size == 1 || t.lossy), r == 0:
			return written, read, t.refuse(rest[0])
		case r == '\ufeff' && t.pos == start, r == '\n' && t.afterCR:
		case size > len(dst)-written:
			return written, read, transform.ErrShortDst
		case r == '\n', r == '\r':
			dst[written] = '\n'
			written, t.pos = written+1, process.Pos{Line: t.pos.Line + 1, Col: 1}
		default:
			written += copy(dst[written:], rest[:size])
			t.pos.Col++
		}
		read, t.afterCR = read+size, r == '\r'
	}
	return written, read, nil
}

// plainLen counts the bytes at the start of text that need no thought, up to most.
func plainLen(text []byte, most int) int {
	text = text[:min(len(text), most)]
	for i, b := range text {
		if b <= '\r' || b >= utf8.RuneSelf {
			return i
		}
	}
	return len(text)
}

func (t *tidier) refuse(b byte) error {
	switch {
	case b == 0:
		return refuse(t.pos, "the file holds a NUL character; save it as UTF-8 text")
	case t.cause != "":
		return refuse(t.pos, "%s", t.cause)
	}
	return refuse(t.pos, "byte 0x%02X is not UTF-8; save the file as UTF-8", b)
}

// start is where a problem with the whole file is reported.
var start = process.Pos{Line: 1, Col: 1}

// posAt returns the place of a byte offset in text. Columns count characters.
func posAt(text string, offset int) process.Pos {
	return advance(start, text[:offset])
}

// A placer is posAt for many offsets that rise.
type placer struct {
	text   string
	offset int
	pos    process.Pos
}

func (p *placer) posAt(offset int) process.Pos {
	p.pos, p.offset = advance(cmp.Or(p.pos, start), p.text[p.offset:offset]), offset
	return p.pos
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

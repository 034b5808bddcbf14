package document

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"regexp"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/net/html/charset"
	"golang.org/x/text/transform"
)

// headBytes is how far into a file its encoding is sought.
const headBytes = 1024

var xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"'>]*)["']`)

// decoderFor returns what makes tidy UTF-8 of a file, given all or the start of it.
func decoderFor(data []byte) (transform.Transformer, error) {
	head := data[:min(len(data), headBytes)]
	if order := utf16Order(head); order != nil {
		return transform.Chain(fromUTF16{order: order}, &tidier{cause: "the UTF-16 text breaks off in the middle of a character"}), nil
	}
	declared := xmlEncoding.FindSubmatch(head)
	if declared == nil || bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")) {
		return &tidier{}, nil
	}
	encoding, _ := charset.Lookup(string(declared[1]))
	switch {
	case encoding == nil:
		return nil, refuse(start, "unknown encoding %.60q; save the file as UTF-8", declared[1])
	case utf8.Valid(data) && utf8.RuneCount(data) < len(data):
		// Editors save as UTF-8 and leave the declaration, and to trust it would garble every accent.
		return nil, refuse(start, "the file declares the encoding %q but seems to be UTF-8; save it as UTF-8, and declare that", declared[1])
	}
	cause := fmt.Sprintf("the file is not in its declared encoding, %q", declared[1])
	return transform.Chain(encoding.NewDecoder(), &tidier{cause: cause, lossy: true}), nil
}

// utf16Order returns nil for a file that is not UTF-16. Without a byte-order
// mark, that shows in the zero half of an ASCII character: the colon of the first
// key, which may follow a name in any script, or else the first character of all.
func utf16Order(head []byte) binary.ByteOrder {
	if len(head) < 2 {
		return nil
	}
	a, b, colon := head[0], head[1], bytes.Index(head, []byte(":\x00"))
	if colon >= 0 && bytes.IndexAny(head[colon+2:], " \r\n") != 0 {
		colon = -1
	}
	switch {
	case a == 0xFF && b == 0xFE:
		return binary.LittleEndian
	case a == 0xFE && b == 0xFF, colon%2 == 1:
		return binary.BigEndian
	case colon >= 0, a != 0 && b == 0:
		return binary.LittleEndian
	case a == 0 && b != 0:
		return binary.BigEndian
	}
	return nil
}

// fromUTF16 writes half a character as a byte that is not UTF-8, for a [tidier]
// to find. The library's decoder writes U+FFFD, which a sound file may hold too.
type fromUTF16 struct {
	transform.NopResetter
	order binary.ByteOrder
}

func (d fromUTF16) Transform(dst, src []byte, atEOF bool) (written, read int, _ error) {
	for read < len(src) {
		r, size := d.first(src[read:])
		switch {
		case len(dst)-written < utf8.UTFMax:
			return written, read, transform.ErrShortDst
		case size > 0:
			written, read = written+utf8.EncodeRune(dst[written:], r), read+size
		case len(src)-read < 4 && !atEOF:
			return written, read, transform.ErrShortSrc
		default:
			dst[written] = 0xFF
			written, read = written+1, len(src)
		}
	}
	return written, read, nil
}

// first returns the character that src starts with. Half of one has no size.
func (d fromUTF16) first(src []byte) (r rune, size int) {
	if len(src) >= 2 {
		if r = rune(d.order.Uint16(src)); !utf16.IsSurrogate(r) {
			return r, 2
		}
	}
	if len(src) >= 4 {
		if r = utf16.DecodeRune(r, rune(d.order.Uint16(src[2:]))); r != utf8.RuneError {
			return r, 4
		}
	}
	return 0, 0
}

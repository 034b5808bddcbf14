package value

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/sojourn-engine/sojourn/process"
)

// DecodeJSON reads one JSON document as a value. Whole numbers stay exact to
// 64 bits, and a number that no value can hold becomes text, with all its digits.
// Of a repeated key, the last counts. Text that is not Unicode is [ErrBadText].
func DecodeJSON(data []byte, limits process.Limits) (any, error) {
	r := newRoom(limits)
	return r.decode(data, 0)
}

// MeasureJSON finds whether a document is past a limit, and takes no memory for its values.
func MeasureJSON(data []byte, limits process.Limits) error {
	r, j := newRoom(limits), jsonReader{data: data, measuring: true}
	_, err := j.value(&r, 0)
	return j.finish(err)
}

func (r *room) decode(data []byte, depth int) (v any, err error) {
	before := *r
	err = inPasses(jsonReader{data: data}, func(j *jsonReader) (err error) {
		*r = before
		v, err = j.value(r, depth)
		return j.finish(err)
	})
	if err != nil {
		return nil, err
	}
	return v, nil
}

// A jsonReader builds a value, and counts its size as it goes. It leaves the escapes, and
// the wording of mistakes, to package json.
//
// The tokens of [json.Decoder] cannot take its place. They cost about four times the
// processor time. They allocate for each number and copy each text before its length is
// known, so a refusal would allocate many times the size of the document, where it allocates
// next to nothing here. And they replace bad Unicode without a word, which would change a
// user's data. Package encoding/json/jsontext exists only under GOEXPERIMENT=jsonv2 in
// Go 1.26, and a library cannot ask that of the programs that import it.
type jsonReader struct {
	data      []byte
	at        int
	exact     bool // it refuses a number that no value can hold
	measuring bool // it only counts, and builds no list, map or text
}

// measureFrom is the length from which a document is measured before it is built. A
// byte of JSON can take fifty of memory, which is too much to spend on a refusal.
const measureFrom = 64 << 10

// inPasses has read go through a document: once to measure it, if it is large, and once to build.
func inPasses(j jsonReader, read func(*jsonReader) error) error {
	if len(j.data) >= measureFrom {
		trial := j
		trial.measuring = true
		if err := read(&trial); err != nil {
			return err
		}
	}
	return read(&j)
}

var errSyntax = errors.New("invalid JSON")

// finish sees that nothing follows the document.
func (j *jsonReader) finish(err error) error {
	if j.peek(); err == nil && j.at < len(j.data) {
		return fmt.Errorf("invalid JSON after byte %d: more follows the document", j.at)
	} else if errors.Is(err, errSyntax) {
		return j.explain(errSyntax)
	}
	return err
}

// explain returns the document's first mistake of syntax, or else otherwise.
func (j *jsonReader) explain(otherwise error) error {
	wrong, found := errors.AsType[*json.SyntaxError](json.Unmarshal(j.data, new(struct{})))
	switch {
	case !found:
		return otherwise
	case j.at >= len(j.data):
		return errors.New("invalid JSON: the document is empty or ends early")
	}
	return fmt.Errorf("invalid JSON after byte %d: %w", wrong.Offset-1, wrong)
}

// peek skips white space, and returns the next byte, or zero at the end.
func (j *jsonReader) peek() byte {
	for ; j.at < len(j.data); j.at++ {
		if c := j.data[j.at]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

func (j *jsonReader) skip(c byte) bool {
	if j.peek() != c {
		return false
	}
	j.at++
	return true
}

func (j *jsonReader) value(r *room, depth int) (v any, err error) {
	first := j.peek()
	if first == '"' && j.measuring {
		length, err := j.skipText()
		if err != nil {
			return nil, err
		}
		return nil, r.take(headSize(uint64(length)) + length)
	} else if first == '"' {
		text, err := j.text()
		if err != nil {
			return nil, err
		}
		return r.scalar(string(text))
	} else if first != '[' && first != '{' {
		return j.word(r)
	}
	if err := r.open(0, depth); err != nil {
		return nil, err
	}
	var length int
	if first == '[' {
		v, length, err = j.list(r, depth+1)
	} else {
		v, length, err = j.object(r, depth+1)
	}
	if err != nil {
		return nil, err
	}
	// The length was unknown on opening, which paid for the shortest head.
	return v, r.take(headSize(uint64(length)) - headSize(0))
}

func (j *jsonReader) list(r *room, depth int) (_ any, length int, err error) {
	list := []any{}
	err = j.items(']', func() error {
		item, err := j.value(r, depth)
		if length++; !j.measuring {
			list = append(list, item)
		}
		return err
	})
	if j.measuring {
		return nil, length, err
	}
	return list, length, err
}

func (j *jsonReader) object(r *room, depth int) (_ any, length int, err error) {
	var m map[string]any
	if !j.measuring {
		m = map[string]any{}
	}
	err = j.fields(func(key []byte) error {
		if err := r.take(headSize(uint64(len(key))) + len(key)); err != nil {
			return err
		}
		item, err := j.value(r, depth)
		if length++; !j.measuring {
			m[string(key)] = item
		}
		return err
	})
	return m, length, err
}

// items reads from an opening bracket to the closing one. Each item is for read to take.
func (j *jsonReader) items(closing byte, read func() error) error {
	j.at++
	for first := true; !j.skip(closing); first = false {
		if !first && !j.skip(',') {
			return errSyntax
		}
		if err := read(); err != nil {
			return err
		}
	}
	return nil
}

// fields reads an object. The value of each key is for read to take.
func (j *jsonReader) fields(read func(key []byte) error) error {
	return j.items('}', func() error {
		key, err := j.text()
		if err != nil {
			return err
		} else if !j.skip(':') {
			return errSyntax
		}
		return read(key)
	})
}

// text reads a string. The result may be a part of the document.
func (j *jsonReader) text() ([]byte, error) {
	if !j.skip('"') {
		return nil, errSyntax
	}
	from, end, plain := j.at, j.at, true
	for ; end < len(j.data) && j.data[end] != '"'; end++ {
		if c := j.data[end]; c == '\\' {
			end, plain = end+1, false
		} else if c < ' ' {
			return nil, errSyntax
		}
	}
	if end >= len(j.data) {
		j.at = len(j.data)
		return nil, errSyntax
	}
	if text := j.data[from:end]; plain && utf8.Valid(text) {
		j.at = end + 1
		return text, nil
	}
	var text string
	if json.Unmarshal(j.data[from-1:end+1], &text) != nil {
		return nil, errSyntax
	}
	if strings.ContainsRune(text, utf8.RuneError) { // perhaps for what package json could not read
		written := string(j.data[from:end])
		if escape, at := HalfCharacter(written); escape != "" {
			return nil, fmt.Errorf("%w: %s after byte %d is only half of a character", ErrBadText, escape, from+at)
		} else if err := CheckText(written); err != nil {
			return nil, err
		}
	}
	j.at = end + 1
	return []byte(text), nil
}

// skipText passes a string, and returns how many bytes it stands for.
func (j *jsonReader) skipText() (length int, _ error) {
	for j.at++; j.at < len(j.data); j.at++ {
		switch c := j.data[j.at]; {
		case c == '"':
			j.at++
			return length, nil
		case c != '\\':
			length++
		case j.at+escapeLen <= len(j.data) && j.data[j.at+1] == 'u':
			if unit := escapedUnit(j.data[j.at:]); utf16.IsSurrogate(unit) {
				length += utf8.UTFMax / 2
			} else {
				length += utf8.RuneLen(unit)
			}
			j.at += escapeLen - 1
		default:
			length, j.at = length+1, j.at+1
		}
	}
	j.at = len(j.data)
	return 0, errSyntax
}

// word reads a number, true, false or null.
func (j *jsonReader) word(r *room) (any, error) {
	from := j.at
	j.skipWord()
	word := j.data[from:j.at]
	switch small, isSmall := smallNumber(word); {
	case string(word) == "null":
		return r.scalar(nil)
	case string(word) == "true", string(word) == "false":
		return r.scalar(word[0] == 't')
	case isSmall:
		return r.scalar(small)
	case json.Valid(word):
		text := string(word)
		if n, err := parseNumber(text); err == nil {
			return r.scalar(n)
		} else if j.exact {
			return nil, fmt.Errorf("%s %w; put it in quotes to keep it as text", clip(text, 80), err)
		}
		return r.scalar(text)
	}
	j.at = from
	return nil, errSyntax
}

// smallNumber is a short cut for the plain whole numbers of which bulk data mostly consists.
func smallNumber(word []byte) (n int64, ok bool) {
	const safeLength = 18 // no number of so many digits overflows
	if len(word) == 0 || len(word) > safeLength || word[0] == '0' && len(word) > 1 {
		return 0, false
	}
	for _, c := range word {
		if c < '0' || c > '9' {
			return 0, false
		}
		n = 10*n + int64(c-'0')
	}
	return n, true
}

func (j *jsonReader) skipWord() {
	for j.at < len(j.data) && inWord(j.data[j.at]) {
		j.at++
	}
}

func inWord(c byte) bool {
	return '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || c == '-' || c == '+' || c == '.' || c == 'E'
}

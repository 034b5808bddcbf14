package value

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/sojourn-engine/sojourn/process"
)

// DecodeJSON reads one JSON document as a value. Whole numbers stay exact to
// 64 bits. Of a repeated key, the last counts. Text that is not Unicode is [ErrBadText].
func DecodeJSON(data []byte, limits process.Limits) (any, error) {
	r := newRoom(limits)
	return r.decode(data, 0)
}

// ErrNoObject occurs when a JSON document is to be an object, and is not.
var ErrNoObject = errors.New("expected a JSON object")

// DecodeFields is [DecodeJSON] for each field of an object, without the cost of a
// map. It stops at the first error of visit, which must not keep the key.
func DecodeFields(data []byte, limits process.Limits, visit func(key []byte, v any) error) error {
	empty := newRoom(limits)
	j := jsonReader{data: data}
	if j.peek() != '{' {
		return j.explain(ErrNoObject)
	}
	return j.finish(j.fields(func(key []byte) error {
		r := empty
		v, err := j.value(&r, 0)
		if err != nil {
			return fmt.Errorf("%s: %w", quoteShort(string(key)), err)
		}
		return visit(key, v)
	}))
}

func (r *room) decode(data []byte, depth int) (any, error) {
	j := jsonReader{data: data}
	v, err := j.value(r, depth)
	if err = j.finish(err); err != nil {
		return nil, err
	}
	return v, nil
}

// A jsonReader builds a value in one pass, and so stops at a limit before it has
// built what is over it. Package json can do that token by token, at several
// times the cost. It is left the escapes, and the wording of mistakes.
type jsonReader struct {
	data []byte
	at   int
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
	if first == '"' {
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
	if first == '[' {
		v, err = j.list(r, depth+1)
	} else {
		v, err = j.object(r, depth+1)
	}
	if err != nil {
		return nil, err
	}
	// The length was unknown on opening, which paid for the shortest head.
	return v, r.take(ownSize(v) - headSize(0))
}

func (j *jsonReader) list(r *room, depth int) (any, error) {
	list := []any{}
	err := j.items(']', func() error {
		item, err := j.value(r, depth)
		list = append(list, item)
		return err
	})
	return list, err
}

func (j *jsonReader) object(r *room, depth int) (any, error) {
	m := map[string]any{}
	err := j.fields(func(text []byte) (err error) {
		key := string(text)
		if err = r.take(textSize(key)); err == nil {
			m[key], err = j.value(r, depth)
		}
		return err
	})
	return m, err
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

// word reads a number, true, false or null.
func (j *jsonReader) word(r *room) (any, error) {
	from := j.at
	for j.at < len(j.data) && inWord(j.data[j.at]) {
		j.at++
	}
	switch word := j.data[from:j.at]; {
	case string(word) == "null":
		return r.scalar(nil)
	case string(word) == "true", string(word) == "false":
		return r.scalar(word[0] == 't')
	case json.Valid(word):
		n, err := r.number(json.Number(word))
		if _, atLimit := errors.AsType[*process.LimitError](err); err != nil && !atLimit {
			return nil, fmt.Errorf("invalid JSON after byte %d: %w", from, err)
		}
		return n, err
	}
	j.at = from
	return nil, errSyntax
}

func inWord(c byte) bool {
	return '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || c == '-' || c == '+' || c == '.' || c == 'E'
}

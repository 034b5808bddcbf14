package value

import (
	"errors"
	"fmt"

	"github.com/sojourn-engine/sojourn/process"
)

// ErrNoObject occurs when a JSON document is to be an object, and is not.
var ErrNoObject = errors.New("expected an object")

// DecodeFields is [DecodeJSON] for each field of an object, without the cost of a
// map. It stops at the first error of visit, which must not keep the key.
func DecodeFields(data []byte, limits process.Limits, visit func(key []byte, v any) error) error {
	return inPasses(jsonReader{data: data}, func(j *jsonReader) error {
		return j.fieldValues(limits, func(key []byte, v any, _ int) error {
			if j.measuring {
				return nil
			}
			return visit(key, v)
		})
	})
}

// SplitObject gives visit each field of an object as it is written, and stops at the
// first error. It leaves the syntax within a field's value to whoever reads that.
func SplitObject(data []byte, visit func(key string, raw []byte) error) error {
	j := jsonReader{data: data}
	return j.document(func(key []byte) error {
		j.peek()
		from := j.at
		if err := j.skipValue(); err != nil {
			return err
		}
		return visit(string(key), data[from:j.at])
	})
}

func (j *jsonReader) skipValue() error {
	for depth := 0; j.at < len(j.data); {
		switch c := j.data[j.at]; {
		case c == '"':
			if _, err := j.skipText(); err != nil {
				return err
			}
		case c == '[', c == '{':
			depth, j.at = depth+1, j.at+1
		case depth == 0 && inWord(c):
			j.skipWord()
		case depth == 0:
			return errSyntax
		case c == ']', c == '}':
			depth, j.at = depth-1, j.at+1
		default:
			j.at++
		}
		if depth == 0 {
			return nil
		}
	}
	return errSyntax
}

// An Input is a JSON object that a person or a program has sent, such as the
// variables of a process. Its sender can be told to mend it, so a number that no
// value can hold is [ErrInexact] here, where [DecodeJSON] keeps it as text.
type Input struct {
	JSON   []byte
	Limits process.Limits     // for each field
	Total  process.LimitError // on the size of all fields together
}

// Check finds whether the input is past a limit, and takes no memory for its values.
func (in Input) Check() error {
	_, err := in.read(&jsonReader{data: in.JSON, exact: true, measuring: true})
	return err
}

// Decode returns the fields.
func (in Input) Decode() (fields map[string]any, err error) {
	err = inPasses(jsonReader{data: in.JSON, exact: true}, func(j *jsonReader) (err error) {
		fields, err = in.read(j)
		return err
	})
	return fields, err
}

// Build is [Input.Decode] for an input that has passed [Input.Check], and need not be measured again.
func (in Input) Build() (map[string]any, error) {
	return in.read(&jsonReader{data: in.JSON, exact: true})
}

func (in Input) read(j *jsonReader) (map[string]any, error) {
	fields, total := map[string]any{}, 0
	err := j.fieldValues(in.Limits, func(key []byte, v any, size int) error {
		if total += len(key) + size; total > in.Total.Max {
			return &in.Total
		}
		if !j.measuring {
			fields[string(key)] = v
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return fields, nil
}

// fieldValues reads a whole document that is an object, and holds each field to the limits by itself.
func (j *jsonReader) fieldValues(limits process.Limits, visit func(key []byte, v any, size int) error) error {
	empty := newRoom(limits)
	return j.document(func(key []byte) error {
		r := empty
		v, err := j.value(&r, 0)
		if err != nil {
			return fmt.Errorf("%s: %w", quoteShort(string(key)), err)
		}
		return visit(key, v, r.used)
	})
}

// document reads a whole document that is an object. The value of each key is for read to take.
func (j *jsonReader) document(read func(key []byte) error) error {
	if j.peek() != '{' {
		return j.explain(ErrNoObject)
	}
	return j.finish(j.fields(read))
}

package value

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/sojourn-engine/sojourn/process"
)

// DecodeJSON reads one JSON document as a value. Whole numbers stay exact to
// 64 bits. Of a repeated key, the last counts.
func DecodeJSON(data []byte, limits process.Limits) (any, error) {
	r := newRoom(limits)
	return r.decode(data, 0)
}

// decode reads token by token, so that it stops at a limit before it has
// built what is over it.
func (r *room) decode(data []byte, depth int) (any, error) {
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.UseNumber()
	v, err := r.decodeValue(dec, depth)
	var limit *process.LimitError
	switch {
	case errors.As(err, &limit):
		return nil, err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("invalid JSON: the document is empty or ends early")
	case err != nil:
		return nil, fmt.Errorf("invalid JSON after byte %d: %w", dec.InputOffset(), err)
	}
	end := dec.InputOffset()
	if _, err := dec.Token(); !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("invalid JSON after byte %d: more follows the document", end)
	}
	return v, nil
}

func (r *room) decodeValue(dec *json.Decoder, depth int) (any, error) {
	token, err := dec.Token()
	if err != nil {
		return nil, err
	}
	if n, ok := token.(json.Number); ok {
		return r.number(n)
	}
	if _, ok := token.(json.Delim); !ok {
		return r.scalar(token)
	}
	if err := r.open(0, depth); err != nil {
		return nil, err
	}
	var v any
	if token == json.Delim('[') {
		v, err = r.decodeList(dec, depth)
	} else {
		v, err = r.decodeMap(dec, depth)
	}
	if err != nil {
		return nil, err
	}
	if _, err := dec.Token(); err != nil {
		return nil, err
	}
	// The length was unknown on opening, which paid for the shortest head.
	if err := r.take(ownSize(v) - headSize(0)); err != nil {
		return nil, err
	}
	return v, nil
}

func (r *room) decodeList(dec *json.Decoder, depth int) ([]any, error) {
	list := []any{}
	for dec.More() {
		item, err := r.decodeValue(dec, depth+1)
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	return list, nil
}

func (r *room) decodeMap(dec *json.Decoder, depth int) (map[string]any, error) {
	m := map[string]any{}
	for dec.More() {
		token, err := dec.Token()
		if err != nil {
			return nil, err
		}
		key, ok := token.(string)
		if !ok {
			return nil, errKeyNotText
		}
		if err := r.key(key); err != nil {
			return nil, err
		}
		if m[key], err = r.decodeValue(dec, depth+1); err != nil {
			return nil, err
		}
	}
	return m, nil
}

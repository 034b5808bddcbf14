package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"reflect"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/node/internal/scratch"
	"github.com/sojourn-engine/sojourn/process"
)

// largeBody is the size from which requests take turns. To read one can take a
// hundred times its size in memory, so a few at once would end a peer on a small board.
const largeBody = 256 << 10

// A bodyReader reads the bodies of requests. What is past a limit it refuses
// at little more cost than that of holding the bytes.
type bodyReader struct {
	most int64
	why  string        // the reason for that bound, as the end of a sentence
	turn chan struct{} // full while a request with a large body is under way
	// data has the limits for users' data, which is any field of type [json.RawMessage].
	data value.Input
}

// maxBody leaves room for JSON's quotes and escapes around the largest
// definition and input.
func (s *Server) maxBody() int64 {
	return 2*(int64(s.config.Limits.DefinitionBytes)+int64(s.config.Limits.AgentBytes)) + 4096
}

// bodies returns the reader for requests whose data is one value, such as that of a signal.
func (s *Server) bodies() bodyReader {
	limits := s.config.Limits
	return bodyReader{
		most: s.maxBody(), why: ", twice the limits definitionBytes and agentBytes", turn: s.largeBody,
		data: value.Input{Limits: limits, Total: process.LimitError{Name: "valueBytes", Max: limits.ValueBytes}},
	}
}

// decode reads the body of a request, which is one JSON object or nothing.
func (s *Server) decode(w http.ResponseWriter, r *http.Request, into any) error {
	return s.bodies().decode(w, r, into)
}

func (b bodyReader) decode(w http.ResponseWriter, r *http.Request, into any) error {
	tooLarge := refuse(localapi.TooLarge, "the request is over %d bytes%s", b.most, b.why)
	if r.ContentLength > b.most {
		return tooLarge
	}
	body, free, err := b.read(w, r)
	defer free()
	if errors.As(err, new(*http.MaxBytesError)) {
		return tooLarge
	}
	if err == nil {
		err = b.unmarshal(body, into)
	}
	if err != nil && !errors.As(err, new(*localapi.Error)) {
		return refuse(localapi.Invalid, "the body is not the JSON object that this route takes: %v", err)
	}
	return err
}

// read returns a body, which may be used until free is called. A large one has the turn
// until the context of its request ends.
func (b bodyReader) read(w http.ResponseWriter, r *http.Request) (body []byte, free func(), err error) {
	control, source := http.NewResponseController(w), http.MaxBytesReader(w, r.Body, b.most)
	_ = control.SetReadDeadline(time.Now().Add(readWait))
	body, err = io.ReadAll(io.LimitReader(source, largeBody))
	if free = func() {}; err == nil && len(body) == largeBody {
		if err := b.awaitTurn(r.Context()); err != nil {
			return nil, free, err
		}
		_ = control.SetReadDeadline(time.Now().Add(readWait))
		body, free, err = b.readRest(body, source, r.ContentLength)
	}
	if err == nil {
		err = control.SetReadDeadline(time.Time{}) // or it would end a long wait
	}
	return body, free, err
}

func (b bodyReader) awaitTurn(ctx context.Context) error {
	if b.turn == nil {
		return nil
	}
	select {
	case b.turn <- struct{}{}:
		context.AfterFunc(ctx, func() { <-b.turn })
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// readRest completes a large body. Its length is negative if the client has not stated it.
func (b bodyReader) readRest(start []byte, rest io.Reader, length int64) (body []byte, free func(), _ error) {
	if length < 0 {
		length = b.most
	}
	// One byte more lets the reading come to the end, or to the error of a body that is too long.
	body, free, err := scratch.Bytes(int(min(length+1, math.MaxInt)))
	if err != nil {
		return nil, func() {}, refuse(localapi.Busy, "busy: the peer has no memory to spare for a request of this size: %v", err)
	}
	read := copy(body, start)
	for err == nil && read < len(body) {
		var n int
		n, err = rest.Read(body[read:])
		read += n
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return body[:read], free, err
}

// unmarshal reads a body as a file is read, since it often is one.
func (b bodyReader) unmarshal(body []byte, into any) error {
	text, err := document.JSONText(body)
	if trimmed := bytes.TrimSpace(text); err != nil || len(trimmed) == 0 || string(trimmed) == "null" {
		return err
	}
	if _, isData := into.(*json.RawMessage); isData {
		err = b.checkData("the body", text)
	} else {
		err = b.checkFields(text, reflect.TypeOf(into).Elem())
	}
	if err != nil {
		return err
	}
	if err := document.CheckJSON(text); err != nil {
		return err
	}
	return json.Unmarshal(text, into)
}

// checkFields refuses a field that is unknown, repeated or too large. It also refuses "Key"
// for "key", which package json would take, and of the two keep one.
func (b bodyReader) checkFields(text []byte, body reflect.Type) error {
	fields, seen := reflect.VisibleFields(body), map[string]bool{}
	return value.SplitObject(text, func(key string, raw []byte) error {
		for _, field := range fields {
			switch name, _, _ := strings.Cut(field.Tag.Get("json"), ","); {
			case name == "" || name == "-" || !strings.EqualFold(key, name):
				continue
			case key != name:
				return fmt.Errorf("unknown field %q; did you mean %q?", key, name)
			case seen[key]:
				return fmt.Errorf("the key %q is repeated", key)
			}
			if seen[key] = true; field.Type == reflect.TypeFor[json.RawMessage]() {
				return b.checkData(key, raw)
			}
			// Package json would refuse these too, but only after all their keys had been checked.
			if raw[0] == '{' || raw[0] == '[' && field.Type != reflect.TypeFor[[]string]() {
				return fmt.Errorf("the field %q has a value of the wrong type", key)
			}
			return b.checkText(key, raw)
		}
		return fmt.Errorf("unknown field %.100q", key)
	})
}

// checkText refuses a field that is far longer than a definition, which is the longest text of
// any route. Whoever takes a shorter one holds it to its own limit.
func (b bodyReader) checkText(key string, raw []byte) error {
	most := 2 * b.data.Limits.DefinitionBytes // base64 takes a third more
	if len(raw) < largeBody || value.MeasureJSON(raw, process.Limits{ValueBytes: most}) == nil {
		return nil
	}
	message := fmt.Sprintf("%s is %v", key, &process.LimitError{Name: "definitionBytes", Max: b.data.Limits.DefinitionBytes})
	return &localapi.Error{Code: localapi.Invalid, Message: message, Problems: []localapi.Problem{{Line: 1, Column: 1, Message: message}}}
}

func (b bodyReader) checkData(what string, raw []byte) error {
	if b.data.JSON = raw; string(raw) == "null" {
		return nil
	}
	if err := b.data.Check(); err != nil {
		return refuse(localapi.Invalid, "%s: %v", what, err)
	}
	return nil
}

// values builds users' data from a body that decode has read, and so has measured.
func (b bodyReader) values(what string, raw json.RawMessage) (map[string]any, error) {
	if b.data.JSON = raw; raw == nil || string(raw) == "null" {
		return nil, nil
	}
	values, err := b.data.Build()
	if err != nil {
		return nil, refuse(localapi.Invalid, "%s: %v", what, err)
	}
	return values, nil
}

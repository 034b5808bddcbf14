package service

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// A Func makes one call, and returns soon after ctx ends.
type Func func(ctx context.Context, call provider.Call) provider.Result

// requestBody returns what the service reads: one line of JSON.
func requestBody(call provider.Call) ([]byte, error) {
	input := call.Input
	if input == nil {
		input = map[string]any{}
	}
	body := input
	if !call.Verb.Begins() {
		body = map[string]any{"input": input, "output": call.Output}
	}
	var buf bytes.Buffer
	encoder := json.NewEncoder(&buf)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(body); err != nil {
		return nil, fmt.Errorf("the input cannot be written as JSON: %w", err)
	}
	return buf.Bytes(), nil
}

// traceFields returns the trace of a call, by the names of its headers and variables.
func traceFields(call provider.Call) map[string]string {
	switch trace := call.Trace; {
	case trace.State != "":
		return map[string]string{"TRACEPARENT": trace.Parent, "TRACESTATE": trace.State}
	case trace.Parent != "":
		return map[string]string{"TRACEPARENT": trace.Parent}
	}
	return nil
}

// outputCap is the length of output at which reading stops, and the output
// counts as too large. The limit measures a value's compact form, which indents
// and \u escapes make a few times longer.
func outputCap(limits process.Limits) int { return min(limits.ValueBytes, math.MaxInt/4) * 4 }

// done is the result of a call that acted and answered with data.
func done(data []byte, limits process.Limits) provider.Result {
	output, err := decodeOutput(data, limits)
	if err != nil {
		return provider.Result{Outcome: provider.Done, Output: output, Unusable: true, Reason: tidy("the output is " + err.Error())}
	}
	return provider.Result{Outcome: provider.Done, Output: output}
}

// decodeOutput returns what it could read along with [value.ErrBadText].
func decodeOutput(data []byte, limits process.Limits) (any, error) {
	if len(data) >= outputCap(limits) {
		return nil, &process.LimitError{Name: "valueBytes", Max: limits.ValueBytes}
	}
	written := strings.TrimPrefix(string(data), "\ufeff") // as Windows tools write it
	text := strings.ToValidUTF8(written, "\ufffd")
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	output, err := value.DecodeJSON(withoutHalves(text), limits)
	if err != nil && !errors.As(err, new(*process.LimitError)) {
		output, err = value.Normalize(strings.TrimSuffix(strings.TrimSuffix(text, "\n"), "\r"), limits)
	}
	if err != nil {
		return nil, err
	}
	return output, value.CheckText(written)
}

// withoutHalves reads half a surrogate pair as common parsers of JSON do. It is
// what remains of an emoji when a service cuts text short.
func withoutHalves(text string) []byte {
	data := []byte(text)
	for from := 0; ; {
		escape, at := value.HalfCharacter(text[from:])
		if escape == "" {
			return data
		}
		from += at + copy(data[from+at:], `\ufffd`)
	}
}

// escape percent-encodes what a header or a variable cannot hold: characters
// that are unprintable or above highest, spaces at either end, and % itself, so
// that different ids stay different.
func escape(id string, highest rune) string {
	var out strings.Builder
	for i := 0; i < len(id); {
		r, size := utf8.DecodeRuneInString(id[i:])
		outer := i == 0 || i+size == len(id)
		if r <= highest && unicode.IsPrint(r) && r != '%' && r != utf8.RuneError && (r != ' ' || !outer) {
			out.WriteRune(r)
		} else {
			for _, b := range []byte(id[i : i+size]) {
				fmt.Fprintf(&out, "%%%02X", b)
			}
		}
		i += size
	}
	return out.String()
}

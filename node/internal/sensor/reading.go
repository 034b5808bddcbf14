package sensor

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// What the templates see of a request, and of a response.
var (
	OfRequest  = []string{"method", "path", "query", "headers", "body"}
	OfResponse = []string{"status", "headers", "body"}
)

// Compile compiles a template that may read the given names. An empty one is nil.
func Compile(template string, names []string) (*value.Expr, error) {
	if template == "" {
		return nil, nil //nolint:nilnil // a nil Expr gives the empty text
	}
	expr, err := value.CompileTemplate(template, process.Limits{})
	if err != nil {
		return nil, err
	}
	for _, name := range expr.Reads() {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("there is no %q here, only %s", name, strings.Join(names, ", "))
		}
	}
	return expr, nil
}

// A Reading says how the fields of a record follow from a message.
type Reading struct {
	ID, Instance, From, To, Operation *value.Expr // of a request
	Exchange                          *value.Expr // of a response
}

// A view is a message as templates see it.
type view map[string]any

func viewOfRequest(r *http.Request) view {
	var path []any
	for segment := range strings.FieldsFuncSeq(r.URL.Path, func(c rune) bool { return c == '/' }) {
		path = append(path, segment)
	}
	return view{"method": r.Method, "path": path, "query": firsts(r.URL.Query(), func(s string) string { return s }), "headers": firsts(r.Header, strings.ToLower)}
}

func viewOfResponse(status int, header http.Header) view {
	return view{"status": int64(status), "headers": firsts(header, strings.ToLower)}
}

func firsts(all map[string][]string, spell func(string) string) map[string]any {
	first := make(map[string]any, len(all))
	for name, values := range all {
		if len(values) > 0 {
			first[spell(name)] = values[0]
		}
	}
	return first
}

// withBody adds a body that is JSON, and returns it as a record's data. A nil
// body is one that could not be had.
func (v view) withBody(body []byte) (data []byte, unread bool) {
	value, err := value.DecodeJSON(body, process.Limits{})
	if err != nil {
		return nil, body == nil || len(body) > 0
	}
	v["body"] = value
	return body, false
}

func (v view) text(field string, template *value.Expr) (string, error) {
	text, err := template.Text(func(name string) any { return v[name] })
	switch {
	case err != nil:
		return "", fmt.Errorf("%s: %w", field, err)
	case len(text) > monitor.MaxName || !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return "", fmt.Errorf("%s: it is not up to %d bytes of printable text", field, monitor.MaxName)
	}
	return text, nil
}

func (v view) required(field string, template *value.Expr) (string, error) {
	text, err := v.text(field, template)
	if err == nil && text == "" {
		err = errors.New(field + ": it is empty")
	}
	return text, err
}

// ignores reports whether the head of a request shows that it is no message.
func (g *Reading) ignores(v view) bool {
	operation, err := v.text("operation", g.Operation)
	return err == nil && operation == "" && !slices.Contains(g.Operation.Reads(), "body")
}

// request fills in a request's fields. Without an operation it is no message.
func (g *Reading) request(v view, r *monitor.Report) error {
	var errs [5]error
	if r.Operation, errs[0] = v.text("operation", g.Operation); errs[0] == nil && r.Operation == "" {
		return nil
	}
	r.Instance, errs[1] = v.required("instance", g.Instance)
	r.From, errs[2] = v.required("from", g.From)
	r.To, errs[3] = v.required("to", g.To)
	r.ID, errs[4] = v.text("id", g.ID)
	return cmp.Or(errs[:]...)
}

package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/core"
	"github.com/sojourn-engine/sojourn/internal/document"
	"github.com/sojourn-engine/sojourn/internal/localapi"
	"github.com/sojourn-engine/sojourn/internal/value"
	"github.com/sojourn-engine/sojourn/node/internal/httpd"
	"github.com/sojourn-engine/sojourn/node/internal/store"
	"github.com/sojourn-engine/sojourn/node/internal/web"
	"github.com/sojourn-engine/sojourn/process"
)

var statusOf = map[localapi.Code]int{
	localapi.Invalid:      http.StatusBadRequest,
	localapi.Unauthorized: http.StatusUnauthorized,
	localapi.Forbidden:    http.StatusForbidden,
	localapi.NotFound:     http.StatusNotFound,
	localapi.WrongMethod:  http.StatusMethodNotAllowed,
	localapi.WrongState:   http.StatusConflict,
	localapi.TooLarge:     http.StatusRequestEntityTooLarge,
	localapi.Busy:         http.StatusServiceUnavailable,
	localapi.Stopping:     http.StatusServiceUnavailable,
	localapi.Unhealthy:    http.StatusServiceUnavailable,
	localapi.Unreachable:  http.StatusBadGateway,
	localapi.Full:         http.StatusInsufficientStorage,
	localapi.Internal:     http.StatusInternalServerError,
}

var codeOf = map[error]localapi.Code{
	core.ErrInvalid: localapi.Invalid,
	core.ErrUnknown: localapi.NotFound,
	core.ErrState:   localapi.WrongState,
	core.ErrKey:     localapi.Unauthorized,
	core.ErrBusy:    localapi.Busy,
	store.ErrFull:   localapi.Full,
	ErrUnreachable:  localapi.Unreachable,
	ErrClosed:       localapi.Stopping,
}

var refuse = localapi.Refuse

// keepPrivate keeps an answer from being cached, or taken for another type.
func keepPrivate(w http.ResponseWriter) {
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
}

// turnAway answers a request that is past a listener's limit.
func turnAway(w http.ResponseWriter, _ *http.Request, why error) {
	keepPrivate(w)
	fail(w, refuse(localapi.Busy, "busy: %v", why))
}

// urgent are the routes that no limit blocks, with the one that a client needs first.
var urgent = []string{helloPath, healthPath, "/v1/processes/{id}/cancel", "/v1/processes/{id}/undo", "/v1/processes/{id}/resolve"}

func (s *Server) admitUrgent(w http.ResponseWriter, r *http.Request, why error) {
	if _, pattern := s.routes.Handler(r); slices.Contains(urgent, pattern) {
		s.admit(w, r)
	} else {
		turnAway(w, r, why)
	}
}

// admit stands before every route.
func (s *Server) admit(w http.ResponseWriter, r *http.Request) {
	keepPrivate(w)
	switch origin := r.Header.Get("Origin"); {
	case !httpd.IsLoopback((&url.URL{Host: r.Host}).Hostname()):
		fail(w, refuse(localapi.Forbidden, "the Host header must name a loopback address"))
	case origin != "" && origin != "http://"+r.Host:
		fail(w, refuse(localapi.Forbidden, "requests from other origins are refused"))
	case web.Serve(w, r):
	case r.URL.Path != helloPath && r.URL.Path != healthPath && !s.authorized(r):
		w.Header().Set("WWW-Authenticate", "Bearer")
		fail(w, refuse(localapi.Unauthorized, "send the token from %s in the home folder as \"Authorization: Bearer TOKEN\"", localapi.TokenFile))
	default:
		s.routes.ServeHTTP(w, r)
	}
}

func respond(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client may have gone
}

func fail(w http.ResponseWriter, err error) {
	var refusal *localapi.Error
	if !errors.As(err, &refusal) {
		refusal = &localapi.Error{Code: localapi.Internal, Message: err.Error()}
		for kind, code := range codeOf {
			if errors.Is(err, kind) {
				refusal.Code = code
			}
		}
		var problems process.Problems
		errors.As(err, &problems)
		refusal.Problems = placed(problems)
	}
	status := statusOf[refusal.Code]
	if status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "1")
	}
	respond(w, status, localapi.Failure{Error: refusal})
}

// maxBody leaves room for JSON's quotes and escapes around the largest
// definition and input.
func (s *Server) maxBody() int64 {
	return 2*(int64(s.config.Limits.DefinitionBytes)+int64(s.config.Limits.AgentBytes)) + 4096
}

// decode reads the body of a request, which is one JSON object or nothing.
func (s *Server) decode(w http.ResponseWriter, r *http.Request, into any) error {
	return decodeUpTo(w, r, into, s.maxBody(), ", twice the limits definitionBytes and agentBytes")
}

func decodeUpTo(w http.ResponseWriter, r *http.Request, into any, most int64, why string) error {
	tooLarge := refuse(localapi.TooLarge, "the request is over %d bytes%s", most, why)
	if r.ContentLength > most {
		return tooLarge
	}
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(readWait))
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, most))
	if errors.As(err, new(*http.MaxBytesError)) {
		return tooLarge
	}
	if err == nil {
		err = unmarshal(body, into)
	}
	if err != nil {
		return refuse(localapi.Invalid, "the body is not the JSON object that this route takes: %v", err)
	}
	return control.SetReadDeadline(time.Time{}) // or it would end a long wait
}

// unmarshal reads a body as a file is read, since it often is one.
func unmarshal(body []byte, into any) error {
	text, err := document.JSON(body)
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(into); err == nil {
		if _, err = decoder.Token(); err == nil {
			return errors.New("more follows it")
		}
	}
	if errors.Is(err, io.EOF) {
		return checkCase(text, reflect.TypeOf(into).Elem())
	}
	return err
}

type skipped struct{}

func (*skipped) UnmarshalJSON([]byte) error { return nil }

// checkCase refuses "Key" for "key", which package json would take, and of the two keep one.
func checkCase(text []byte, body reflect.Type) error {
	if body.Kind() != reflect.Struct {
		return nil
	}
	var keys map[string]skipped
	_ = json.Unmarshal(text, &keys) // it is an object, or has no keys
	for _, field := range reflect.VisibleFields(body) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		for key := range keys {
			if key != name && strings.EqualFold(key, name) {
				return fmt.Errorf("unknown field %q; did you mean %q?", key, name)
			}
		}
	}
	return nil
}

// values decodes users' data. The peer holds each entry to its limits.
func (s *Server) values(what string, raw json.RawMessage) (map[string]any, error) {
	if raw == nil {
		return nil, nil
	}
	limits := s.config.Limits
	value, err := value.DecodeJSON(raw, process.Limits{Nesting: limits.Nesting + 1, ValueBytes: limits.AgentBytes})
	if limit := (*process.LimitError)(nil); errors.As(err, &limit) {
		if err = (&process.LimitError{Name: "agentBytes", Max: limits.AgentBytes}); limit.Name == "nesting" {
			err = &process.LimitError{Name: "nesting", Max: limits.Nesting}
		}
	}
	values, isObject := value.(map[string]any)
	if err != nil || !isObject && value != nil {
		return nil, refuse(localapi.Invalid, "%s: %v", what, cmp.Or(err, errors.New("expected an object")))
	}
	return values, nil
}

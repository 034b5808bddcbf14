package api

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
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
	reject.ErrInvalid: localapi.Invalid,
	reject.ErrUnknown: localapi.NotFound,
	reject.ErrState:   localapi.WrongState,
	reject.ErrKey:     localapi.Unauthorized,
	reject.ErrBusy:    localapi.Busy,
	store.ErrFull:     localapi.Full,
	ErrUnreachable:    localapi.Unreachable,
	ErrClosed:         localapi.Stopping,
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

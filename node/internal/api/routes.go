package api

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/core"
	"github.com/sojourn-engine/sojourn/internal/document"
	"github.com/sojourn-engine/sojourn/internal/localapi"
	"github.com/sojourn-engine/sojourn/internal/value"
	"github.com/sojourn-engine/sojourn/process"
)

// A route returns the body of a 200 response: an encoded one as it is, an empty
// object for nil, nothing more for written{}, and otherwise JSON.
type route func(w http.ResponseWriter, r *http.Request) (any, error)

// An encoded body is sent as it is.
type encoded struct {
	contentType string
	content     []byte
}

// Accepted is the result of a route that has no answer yet: 202, and an empty object.
type Accepted struct{}

// Methods holds the routes of one path.
type Methods map[string]route

func (m Methods) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	handle := m[r.Method]
	if r.Method == http.MethodHead {
		handle = m[http.MethodGet] // the server drops the body
	}
	if handle == nil {
		allowed := strings.Replace(strings.Join(slices.Sorted(maps.Keys(m)), ", "), "GET", "GET, HEAD", 1)
		w.Header().Set("Allow", allowed)
		fail(w, refuse(localapi.WrongMethod, "this path takes %s", allowed))
		return
	}
	body, err := handle(w, r)
	switch doc, isDocument := body.(encoded); {
	case err != nil:
		fail(w, err)
	case isDocument:
		w.Header().Set("Content-Type", doc.contentType)
		_, _ = w.Write(doc.content)
	case body == any(written{}):
	case body == any(Accepted{}):
		respond(w, http.StatusAccepted, body)
	case body == nil:
		respond(w, http.StatusOK, struct{}{})
	default:
		respond(w, http.StatusOK, body)
	}
}

// table holds every route, by path. A test holds it against openapi.yaml.
func (s *Server) table() map[string]Methods {
	const get, post, patch, remove = http.MethodGet, http.MethodPost, http.MethodPatch, http.MethodDelete
	return map[string]Methods{
		helloPath:                    {get: s.hello},
		healthPath:                   {get: s.health},
		"/v1/metrics":                {get: s.metrics},
		"/v1/openapi.yaml":           Describing(description),
		"/v1/processes":              {get: s.list, post: s.submit},
		"/v1/processes/{id}":         {get: s.status},
		"/v1/processes/{id}/dpdl":    {get: s.stateXML},
		"/v1/processes/{id}/cancel":  {post: s.cancel},
		"/v1/processes/{id}/resolve": {post: taking(s, s.resolve)},
		"/v1/processes/{id}/undo":    {post: s.undo},
		"/v1/processes/{id}/signal":  {post: taking(s, s.signal)},
		"/v1/events":                 {get: s.events},
		"/v1/tasks":                  {get: s.tasks},
		"/v1/tasks/{id}/answer":      {post: taking(s, s.answer)},
		"/v1/peers":                  {get: s.peers},
		"/v1/peers/{name}":           {remove: s.remove},
		"/v1/peers/{name}/diagnosis": {get: s.diagnosePeer},
		"/v1/invitations":            {post: s.invite},
		"/v1/self":                   {get: s.self},
		"/v1/self/diagnosis":         {get: s.diagnoseSelf},
		backupPath:                   {get: s.backup},
		"/v1/self/context":           {patch: taking(s, s.setContext)},
		"/v1/self/login":             {post: taking(s, s.login)},
		"/v1/self/logout":            {post: taking(s, s.logout)},
		"/v1/self/reload":            {post: s.reload},
		"/v1/self/join":              {post: taking(s, s.join)},
		"/v1/self/drain":             {post: s.drain, remove: plain(s.peer.CancelDrain)},
		"/v1/self/suspend":           {post: plain(s.peer.Suspend)},
		"/v1/self/resume":            {post: plain(s.peer.Resume)},
		"/v1/self/network-changed":   {post: plain(s.networkChanged)},

		"/v1/transactions":              {get: s.transactions},
		"/v1/transactions/{id}":         {get: s.transaction},
		"/v1/transactions/{id}/resolve": {post: taking(s, s.resolveTransaction)},

		"/v1/choreographies":                       {get: s.choreographies},
		"/v1/choreographies/{name}/records":        {get: s.records},
		"/v1/choreographies/{name}/instances":      {get: s.instances},
		"/v1/choreographies/{name}/instances/{id}": {get: s.instance},

		ticketsPath:                          {post: s.issueTicket},
		sessionPath:                          {post: s.signIn, remove: s.signOut},
		"/v1/console/processes/{id}":         {get: s.course},
		"/v1/console/processes/{id}/drawing": {get: s.drawProcess},
		"/v1/console/preview":                {post: s.preview},
		"/v1/console/queues":                 {get: s.queues},
		"/v1/console/text":                   {post: s.textOfFile},
		"/v1/console/qr":                     {post: s.drawQR},
	}
}

func newMux(table map[string]Methods) *http.ServeMux {
	mux := http.NewServeMux()
	for path, routes := range table {
		mux.Handle(path, routes)
	}
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		fail(w, refuse(localapi.NotFound, "there is no route %.100q", r.URL.Path))
	})
	return mux
}

// taking makes a route of an order that has a body and no result.
func taking[Body any](s *Server, obey func(*http.Request, Body) error) route {
	return func(w http.ResponseWriter, r *http.Request) (any, error) {
		var body Body
		if err := s.decode(w, r, &body); err != nil {
			return nil, err
		}
		return nil, obey(r, body)
	}
}

const (
	// maxLoad bounds, in bytes, the submissions that are under way at once. Each
	// counts as at least minLoad, about what its connection costs, so there are
	// at most 2,048. Nothing else counts.
	maxLoad = 128 << 20
	minLoad = 64 << 10
)

// awaited answers a submission that has waited.
type awaited struct {
	core.Status
	Warnings []localapi.Problem `json:"warnings,omitempty"`
}

func (s *Server) submit(w http.ResponseWriter, r *http.Request) (any, error) {
	wait, err := waitOf(r)
	if err != nil {
		return nil, err
	}
	id, warnings, err := s.start(w, r)
	if err != nil {
		return nil, err
	}
	w.Header().Set("Location", "/v1/processes/"+id)
	if wait > 0 {
		// The process exists, so the client must learn its id whatever happens now.
		if status, err := s.await(r.Context(), id, wait); err == nil {
			return awaited{status, placed(warnings)}, nil
		}
	}
	return localapi.Submitted{ID: id, Warnings: placed(warnings)}, nil
}

func (s *Server) start(w http.ResponseWriter, r *http.Request) (id string, warnings process.Problems, _ error) {
	load := min(max(r.ContentLength, minLoad), s.maxBody())
	if r.ContentLength < 0 {
		load = s.maxBody()
	}
	defer s.load.Add(-load)
	if total := s.load.Add(load); total > maxLoad && total > load {
		return "", nil, refuse(localapi.Busy, "busy: too many submissions are under way")
	}
	var body localapi.Submission
	if err := s.decode(w, r, &body); err != nil {
		return "", nil, err
	}
	definition := body.DefinitionBase64
	if (body.Definition == "") == (len(definition) == 0) {
		return "", nil, refuse(localapi.Invalid, "a submission needs exactly one of definition and definitionBase64")
	}
	input, err := s.values("input", body.Input)
	if err != nil {
		return "", nil, err
	}
	return s.peer.SubmitTraced(r.Context(), append(definition, document.File(body.Definition)...), body.Process, input, body.Key, traceOf(r.Header))
}

// traceOf ignores a malformed trace, as W3C Trace Context asks: a proxy may have added it.
func traceOf(header http.Header) *core.Trace {
	if parents := header.Values("Traceparent"); len(parents) == 1 {
		return core.ParseTrace(parents[0], strings.Join(header.Values("Tracestate"), ","))
	}
	return nil
}

func waitOf(r *http.Request) (time.Duration, error) {
	query := r.URL.Query()
	if !query.Has("wait") {
		return 0, nil
	}
	wait, err := value.ParseDuration(query.Get("wait"))
	if err != nil {
		return 0, refuse(localapi.Invalid, "wait: %v", err)
	}
	return wait, nil
}

// await returns the status of a process once it has settled, or after wait.
func (s *Server) await(ctx context.Context, id string, wait time.Duration) (core.Status, error) {
	if wait > 0 {
		limited, cancel := context.WithTimeout(ctx, wait)
		defer cancel()
		if status, err := s.peer.Wait(limited, id); !errors.Is(err, context.DeadlineExceeded) {
			return status, err
		}
	}
	return s.peer.Status(ctx, id)
}

func (s *Server) status(_ http.ResponseWriter, r *http.Request) (any, error) {
	wait, err := waitOf(r)
	if err != nil {
		return nil, err
	}
	return s.await(r.Context(), r.PathValue("id"), wait)
}

func (s *Server) stateXML(_ http.ResponseWriter, r *http.Request) (any, error) {
	xml, err := s.peer.StateXML(r.Context(), r.PathValue("id"))
	return encoded{"application/xml", xml}, err
}

func (s *Server) cancel(_ http.ResponseWriter, r *http.Request) (any, error) {
	return nil, s.peer.Cancel(r.Context(), r.PathValue("id"))
}

func (s *Server) resolve(r *http.Request, body localapi.Resolution) error {
	return s.peer.Resolve(r.Context(), r.PathValue("id"), core.Resolution(body.How))
}

func (s *Server) undo(w http.ResponseWriter, r *http.Request) (any, error) {
	var body localapi.Undo
	if err := s.decode(w, r, &body); err != nil {
		return nil, err
	}
	found, err := s.peer.Undo(r.Context(), r.PathValue("id"), body.Cascade)
	dependants := make([]localapi.Dependant, len(found))
	for i, d := range found {
		dependants[i] = localapi.Dependant(d)
	}
	if errors.Is(err, core.ErrState) {
		err = &localapi.Error{Code: localapi.WrongState, Message: err.Error(), Dependants: dependants}
	}
	return localapi.Undoing{Dependants: dependants}, err
}

func (s *Server) signal(r *http.Request, body localapi.Signal) error {
	data, err := s.values("data", body.Data)
	if err != nil {
		return err
	}
	return s.peer.Signal(r.Context(), r.PathValue("id"), body.Name, data)
}

func (s *Server) answer(r *http.Request, body localapi.Answer) error {
	switch values, err := s.values("values", body.Values); {
	case err != nil:
		return err
	case !body.GiveUp:
		return s.peer.Answer(r.Context(), r.PathValue("id"), values)
	case len(values) > 0:
		return refuse(localapi.Invalid, "an answer has values or gives up, not both")
	}
	return s.peer.GiveUp(r.Context(), r.PathValue("id"))
}

func (s *Server) peers(_ http.ResponseWriter, r *http.Request) (any, error) {
	return s.peer.Peers(r.Context())
}

func (s *Server) self(_ http.ResponseWriter, r *http.Request) (any, error) {
	return s.peer.Self(r.Context())
}

func (s *Server) setContext(r *http.Request, body json.RawMessage) error {
	changes, err := s.values("the context", body)
	if err != nil {
		return err
	}
	return s.peer.SetContext(r.Context(), changes)
}

func (s *Server) login(r *http.Request, body localapi.User) error {
	return s.peer.Login(r.Context(), body.User)
}

func (s *Server) logout(r *http.Request, body localapi.User) error {
	return s.peer.Logout(r.Context(), body.User)
}

func (s *Server) reload(http.ResponseWriter, *http.Request) (any, error) {
	keys, err := s.peer.Reload()
	return localapi.Reloaded{NeedRestart: append([]string{}, keys...)}, err
}

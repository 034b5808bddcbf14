package api

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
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
		"/v1/self/context":           {patch: s.setContext},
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
		"/v1/console/processes/{id}/input":   {get: s.inputOfProcess},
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

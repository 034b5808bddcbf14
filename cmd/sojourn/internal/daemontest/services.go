package daemontest

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"
)

// A Call is one request that a service received.
type Call struct {
	Process, Step, Effect, Key string
	Peer, Service, Verb        string
	Body                       map[string]any
	// Ended is zero until the service has made its Reply.
	Began, Ended time.Time
	Reply        Reply

	request *http.Request
}

// Gone is closed when the peer hangs up on a call, or dies.
func (c Call) Gone() <-chan struct{} { return c.request.Context().Done() }

// A Reply is what a service does with a call. The zero value acts, and answers
// with the name of its peer.
type Reply struct {
	Status int // other than 0 and 2xx, the service has not acted
	Body   string
	Lost   bool // the connection breaks in place of the answer
}

// Refuse is the reply of a service that will not act.
func Refuse(reason string) Reply { return Reply{Status: http.StatusUnprocessableEntity, Body: reason} }

// A Behaviour decides a call's reply, and may take its time.
type Behaviour func(Call) Reply

// Always replies the same to every call.
func Always(reply Reply) Behaviour { return func(Call) Reply { return reply } }

// Through has a real handler decide.
func Through(handler http.Handler) Behaviour {
	return func(call Call) Reply {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, call.request)
		return Reply{Status: w.Code, Body: w.Body.String()}
	}
}

// Services are the HTTP services of all peers of a cluster. They are naive on
// purpose: they act on whatever comes, so the record shows any call too many.
type Services struct {
	t      *testing.T
	server *httptest.Server

	mu         sync.Mutex
	calls      []*Call
	behaviours map[string]Behaviour
}

func newServices(t *testing.T) *Services {
	s := &Services{t: t, behaviours: map[string]Behaviour{"": Always(Reply{})}}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /{peer}/{service}/{verb}", s.serve)
	s.server = httptest.NewServer(mux)
	t.Cleanup(func() {
		s.server.Close()
		s.audit()
	})
	return s
}

// On sets the behaviour for the calls that match from now on. A pattern is
// "VERB STEP@PEER", "VERB STEP" or "", and the longest that matches counts.
func (s *Services) On(pattern string, behaviour Behaviour) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.behaviours[pattern] = behaviour
}

// String is the call's longest pattern.
func (c Call) String() string { return c.Verb + " " + c.Step + "@" + c.Peer }

func (c Call) patterns() []string { return []string{c.String(), c.Verb + " " + c.Step, ""} }

func (s *Services) serve(w http.ResponseWriter, r *http.Request) {
	call := &Call{
		Process: r.Header.Get("Sojourn-Process"), Step: r.Header.Get("Sojourn-Step"),
		Effect: r.Header.Get("Sojourn-Effect"), Key: r.Header.Get("Idempotency-Key"),
		Peer: r.PathValue("peer"), Service: r.PathValue("service"), Verb: r.PathValue("verb"), request: r,
	}
	body, err := io.ReadAll(r.Body)
	if err != nil {
		panic(http.ErrAbortHandler) // its peer was killed while sending
	}
	if err := json.Unmarshal(body, &call.Body); err != nil {
		s.t.Errorf("the body of %s is not a JSON object: %q", call, body)
	}
	r.Body = io.NopCloser(bytes.NewReader(body))

	reply := s.begin(call)(*call)
	if reply.Status == 0 {
		reply.Status = http.StatusOK
		if reply.Body == "" {
			reply.Body = `{"peer": "` + call.Peer + `"}`
		}
	}
	s.mu.Lock()
	call.Ended, call.Reply = time.Now(), reply
	s.mu.Unlock()
	if reply.Lost {
		panic(http.ErrAbortHandler)
	}
	w.WriteHeader(reply.Status)
	_, _ = io.WriteString(w, reply.Body) // its peer may have been killed
}

func (s *Services) begin(call *Call) (behaviour Behaviour) {
	s.mu.Lock()
	defer s.mu.Unlock()
	call.Began = time.Now()
	s.calls = append(s.calls, call)
	for _, pattern := range call.patterns() {
		if behaviour = s.behaviours[pattern]; behaviour != nil {
			break
		}
	}
	return behaviour
}

// A Gate keeps calls open until the test lets them go.
type Gate struct {
	services *Services
	pattern  string
	open     chan struct{}
	then     Behaviour
}

// Hold keeps the calls that match from acting and from being answered.
func (s *Services) Hold(pattern string) *Gate {
	g := &Gate{services: s, pattern: pattern, open: make(chan struct{})}
	s.On(pattern, func(call Call) Reply {
		select {
		case <-g.open:
			return g.then(call)
		case <-s.t.Context().Done():
			return Reply{Status: http.StatusServiceUnavailable}
		}
	})
	return g
}

// Await waits until a call of the process is at the gate, with its peer still
// waiting for the answer.
func (g *Gate) Await(id string) {
	g.services.t.Helper()
	Until(g.services.t, "an open call of "+g.pattern, func() bool {
		return slices.ContainsFunc(g.services.Calls(id, g.pattern), func(c Call) bool { return c.request.Context().Err() == nil })
	})
}

// Open lets the calls that wait, and all later ones, act.
func (g *Gate) Open() { g.OpenTo(Always(Reply{})) }

// OpenTo gives the calls that wait, and all later ones, to a behaviour.
func (g *Gate) OpenTo(behaviour Behaviour) {
	g.then = behaviour
	close(g.open)
}

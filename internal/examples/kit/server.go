package kit

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"sync"
)

// maxBody is far more than any example's input.
const maxBody = 64 << 10

// A Server offers services at POST /PEER/SERVICE/VERB, and keeps the two rules
// that a service needs to be exact under retries:
//
//  1. A repeated Idempotency-Key gets the first answer, and does nothing.
//  2. An undo closes its Sojourn-Effect for good. If the do has not come yet,
//     the undo has nothing to reverse, and the do is refused when it does come.
//
// It remembers in memory, for as long as it runs. A real service writes the key
// and the effect in the same database transaction as its work.
type Server struct {
	mux      *http.ServeMux
	services map[string]Service
	watch    func(Entry)

	mu      sync.Mutex
	answers map[string]answer // by Idempotency-Key
	effects map[string]effect // by Sojourn-Effect
	ledger  []Entry
}

type answer struct {
	status int
	body   []byte
}

type effect struct {
	input                   Input
	done, committed, closed bool
}

// An Entry is a call that changed something, or was refused.
type Entry struct {
	Process, Effect     string
	Peer, Service, Verb string
	Refusal             string
}

func (e Entry) String() string {
	line := fmt.Sprintf("%-10s %-8s %s", e.Peer, e.Verb, e.Service)
	if e.Refusal != "" {
		line += " refused: " + e.Refusal
	}
	return line
}

// NewServer serves services, which are named PEER/SERVICE. It tells watch, unless
// that is nil, of each entry in its ledger.
func NewServer(services map[string]Service, watch func(Entry)) *Server {
	s := &Server{mux: http.NewServeMux(), services: services, watch: watch, answers: map[string]answer{}, effects: map[string]effect{}}
	s.mux.HandleFunc("POST /{peer}/{service}/{verb}", s.serve)
	return s
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.mux.ServeHTTP(w, r) }

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	call := Entry{
		Process: r.Header.Get("Sojourn-Process"), Effect: r.Header.Get("Sojourn-Effect"),
		Peer: r.PathValue("peer"), Service: r.PathValue("service"), Verb: r.PathValue("verb"),
	}
	key := r.Header.Get("Idempotency-Key")
	service, offered := s.services[call.Peer+"/"+call.Service]
	var body Input
	switch err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBody)).Decode(&body); {
	case !offered:
		http.NotFound(w, r)
	case key == "" || call.Effect == "":
		http.Error(w, "a call needs the headers Idempotency-Key and Sojourn-Effect", http.StatusBadRequest)
	case err != nil:
		http.Error(w, "the body must be a JSON object: "+err.Error(), http.StatusBadRequest)
	default:
		a := s.once(key, func() answer { return s.act(service, call, body) })
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		w.WriteHeader(a.status)
		_, _ = w.Write(a.body) // the peer repeats a call whose answer is lost
	}
}

// once is rule 1.
func (s *Server) once(key string, act func() answer) answer {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, seen := s.answers[key]; !seen {
		s.answers[key] = act()
	}
	return s.answers[key]
}

// act is rule 2.
func (s *Server) act(service Service, call Entry, body Input) answer {
	e := s.effects[call.Effect]
	defer func() { s.effects[call.Effect] = e }()
	switch call.Verb {
	case "do", "prepare":
		if e.closed {
			return s.refuse(call, "it has been undone already")
		}
		out, err := service.Do(body)
		if err != nil {
			return s.refuse(call, err.Error())
		}
		e.input, e.done = body, true
		s.record(call)
		data, _ := json.Marshal(out)
		return answer{http.StatusOK, data}
	case "undo", "rollback":
		if e.done && !e.closed {
			s.followUp(service.Undo, call, e.input)
		}
		e.closed = true
	case "commit", "confirm":
		if !e.done || e.closed {
			return s.refuse(call, "there is nothing to "+call.Verb)
		}
		if !e.committed {
			s.followUp(service.Commit, call, e.input)
		}
		e.committed = true
	default:
		return answer{status: http.StatusNotFound}
	}
	return answer{status: http.StatusNoContent}
}

func (s *Server) followUp(f func(Input), call Entry, input Input) {
	if f != nil {
		f(input)
	}
	s.record(call)
}

func (s *Server) refuse(call Entry, reason string) answer {
	call.Refusal = reason
	s.record(call)
	return answer{http.StatusUnprocessableEntity, []byte(reason)}
}

func (s *Server) record(e Entry) {
	s.ledger = append(s.ledger, e)
	if s.watch != nil {
		s.watch(e)
	}
}

// Effects returns what a process has done that still stands, and what it has
// done that is undone, each as a sorted list of PEER/SERVICE.
func (s *Server) Effects(process string) (standing, undone []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, e := range s.ledger {
		switch name := e.Peer + "/" + e.Service; {
		case e.Process != process, e.Refusal != "", e.Verb != "do" && e.Verb != "prepare":
		case s.effects[e.Effect].closed:
			undone = append(undone, name)
		default:
			standing = append(standing, name)
		}
	}
	slices.Sort(standing)
	slices.Sort(undone)
	return standing, undone
}

package api

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/recovery"
)

const (
	// maxLoad bounds, in bytes, the submissions that are under way at once. Each
	// counts as at least minLoad, about what its connection costs, so there are
	// at most 2,048. Nothing else counts.
	maxLoad = 128 << 20
	minLoad = 64 << 10
)

// awaited answers a submission that has waited.
type awaited struct {
	agent.Status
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
	// A large submission gives up its turn here, and not after it has waited for the outcome.
	ctx, done := context.WithCancel(r.Context())
	defer done()
	bodies := s.bodies()
	bodies.data.Total = process.LimitError{Name: "agentBytes", Max: s.config.Limits.AgentBytes}
	var body localapi.Submission
	if err := bodies.decode(w, r.WithContext(ctx), &body); err != nil {
		return "", nil, err
	}
	definition := body.DefinitionBase64
	if (body.Definition == "") == (len(definition) == 0) {
		return "", nil, refuse(localapi.Invalid, "a submission needs exactly one of definition and definitionBase64")
	}
	if body.Definition != "" {
		definition = document.File(body.Definition)
	}
	// The input is built last, since that is costly and its definition or its names may yet be refused.
	g, err := s.peer.Compile(definition, body.Process)
	if err != nil {
		return "", nil, err
	}
	if len(body.Input) >= largeBody {
		if err := value.SplitObject(body.Input, func(name string, _ []byte) error { return engine.CheckDeclared(g, name) }); err != nil {
			return "", nil, err
		}
	}
	input, err := bodies.values("input", body.Input)
	if err != nil {
		return "", nil, err
	}
	id, err = s.peer.Start(ctx, g, input, body.Key, traceOf(r.Header))
	return id, g.Warnings, err
}

// traceOf ignores a malformed trace, as W3C Trace Context asks: a proxy may have added it.
func traceOf(header http.Header) *tracecontext.Trace {
	if parents := header.Values("Traceparent"); len(parents) == 1 {
		return tracecontext.Parse(parents[0], strings.Join(header.Values("Tracestate"), ","))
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
func (s *Server) await(ctx context.Context, id string, wait time.Duration) (agent.Status, error) {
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
	return s.peer.Resolve(r.Context(), r.PathValue("id"), recovery.Resolution(body.How))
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
	if errors.Is(err, reject.ErrState) {
		err = &localapi.Error{Code: localapi.WrongState, Message: err.Error(), Dependants: dependants}
	}
	return localapi.Undoing{Dependants: dependants}, err
}

func (s *Server) signal(r *http.Request, body localapi.Signal) error {
	data, err := s.bodies().values("data", body.Data)
	if err != nil {
		return err
	}
	return s.peer.Signal(r.Context(), r.PathValue("id"), body.Name, data)
}

func (s *Server) answer(r *http.Request, body localapi.Answer) error {
	switch values, err := s.bodies().values("values", body.Values); {
	case err != nil:
		return err
	case !body.GiveUp:
		return s.peer.Answer(r.Context(), r.PathValue("id"), values)
	case len(values) > 0:
		return refuse(localapi.Invalid, "an answer has values or gives up, not both")
	}
	return s.peer.GiveUp(r.Context(), r.PathValue("id"))
}

package api

import (
	"context"
	_ "embed"
	"errors"
	"net/http"
	"time"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

// These routes need no token, so their answers hold no secret.
const (
	helloPath  = "/v1/hello"
	healthPath = "/v1/health"
)

// healthWait is far longer than a batch takes on a slow disk.
const healthWait = 5 * time.Second

//go:embed openapi.yaml
var description []byte

func (s *Server) hello(w http.ResponseWriter, r *http.Request) (any, error) {
	w.Header().Del("Connection") // a proof holds for its connection alone, so even a crowded server keeps that
	return localapi.Hello{Proof: localapi.Proof(s.token, s.address, r.URL.Query().Get("nonce"))}, nil
}

// health takes its turn in a batch, and never passes on a cause: that names files.
func (s *Server) health(_ http.ResponseWriter, r *http.Request) (any, error) {
	ctx, cancel := context.WithTimeout(r.Context(), healthWait)
	defer cancel()
	switch cause, err := s.peer.Unwritable(ctx); {
	case errors.Is(err, ErrClosed):
		return nil, ErrClosed
	case errors.Is(err, context.DeadlineExceeded):
		return nil, refuse(localapi.Unhealthy, "the peer has not finished a batch for %v", healthWait)
	case cause != nil || err != nil:
		return nil, refuse(localapi.Unhealthy, "the store cannot be written")
	}
	return localapi.Health{Status: "ok"}, nil
}

func (s *Server) metrics(_ http.ResponseWriter, r *http.Request) (any, error) {
	text, err := s.peer.Metrics(r.Context())
	return encoded{"text/plain; version=0.0.4; charset=utf-8", text}, err
}

func (s *Server) diagnoseSelf(_ http.ResponseWriter, r *http.Request) (any, error) {
	findings, err := s.peer.DiagnoseSelf(r.Context())
	return localapi.Diagnosis{Findings: findings}, err
}

func (s *Server) diagnosePeer(_ http.ResponseWriter, r *http.Request) (any, error) {
	findings, err := s.peer.DiagnosePeer(r.Context(), r.PathValue("name"))
	return localapi.Diagnosis{Findings: findings}, err
}

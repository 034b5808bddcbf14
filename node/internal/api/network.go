package api

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// plain makes a route of an order that has no body and no result.
func plain(obey func() error) route {
	return func(http.ResponseWriter, *http.Request) (any, error) { return nil, obey() }
}

func (s *Server) invite(w http.ResponseWriter, r *http.Request) (any, error) {
	var body localapi.Validity
	err := s.decode(w, r, &body)
	if err != nil {
		return nil, err
	}
	var valid time.Duration
	if body.Expires != "" {
		if valid, err = value.ParseDuration(body.Expires); err != nil {
			return nil, refuse(localapi.Invalid, "expires: %v", err)
		} else if valid == 0 {
			return nil, refuse(localapi.Invalid, "expires must be longer than zero")
		}
	}
	code, err := s.peer.Invite(r.Context(), valid)
	return localapi.Invitation{Code: code}, err
}

func (s *Server) join(r *http.Request, body localapi.Invitation) error {
	return s.peer.Join(r.Context(), body.Code)
}

func (s *Server) remove(_ http.ResponseWriter, r *http.Request) (any, error) {
	id, err := s.peer.Remove(r.Context(), r.PathValue("name"))
	return localapi.Removed{ID: id}, err
}

func (s *Server) drain(_ http.ResponseWriter, r *http.Request) (any, error) {
	ctx := r.Context()
	if r.URL.Query().Has("wait") {
		wait, err := waitOf(r)
		if err != nil {
			return nil, err
		}
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, wait)
		defer cancel()
	}
	ties, err := s.peer.Drain(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		err = nil
	}
	return localapi.Drained[agent.Tie]{Stays: ties}, err
}

func (s *Server) networkChanged() error {
	s.peer.NetworkChanged()
	return nil
}

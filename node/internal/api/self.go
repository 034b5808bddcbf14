package api

import (
	"encoding/json"
	"net/http"

	"github.com/sojourn-engine/sojourn/internal/localapi"
)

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

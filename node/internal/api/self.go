package api

import (
	"encoding/json"
	"net/http"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/process"
)

func (s *Server) peers(_ http.ResponseWriter, r *http.Request) (any, error) {
	return s.peer.Peers(r.Context())
}

func (s *Server) self(_ http.ResponseWriter, r *http.Request) (any, error) {
	return s.peer.Self(r.Context())
}

// maxContextChange is several times the size of a whole context, since a change may remove as much as it adds.
const maxContextChange = 256 << 10

func (s *Server) setContext(w http.ResponseWriter, r *http.Request) (any, error) {
	bodies := s.bodies()
	bodies.data.Total = process.LimitError{Name: "on a change of the context", Max: maxContextChange}
	var body json.RawMessage
	if err := bodies.decode(w, r, &body); err != nil {
		return nil, err
	}
	changes, err := bodies.values("the context", body)
	if err != nil {
		return nil, err
	}
	return nil, s.peer.SetContext(r.Context(), changes)
}

func (s *Server) login(r *http.Request, body localapi.User) error {
	return s.peer.Login(r.Context(), body.User)
}

func (s *Server) logout(r *http.Request, body localapi.User) error {
	return s.peer.Logout(r.Context(), body.User)
}

func (s *Server) reload(http.ResponseWriter, *http.Request) (any, error) {
	keys, warnings, err := s.peer.Reload()
	return localapi.Reloaded{NeedRestart: append([]string{}, keys...), Warnings: placed(warnings)}, err
}

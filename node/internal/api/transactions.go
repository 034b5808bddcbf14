package api

import (
	"net/http"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/recovery"
)

func (s *Server) transactions(_ http.ResponseWriter, r *http.Request) (any, error) {
	q, err := orderedQueryOf(r.URL.Query())
	if err != nil {
		return nil, err
	}
	return s.peer.TransactionPage(r.Context(), q)
}

func (s *Server) transaction(_ http.ResponseWriter, r *http.Request) (any, error) {
	return s.peer.Transaction(r.Context(), r.PathValue("id"))
}

func (s *Server) resolveTransaction(r *http.Request, body localapi.Resolution) error {
	return s.peer.ResolveTransaction(r.Context(), r.PathValue("id"), recovery.Resolution(body.How))
}

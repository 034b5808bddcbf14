package api

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// defaultPage fills a few screens.
const defaultPage = 100

var states = []agent.State{agent.Running, agent.Undoing, agent.Faulted, agent.Completed, agent.Compensated}

// queryOf reads the parameters that every list has.
func queryOf(params url.Values) (status.Query, error) {
	limit, err := strconv.Atoi(cmp.Or(params.Get("limit"), strconv.Itoa(defaultPage)))
	if err != nil {
		return status.Query{}, refuse(localapi.Invalid, "limit must be a whole number")
	}
	return status.Query{After: params.Get("after"), Limit: limit, Name: params.Get("name")}, nil
}

func orderedQueryOf(params url.Values) (status.Query, error) {
	q, err := queryOf(params)
	order := cmp.Or(params.Get("order"), "oldest")
	if q.Newest = order == "newest"; !q.Newest && order != "oldest" {
		return q, refuse(localapi.Invalid, "order is oldest or newest, not %.40q", order)
	}
	return q, err
}

func (s *Server) list(_ http.ResponseWriter, r *http.Request) (any, error) {
	params := r.URL.Query()
	q, err := orderedQueryOf(params)
	if err != nil {
		return nil, err
	}
	for word := range strings.FieldsFuncSeq(strings.Join(params["state"], ","), func(r rune) bool { return r == ',' }) {
		if state := agent.State(word); !slices.Contains(states, state) {
			return nil, refuse(localapi.Invalid, "a state is one of %v, not %.40q", states, word)
		} else if !slices.Contains(q.States, state) {
			q.States = append(q.States, state)
		}
	}
	return s.peer.ProcessPage(r.Context(), q)
}

func (s *Server) tasks(_ http.ResponseWriter, r *http.Request) (any, error) {
	params := r.URL.Query()
	q, err := queryOf(params)
	if err != nil {
		return nil, err
	}
	q.User, q.Process = params.Get("user"), params.Get("process")
	return s.peer.TaskPage(r.Context(), q)
}

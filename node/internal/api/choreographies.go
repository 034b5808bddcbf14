package api

import (
	"net/http"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

// maxInstances bounds a page, which holds up all other work while it is read.
const maxInstances = 1000

func (s *Server) choreographies(_ http.ResponseWriter, r *http.Request) (any, error) {
	var list []monitor.Overview
	err := s.peer.Inspect(r.Context(), func(c *engine.Engine) error {
		list = c.Station().Choreographies()
		return nil
	})
	if err != nil {
		return nil, err
	}
	return list, nil
}

// fromMonitor reads from the monitor that the path names.
func fromMonitor[T any](s *Server, r *http.Request, read func(*monitor.Monitor) T) (none T, _ error) {
	var result T
	err := s.peer.Inspect(r.Context(), func(c *engine.Engine) error {
		m, err := c.Station().Monitor(r.PathValue("name"))
		if err == nil {
			result = read(m)
		}
		return err
	})
	if err != nil {
		return none, err
	}
	return result, nil
}

func cursorOf(r *http.Request) (monitor.Cursor, error) {
	after := r.URL.Query().Get("after")
	cursor, ok := monitor.ParseCursor(after)
	if !ok {
		return 0, refuse(localapi.Invalid, "no page has ended at %.100q", after)
	}
	return cursor, nil
}

func (s *Server) instances(_ http.ResponseWriter, r *http.Request) (any, error) {
	q, err := queryOf(r.URL.Query())
	state := r.URL.Query().Get("state")
	switch {
	case err != nil:
		return nil, err
	case q.Limit < 1 || q.Limit > maxInstances:
		return nil, refuse(localapi.Invalid, "the limit of a list must be 1 to %d", maxInstances)
	case state != "" && !slices.Contains(monitor.States, state):
		return nil, refuse(localapi.Invalid, "a state is one of %q, not %.40q", monitor.States, state)
	}
	after, err := cursorOf(r)
	if err != nil {
		return nil, err
	}
	return fromMonitor(s, r, func(m *monitor.Monitor) (page localapi.Page[monitor.Summary]) {
		page.Items, page.Next = m.Instances(after, state, q.Limit)
		return page
	})
}

func (s *Server) instance(_ http.ResponseWriter, r *http.Request) (any, error) {
	var at time.Time
	if query := r.URL.Query(); query.Has("at") && at.UnmarshalText([]byte(query.Get("at"))) != nil {
		return nil, refuse(localapi.Invalid, "at must be a time such as 2026-12-20T10:00:00Z")
	}
	history, err := fromMonitor(s, r, func(m *monitor.Monitor) *monitor.History { return m.History(r.PathValue("id"), at) })
	if err == nil && history == nil {
		err = refuse(localapi.NotFound, "the monitor has checked no message of the instance %.40q", r.PathValue("id"))
	}
	return history, err
}

// records answers with a page of the log that "sojourn verify" reads.
func (s *Server) records(_ http.ResponseWriter, r *http.Request) (any, error) {
	after, err := cursorOf(r)
	if err != nil {
		return nil, err
	}
	return fromMonitor(s, r, func(m *monitor.Monitor) (page localapi.Page[monitor.Record]) {
		page.Items, page.Next = m.Records(r.URL.Query().Get("instance"), after)
		return page
	})
}

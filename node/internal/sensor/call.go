package sensor

import (
	"cmp"
	"net/http"
	"net/http/httputil"
	"strconv"
	"sync"

	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
)

// open stamps a message, and returns its report for the rest to be filled in.
func (s *Sensor) open(instance string) monitor.Addressed {
	r := monitor.Addressed{Peer: s.Monitor, Report: monitor.Report{Choreography: s.Choreography, Sensor: s.Clock, Instance: instance}}
	r.Time = s.spool.open(r)
	return r
}

// settle reports how a message has fared. One that was delivered and could not
// be read is lost.
func (s *Sensor) settle(r monitor.Addressed, stage monitor.Stage, unread error) {
	if r.Stage = stage; stage == monitor.Delivered && unread != nil {
		s.warn("a message was forwarded, but could not be read", unread)
		r.Stage = monitor.Lost
	}
	if r.Stage != monitor.Delivered {
		r.Data = nil
	}
	s.spool.settle(r)
}

// serveCall passes on a request for the service, and its response.
func (s *Sensor) serveCall(w http.ResponseWriter, r *http.Request) {
	var p passage
	aim := func(pr *httputil.ProxyRequest) {
		pr.Out.URL.RawQuery = pr.In.URL.RawQuery
		pr.SetURL(s.Service)
		pr.Out.Host = pr.In.Host
	}
	asked := viewOfRequest(r)
	if s.ignores(asked) {
		s.forward(w, r, &p, aim, func(*http.Response) {})
		return
	}
	instance, _ := asked.text("instance", s.Instance) // it may lie in the body
	request := s.open(instance)
	r = s.divertReply(r, asked, request)

	var response *monitor.Addressed
	var answered view
	finish := sync.OnceFunc(func() {
		unread := s.read(asked, p.asked.whole(), &request.Report)
		stage := p.stage()
		if unread == nil && request.Operation == "" {
			stage = monitor.Withdrawn
		}
		s.settle(request, stage, unread)
		if response == nil {
			return
		}
		if !p.returned {
			stage = monitor.Withdrawn
		}
		s.settleResponse(*response, request.Report, answered, p.answered.whole(), stage, unread)
	})
	defer finish()
	s.forward(w, r, &p, aim, func(answer *http.Response) {
		// 202 and 204 acknowledge, and say nothing.
		if p.stage() == monitor.Delivered && p.status != http.StatusAccepted && p.status != http.StatusNoContent {
			response, answered = new(s.open(instance)), viewOfResponse(p.status, answer.Header)
		}
		if endless(answer) {
			p.returned = true
			finish()
		}
	})
}

// read fills in the report of a request.
func (s *Sensor) read(asked view, body []byte, r *monitor.Report) error {
	r.Data, r.Unread = asked.withBody(body)
	err := s.request(asked, r)
	if r.ID != "" {
		// A caller's key need not be unique among those of others.
		r.ID = r.From + "/" + r.Operation + "/" + r.ID
	}
	r.ID = cmp.Or(r.ID, s.Clock+"/"+strconv.FormatInt(r.Time, 36))
	return err
}

// settleResponse reports a response. Its id follows from the request's, so a
// repeat of either is known for one.
func (s *Sensor) settleResponse(r monitor.Addressed, request monitor.Report, answered view, body []byte, stage monitor.Stage, unread error) {
	r.Instance, r.From, r.To, r.Operation, r.Respond = request.Instance, request.To, request.From, request.Operation, true
	r.Data, r.Unread = answered.withBody(body)
	exchange, err := answered.text("exchange", s.Exchange)
	r.Exchange, r.ID = exchange, request.ID+"/respond"
	if exchange != "" {
		r.ID += "/" + exchange
	}
	s.settle(r, stage, cmp.Or(unread, err))
}

package sensor

import (
	"io"
	"net/http"
	"net/http/httptrace"
	"net/http/httputil"
	"strings"
	"sync/atomic"

	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
)

// A passage is one request on its way through the proxy, and its response.
type passage struct {
	asked, answered *tap
	sent            atomic.Bool // the receiver may have seen the request
	status          int         // zero until it has answered
	returned        bool        // the whole response has been written to the caller
}

// stage says what is known of the request's delivery. A 502 or 503 says that the
// receiver has taken nothing, and a 504 that nobody knows.
func (p *passage) stage() monitor.Stage {
	switch p.status {
	case http.StatusBadGateway, http.StatusServiceUnavailable:
		return monitor.Withdrawn
	case 0, http.StatusGatewayTimeout:
		if p.sent.Load() {
			return monitor.Lost
		}
		return monitor.Withdrawn
	}
	return monitor.Delivered
}

// forward passes a request to where aim points it, and calls answered before
// the caller sees anything of the response. It panics, as a handler does, if
// the response breaks off.
func (s *Sensor) forward(w http.ResponseWriter, r *http.Request, p *passage, aim func(*httputil.ProxyRequest), answered func(*http.Response)) {
	// The proxy would close the body, of which a service may not read all.
	p.asked = &tap{ReadCloser: io.NopCloser(r.Body), limit: s.BodyBytes, ended: r.ContentLength == 0}
	r = r.WithContext(httptrace.WithClientTrace(r.Context(), &httptrace.ClientTrace{WroteHeaders: func() { p.sent.Store(true) }}))
	r.Body = p.asked
	_ = http.NewResponseController(w).EnableFullDuplex()
	w.Header()["Date"], w.Header()["Content-Type"] = nil, nil // or the server would make them up

	proxy := httputil.ReverseProxy{
		Transport: s.transport, FlushInterval: -1, ErrorLog: s.quiet,
		Rewrite: func(pr *httputil.ProxyRequest) {
			for name, values := range pr.In.Header {
				if name == "Forwarded" || strings.HasPrefix(name, "X-Forwarded-") {
					pr.Out.Header[name] = values
				}
			}
			aim(pr)
		},
		ModifyResponse: func(response *http.Response) error {
			p.status = response.StatusCode
			if p.answered = (&tap{ReadCloser: response.Body, limit: s.BodyBytes}); !endless(response) {
				response.Body = p.answered
			}
			answered(response)
			return nil
		},
	}
	proxy.ServeHTTP(w, r)
	p.returned = true
	if p.status != 0 && r.ContentLength > 0 && r.ContentLength <= int64(s.BodyBytes) && r.Header.Get("Expect") == "" {
		_ = http.NewResponseController(w).Flush()
		_, _ = io.Copy(io.Discard, p.asked) // the record needs what the service has left unread
	}
}

// endless reports whether a response is a stream, for whose end no record can wait.
func endless(response *http.Response) bool {
	return response.StatusCode == http.StatusSwitchingProtocols || strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream")
}
